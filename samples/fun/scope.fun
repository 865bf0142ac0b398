-- Static scope sees the `rate` where `cost` was made; dynamic scope, the one where it is called.
-- Try: steptree compare --scope static,dynamic
let rate = 2 in
let cost = \n. n * rate in
let rate = 100 in
cost 3

-- A function that outlives the call that made it keeps its environment.
-- Try: steptree tree --semantics env
let scale k = \n. k * n in scale 3 5

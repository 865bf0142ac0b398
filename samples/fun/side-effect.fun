-- By name, the argument's effect happens at each use: 1 + 2, not 1 + 1.
-- Try: steptree compare --strategy value,name,need
let! r = ref 0 in (\x. x + x) (r := !r + 1; !r)

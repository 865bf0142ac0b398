-- Two names for one cell: a write through one is seen through the other.
-- Try: steptree trace
let a = ref 1 in
let b = a in
b := 9; !a

-- Recursion: the pending multiplications pile up before any is done.
-- Try: steptree trace
let rec fact n = if n == 0 then 1 else n * fact (n - 1) in fact 3

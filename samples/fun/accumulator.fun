-- A tail call leaves nothing pending, so the term does not grow.
-- Try: steptree trace --skip Fix,Equal
let rec go n acc = if n == 0 then acc else go (n - 1) (n * acc) in go 3 1

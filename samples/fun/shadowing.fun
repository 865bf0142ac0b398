-- Substitution stops at an inner binder of the same name.
-- Try: steptree trace
let x = 1 in (let x = x + 1 in x * 10) + x

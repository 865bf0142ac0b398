-- An error travels outward, a step at a time, until a handler takes it.
-- Try: steptree trace
try 1 + 2 * (3 / 0) catch 42

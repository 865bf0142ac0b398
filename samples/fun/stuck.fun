-- No rule applies, and the types say so without running it.
-- Try: steptree tree, then steptree type
2 + (if 7 then 1 else 0)

-- By name an argument that is never used is never run. By value this loops.
-- Try: steptree compare
(\x. 7) ((\w. w w) (\w. w w))

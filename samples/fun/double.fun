-- By value the argument is computed once; by name, once for each use.
-- Try: steptree compare --strategy value,name,need
(\x. x + x) (2 * 3)

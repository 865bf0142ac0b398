-- No annotations: unification finds the type.
-- Try: steptree type
\f. \x. f (x + 1)

-- The argument is used twice, so the strategies do different amounts of work.
(λx. x + x) (2 * 3)

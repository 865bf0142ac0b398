-- The function outlives the binding of n that it uses.
(let n = 1 in λx. x + n) 4

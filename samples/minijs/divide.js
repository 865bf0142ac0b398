// An error travels out of a call to its handler. Result: 5
function divide(a, b) { (a / b, a % b) }

var (quotient, rest) = try { divide(17, 0) } catch { divide(17, 5) };
quotient + rest

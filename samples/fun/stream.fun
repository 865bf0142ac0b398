-- An endless list is fine while only a finite part is asked for. By value this never ends.
-- Try: steptree eval --strategy need
let rec from n = n :: from (n + 1) in head (tail (from 1))

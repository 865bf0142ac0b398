(* An endless list: by value it is never finished, and by need only three items are made. *)
(* Try: steptree trace --strategy need *)
let rec from n = n :: from (n + 1)
let third (_ :: _ :: x :: _) = x;;
third (from 1)

(* An endless list: by value it is never finished, and by need only three items are made. *)
let rec from n = n :: from (n + 1)
let third (_ :: _ :: x :: _) = x;;
third (from 1)

(* With an accumulator the term stays small: no addition waits for the call to return. *)
let rec sum acc = function
  | [] -> acc
  | h :: t -> sum (acc + h) t;;
sum 0 [1; 2; 3]

(* An exception throws away the multiplications that are waiting. *)
exception Zero
let rec product = function
  | [] -> 1
  | 0 :: _ -> raise Zero
  | h :: t -> h * product t;;
try product [2; 0; 5] with Zero -> 0

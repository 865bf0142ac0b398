(* `steptree type` shows id generalised once, and instantiated twice. *)
let id x = x in (id 1, id true)

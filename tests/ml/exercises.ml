let rec gcd a b = if b = 0 then a else gcd b (a mod b);;
gcd 84 36

let rec power b n = if n = 0 then 1 else if n mod 2 = 0 then power (b * b) (n / 2) else b * power b (n-1);;
power 3 7

let digits n =
  let rec go n acc = if n < 10 then n :: acc else go (n / 10) (n mod 10 :: acc) in
  go (abs n) [];;
digits (-9051)

let is_prime n =
  let rec none d = d * d > n || (n mod d <> 0 && none (d + 1)) in
  n > 1 && none 2
let rec range a b = if a > b then [] else a :: range (a + 1) b;;
List.filter is_prime (range 1 20)

let rec zip l r = match l, r with
  | x :: xs, y :: ys -> (x, y) :: zip xs ys
  | _ -> [];;
zip [1; 2; 3] ["a"; "b"]

let rec unzip = function
  | [] -> [], []
  | (a, b) :: rest -> let l, r = unzip rest in a :: l, b :: r;;
unzip

let rec insert x = function
  | h :: t when h < x -> h :: insert x t
  | l -> x :: l
let sort l = List.fold_right insert l [];;
sort ["pear"; "fig"; "apple"], sort [(2, 1); (1, 9); (1, 2)]

let rec split = function
  | a :: b :: rest -> let (l, r) = split rest in (a :: l, b :: r)
  | short -> (short, [])
let rec merge l r = match (l, r) with
  | [], x | x, [] -> x
  | a :: l', b :: r' -> if a <= b then a :: merge l' r else b :: merge l r'
let rec msort = function
  | ([] | [_]) as l -> l
  | l -> let a, b = split l in merge (msort a) (msort b);;
msort [5; -1; 4; 0; 4]

let rec quick = function
  | [] -> []
  | p :: rest -> quick (List.filter (fun x -> x < p) rest) @ p :: quick (List.filter (( <= ) p) rest);;
quick [3; 1; 4; 1; 5]

let encode l =
  let step x = function
    | (n, y) :: rest when x = y -> (n + 1, y) :: rest
    | runs -> (1, x) :: runs in
  List.fold_right step l [];;
encode [true; true; false]

let rec subsets = function
  | [] -> [[]]
  | h :: t -> let rest = subsets t in List.map (fun s -> h :: s) rest @ rest;;
subsets [1; 2]

let rec flatten = function [] -> [] | h :: t -> h @ flatten t;;
flatten

let twice f x = f (f x);;
twice twice (fun n -> n * 2) 1

let flip f a b = f b a;;
flip

let curry f a b = f (a, b) and uncurry f (a, b) = f a b;;
(curry fst 1 "x", uncurry ( - ) (5, 7))

let s f g x = f x (g x);;
s

let k a _ = a;;
k 1

let rec iterate n f x = if n = 0 then x else iterate (n - 1) f (f x);;
iterate 3 (fun s -> s ^ "!") "go"

type suit = Club | Diamond | Heart | Spade
type card = { suit : suit; rank : int };;
max { rank = 2; suit = Heart } { suit = Diamond; rank = 13 }

type day = Mon | Tue | Off of string | Wed;;
(Mon < Wed, Wed < Off "x", compare (Off "b") (Off "a"), min None (Some 1))

type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
let rec add x t = match t with
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, y, r) when x < y -> Node (add x l, y, r)
  | Node (l, y, r) when x > y -> Node (l, y, add x r)
  | _ -> t
let rec inorder = function Leaf -> [] | Node (l, x, r) -> inorder l @ [x] @ inorder r;;
inorder (List.fold_left (fun t x -> add x t) Leaf [3; 1; 2; 3])

type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
let rec fold f e = function Leaf -> e | Node (l, x, r) -> f (fold f e l) x (fold f e r);;
fold

type 'a rose = Rose of 'a * 'a rose list
let rec size (Rose (_, children)) = 1 + sizes children
and sizes = function [] -> 0 | c :: cs -> size c + sizes cs;;
size (Rose (1, [Rose (2, []); Rose (3, [Rose (4, [])])]))

type expr = Num of int | Var of string | Plus of expr * expr | Times of expr * expr
let rec eval env = function
  | Num n -> n
  | Var x -> List.assoc x env
  | Plus (a, b) -> eval env a + eval env b
  | Times (a, b) -> eval env a * eval env b;;
eval [("x", 4)] (Times (Plus (Var "x", Num 1), Num (-2)))

type expr = Num of int | Neg of expr
let rec simplify = function Neg (Neg e) -> simplify e | Neg (Num n) -> Num (-n) | e -> e;;
[simplify (Neg (Neg (Neg (Num 3)))); Neg (Neg (Num 0))]

type nat = Z | S of nat
let rec plus a b = match a with Z -> b | S n -> S (plus n b);;
plus (S (S Z)) (S Z)

type ('a, 'b) either = Left of 'a | Right of 'b
let swap = function Left a -> Right a | Right b -> Left b;;
swap

type ('k, 'v) table = ('k * 'v) list
let rec find (key : string) (t : (string, int) table) = match t with
  | [] -> None
  | (k, v) :: rest -> if k = key then Some v else find key rest;;
find "b" ["a", 1; "b", 2]

type 'a mylist = Nil | Cons of 'a * 'a mylist
let rec of_list = function [] -> Nil | h :: t -> Cons (h, of_list t);;
of_list [(); ()]

type 'a stream = More of 'a * (unit -> 'a stream)
let rec from n = More (n, fun () -> from (n + 1))
let rec take n (More (h, t)) = if n = 0 then [] else h :: take (n - 1) (t ());;
take 3 (from 7)

type even = Zero | E of odd and odd = O of even
let rec count = function Zero -> 0 | E (O e) -> 2 + count e;;
count (E (O Zero))

type a = Leaf | One of int
let first = One 1
type b = Leaf | Two of bool;;
(first, Leaf)

type point = { x : int; y : int }
let move { x; y } dx = { x = x + dx; y = y }
let origin = let x = 0 and y = 0 in { x; y };;
move origin 3

type account = { owner : string; mutable balance : int }
let deposit a n = a.balance <- a.balance + n
let mine = { owner = "me"; balance = 10 }
let copy = { mine with owner = "you" };;
deposit mine 5; (mine, copy.balance)

type counter = { mutable count : int }
let read { count } = count
let c = { count = 1 };;
c.count <- 2; read c, c = { count = 2 }

type 'a box = { item : 'a; tag : string }
let retag b = { b with tag = "new" };;
(retag { item = [1]; tag = "" }).item

let make () = let n = ref 0 in fun () -> incr n; !n
let a = make ()
let b = make ();;
let _ = a () in let x = a () in let y = b () in [x; y]

let swap a b = let t = !a in a := !b; b := t;;
let p = ref 1 and q = ref 2 in swap p q; (p, q.contents)

let a = ref 1
let b = a
let c = ref 1;;
(a == b, a == c, a = c, a != c)

let fact n =
  let total = ref 1 in
  for i = n downto 1 do
    total := !total * i;
  done;
  !total;;
fact 5

let collatz n =
  let n = ref n and steps = ref 0 in
  while !n <> 1 do
    if !n mod 2 = 0 then n := !n / 2 else begin n := 3 * !n + 1 end;
    incr steps
  done;
  !steps;;
collatz 6

exception Empty
let pop = function [] -> raise Empty | h :: t -> (h, t);;
try fst (pop []) with Empty -> -1 | Not_found -> -2

exception Stop of int * string;;
try (try raise (Stop (1, "in")) with Exit -> "no") with Stop (n, s) when n > 0 -> s ^ string_of_int n

let safe f x = try Some (f x) with Failure _ | Division_by_zero -> None;;
[safe List.hd []; safe (fun n -> 6 / n) 0; safe (List.nth [4; 5]) 1]

try List.assoc 3 [(1, "a")] with e -> (match e with Not_found -> "absent" | _ -> "other")

try ignore ((fun x -> x) = (fun x -> x)); "same" with Invalid_argument why -> why

[Failure "x"; Not_found]

let bind o f = match o with None -> None | Some x -> f x
let half n = if n mod 2 = 0 then Some (n / 2) else None;;
bind (half 12) half, bind (half 6) half

let sum = List.fold_left ( + ) 0
let squares = List.map (fun x -> x * x);;
[1; 2; 3] |> squares |> sum

string_of_int @@ List.length @@ List.rev [1; 2]

let rec hanoi n a b c = if n = 0 then [] else hanoi (n - 1) a c b @ (a, b) :: hanoi (n - 1) c b a;;
hanoi 2 "a" "b" "c"

let rec fib_k n k = if n < 2 then k n else fib_k (n - 1) (fun a -> fib_k (n - 2) (fun b -> k (a + b)));;
fib_k 6 string_of_int

let zero f x = x
let next n f x = f (n f x);;
(next (next zero) succ 0, next)

let same (a : 'a) (b : 'a) = [a; b];;
same

let describe = function 0 | 1 -> "few" | -1 -> "owed" | _ -> "many";;
List.map describe [-1; 1; 2]

let max a b = a + b
let fst = 3;;
max fst (snd (0, 1))

let biggest = function [] -> 0 | h :: t -> List.fold_left max h t
let max = 1;;
biggest [max; 7; 2]

let x = 1
let f y = x + y
let x = 2;;
f x -1

let empty = List.rev [];;
(1 :: empty, "a" :: empty)

let (a, b), c = (1, "two"), [3];;
c, b, a

(7 / -2, -7 mod -2, - 3 * - 2, 2 - 3 - 4, 1 + if true then 1 else 2 * 5)

("say \"hi\"\n", "a\\b", "tab\there")

([] < [0], [1; 2] < [1; 3], (1, "b") > (1, "a"), false < true, "Z" < "a")

let rec ack m n = match m, n with 0, _ -> n + 1 | _, 0 -> ack (m - 1) 1 | _ -> ack (m - 1) (ack m (n - 1));;
ack 2 1

let palindrome l = l = List.rev l;;
palindrome [1; 2; 1], List.exists (fun x -> x > 1) [1; 2], List.for_all (( < ) 1) [1; 2], List.mem [] [[1]]

(Some (Some (-1)), [Some (1, 2)], ref (Some [ref 0]), ((1, 2), 3), [fun x -> x + 1])

// Sample programs, some of them faulty. Each may use its input `n`.

prelude: "let rec fold f acc xs = match xs with [] -> acc | x :: rest -> fold f (f acc x) rest in
let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest in
let rec filter p xs = match xs with [] -> [] | x :: r -> if p x then x :: filter p r else filter p r in
let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys in
let rec range a b = if a < b then a :: range (a + 1) b else [] in
let length = fold (fun count x -> count + 1) 0 in
";

sort_source: "let rec noise seed k = if k == 0 then [] else seed % 100 :: noise (seed * 75 % 65537) (k - 1) in
let rec sort less xs = match xs with [] -> [] | pivot :: rest ->
  append (sort less (filter (fun x -> less x pivot) rest))
    (pivot :: sort less (filter (fun x -> not (less x pivot)) rest)) in
let sorted = sort (fun a b -> a < b) (noise (n + 1) 16) in
(fold (fun h x -> (h * 31 + x) % 10007) 0 sorted, sort (fun a b -> size a < size b) ['three', 'to', 'four'])";
queens_source: "let width = 3 + n % 3 in
let rec safe q gap placed = match placed with [] -> true
  | p :: rest -> not (p == q || p == q + gap || p == q - gap) && safe q (gap + 1) rest in
let rec ways row placed = if row == width then 1 else
  fold (fun total q -> if safe q 1 placed then total + ways (row + 1) (q :: placed) else total) 0 (range 0 width) in
ways 0 []";
primes_source:
  "let rec sieve xs = match xs with [] -> [] | p :: rest -> p :: sieve (filter (fun x -> 0 < x % p) rest) in
let primes = sieve (range 2 (20 + n % 50)) in
(length primes, fold (fun text p -> text ^ ' ' ^ show p) 'squares' (map (fun p -> p * p) (filter (fun p -> p < 12) primes)))";
numerals_source: "# Numbers as functions.
let zero f x = x in
let next k f x = f (k f x) in
let times a b f = a (b f) in
let rec numeral k = if k == 0 then zero else next (numeral (k - 1)) in
let swap p = (snd p, fst p) in
swap (times (numeral (n % 9 + 2)) (numeral 7) (fun x -> x + 1) 0, (numeral 3 (fun s -> s ^ 'ab') '', swap))";
collatz_source: "let rec steps k count = if k == 1 then count
  else steps (if k % 2 == 0 then k / 2 else 3 * k + 1) (count + 1) in
let rec fib k = if k <= 1 then k else fib (k - 1) + fib (k - 2) in
[steps (n + 1) 0, fib (6 + n % 7)]";

samples: dict({
  {"sort", prelude+sort_source},
  {"queens", prelude+queens_source},
  {"primes", prelude+primes_source},
  {"numerals", numerals_source},
  {"collatz", collatz_source},
  {"mismatch", "let twice f x = f (f x) in"+nl+"twice (fun x -> x + 1) 'one'"},
  {"monomorphic", "let both f = (f 1, f true) in both (fun x -> x)"},
  {"infinite", "let rec grow xs = grow [xs] in grow []"},
  {"unbound", "let area w h = w * h in"+nl+"area 3 height"},
  {"unfinished", "let sign x = if x < 0 then 0 - 1 in sign n"},
  {"division", "let mean total count = total / count in mean 10 (n - n)"}});

(* Machine floats, and the reading and showing of values. executable.py adds a case for each
   function. sessions.py writes the input, and shows Python's values in the same way. *)

open Model
open Stdlib

let rec positive n = if n = 1 then XH else if n mod 2 = 0 then XO (positive (n / 2))
  else XI (positive (n / 2))
let whole n = if n = 0 then Z0 else if n > 0 then Zpos (positive n) else Zneg (positive (- n))
let rec binary = function XH -> "1" | XO p -> binary p ^ "0" | XI p -> binary p ^ "1"
let text_of = function Z0 -> "0b0" | Zpos p -> "0b" ^ binary p | Zneg p -> "-0b" ^ binary p
let small z = int_of_string (text_of z)
let fraction z = float (small z)
let provided ok value = if ok then Some (value ()) else None

let machine = {
  float_of = fraction;
  Model.infinity = infinity;
  float_lt = (<); float_le = (<=); float_eq = (=);
  float_add = (fun a b -> Some (a +. b));
  float_mul = (fun a b -> Some (a *. b));
  float_div = (fun a b -> provided (b <> 0.) (fun () -> a /. b));
  math_pow = (fun a i ->
    let power = a ** fraction i in
    provided (Float.is_finite power || not (Float.is_finite a)) (fun () -> power));
  math_log = (fun a b -> provided (not (a <= 0. || b <= 0. || b = 1.)) (fun () -> log a /. log b));
  math_ceil = (fun a -> provided (abs_float a < 1e18) (fun () -> whole (truncate (ceil a))));
}

let word () = Scanf.scanf " %s" Fun.id
let count () = int_of_string (word ())
let read_int () = whole (count ())
let read_float () = float_of_string (word ())
let read_bool () = count () = 1
let read_Observer () = ()
let read_Metric () (x, y) (u, v) = abs_float (x -. u) +. abs_float (y -. v)
let read_list entry () = List.init (count ()) (fun _ -> entry ())
let read_optional value () = provided (read_bool ()) value
let read_tuple first second () = let a = first () in (a, second ())

let times = Hashtbl.create 99
let read_Time () =
  let rank = read_int () in
  let t = read_float () in
  Hashtbl.replace times rank t;
  if t = infinity then Never else At rank

let read_Item () =
  let place = read_tuple read_float read_float () in
  let t_arr, t_del = read_tuple read_Time read_Time () in
  { place; t_arr; t_del; serial = count () }

let say text = print_string text; print_char ' '
let show_int z = say (text_of z)
let show_float x =
  if Float.is_integer x && abs_float x < 1e15 then show_int (whole (truncate x))
  else say (if Float.is_nan x then "nan" else Printf.sprintf "%.17g" x)
let show_bool b = say (if b then "True" else "False")
let show_None () = say "None"
let show_Observer _ = say "_"
let show_Metric _ = say "_"
let show_Time = function Never -> say "inf" | At rank -> show_float (Hashtbl.find times rank)
let show_Item p = say ("p" ^ string_of_int p.serial)
let show_list entry xs = say "["; List.iter entry xs; say "]"
let show_optional value = function None -> say "None" | Some a -> value a
let show_tuple first second (a, b) = say "["; first a; second b; say "]"
let show_range = show_list show_int
let show_keys xs = show_list show_Item xs
let show_dict value = show_list (show_tuple show_Item value)

(* An object is numbered when it is first met, so that sharing shows. *)
let met = Hashtbl.create 99
let show_object (name : string) (reference : int) fields =
  let first = not (Hashtbl.mem met (name, reference)) in
  if first then Hashtbl.add met (name, reference) (Hashtbl.length met);
  say (name ^ string_of_int (Hashtbl.find met (name, reference)));
  if first then fields ()

let task_name = function
  | Update -> "update" | Insertion -> "insert" | Deletion -> "delete" | Cleanup -> "cleanup"
  | Reclustering -> "reclustering" | Querying -> "query" | Copying -> "copy"

let show_books books =
  let cells = Hashtbl.create 99 in
  ((Update, None), books.queue_work) :: books.entries |> List.iter (fun ((task, gamma), work) ->
    let cell = (task_name task, gamma) in
    let before = Option.value (Hashtbl.find_opt cells cell) ~default:no_work in
    Hashtbl.replace cells cell (add_work before work));
  Hashtbl.to_seq cells |> List.of_seq |> List.sort compare |> List.iter (fun ((task, gamma), w) ->
    if w <> no_work then begin
      say task;
      show_optional show_float gamma;
      [w.distance_calls; w.moves; w.scans; w.heap_operations; w.heap_levels]
      |> List.iter (fun n -> say (string_of_int n))
    end)

let serve blank call =
  let world = ref blank in
  let rec next () =
    match word () with
    | "" -> ()
    | "session" -> world := blank; next ()
    | name ->
        Hashtbl.reset met;
        (match call name (read_bool ()) !world with
         | Some after -> world := after
         | None -> say "raises");
        print_char '\n';
        next ()
  in next ()

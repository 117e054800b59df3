(* As much JSON as the protocol needs, since OCaml's standard library has none.
   Numbers and strings keep their text, so an id of any size comes back as it was sent. *)

type t =
  | Null
  | Bool of bool
  | Number of string
  | String of string
  | List of t list
  | Object of (string * t) list

let in_word = function 'a' .. 'z' | '0' .. '9' | '+' | '-' | '.' | 'E' -> true | _ -> false

let parse (line : string) : t =
  let at = ref 0 in
  let bad () = failwith (Printf.sprintf "bad JSON at byte %d" !at) in
  let peek () = if !at < String.length line then line.[!at] else '\000' in
  let span wanted =
    let start = !at in
    while wanted (peek ()) do incr at done;
    String.sub line start (!at - start)
  in
  let skip_spaces () = while String.contains " \t\r" (peek ()) do incr at done in
  let accept c = skip_spaces (); peek () = c && (incr at; true) in
  let expect c = if not (accept c) then bad () in
  let text () =
    expect '"';
    let start = !at in
    while peek () <> '"' do
      if peek () = '\000' then bad ();
      at := !at + if peek () = '\\' then 2 else 1
    done;
    incr at;
    String.sub line start (!at - 1 - start)
  in
  let sequence element close =
    let rec rest found =
      let found = element () :: found in
      if accept ',' then rest found else (expect close; List.rev found)
    in
    if accept close then [] else rest []
  in
  let rec value () =
    if accept '{' then Object (sequence member '}')
    else if accept '[' then List (sequence value ']')
    else if peek () = '"' then String (text ())
    else
      match span in_word with
      | "null" -> Null
      | "true" -> Bool true
      | "false" -> Bool false
      | word -> if float_of_string_opt word = None then bad () else Number word
  and member () =
    let name = text () in
    expect ':';
    (name, value ())
  in
  let result = value () in
  skip_spaces ();
  if !at < String.length line then bad () else result

let rec print (json : t) : unit =
  let sequence opening element elements closing =
    print_char opening;
    List.iteri (fun i e -> if i > 0 then print_char ','; element e) elements;
    print_char closing
  in
  match json with
  | Null -> print_string "null"
  | Bool b -> print_string (string_of_bool b)
  | Number text -> print_string text
  | String text -> Printf.printf "\"%s\"" text
  | List values -> sequence '[' print values ']'
  | Object members ->
      sequence '{' (fun (name, value) -> Printf.printf "\"%s\":" name; print value) members '}'

let of_int n = Number (string_of_int n)
let of_list write values = List (List.map write values)

(* Reads one field of an object. An error names the field. *)
let field ?default name read = function
  | Object members -> (
      try
        match (List.assoc_opt name members, default) with
        | Some value, _ | None, Some value -> read value
        | None, None -> failwith "missing"
      with Failure problem -> failwith (name ^ ": " ^ problem))
  | _ -> failwith "expected an object"

let to_string = function String text -> text | _ -> failwith "expected a string"
let to_float = function Number text -> float_of_string text | _ -> failwith "expected a number"
let to_list read = function List values -> List.map read values | _ -> failwith "expected a list"
let to_array read json = Array.of_list (to_list read json)

let whole of_string json =
  match (match json with Number text -> of_string text | _ -> None) with
  | Some n -> n
  | None -> failwith "expected a whole number that fits a machine integer"

let to_int = whole int_of_string_opt
let to_int64 = whole Int64.of_string_opt

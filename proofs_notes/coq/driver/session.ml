(* One stream through one extracted model: it holds the model's state, and writes it as JSON. *)

open Model

type point = { id : Json.t; number : int; location : Metric.location }
type guess = { index : int; gamma : float }

type t = {
  arrive : point item -> unit;
  advance : time -> unit;
  answer : time -> (string * Json.t) list;
  describe : unit -> (string * Json.t) list;
  spent : unit -> tally;
}

(* Every guess asks about the same pairs, so recent distances are kept. The counts are the
   model's own, and do not see this. *)
let within_twice (metric : Metric.t) : guess -> point -> point -> bool =
  let slots = 16381 in
  let pairs = Array.make slots (-1) and distances = Array.make slots 0. in
  fun guess a b ->
    let pair = (a.number lsl 31) + b.number in
    let slot = pair mod slots in
    if pairs.(slot) <> pair then begin
      pairs.(slot) <- pair;
      distances.(slot) <- metric.distance a.location b.location
    end;
    distances.(slot) <= 2. *. guess.gamma

let ids = Json.of_list (fun p -> p.place.id)
let ints = Json.of_list Json.of_int

let counts cells =
  let cell (name, w) = (name, ints [ w.distance_calls; w.moves; w.scans ]) in
  Json.Object (List.map cell cells)

let answer_fields = function
  | Some (guess, centers) -> [ ("centers", ids centers); ("guess", Json.of_int guess.index) ]
  | None -> [ ("centers", Json.Null); ("guess", Json.Null) ]

let account guesses = Array.make (List.length guesses) no_work
let charge account guess w = account.(guess.index) <- add_work account.(guess.index) w
let balance account = Array.fold_left add_work no_work account

let two within k ~reclusters guesses : t =
  let state = ref (two_start guesses) and querying = account guesses in
  let call c = state := two_update within k reclusters !state c in
  let answer t =
    call (Query t);
    let answer, bill = two_query !state.Model.gamma in
    List.iter (fun (guess, w) -> charge querying guess w) bill;
    answer_fields answer
  in
  let cells (guess, ledger) =
    [ ("insert", ledger.insert_work); ("delete", ledger.delete_work);
      ("reclustering", ledger.reclustering_work); ("query", querying.(guess.index)) ]
  in
  let describe_guess (guess, ledger) =
    let clusters = ledger.held.d in
    Json.Object
      [ ("centers", ids (List.map (fun c -> c.center) clusters));
        ("clusters", Json.of_list (fun c -> ids c.members) clusters);
        ("unclustered", ids ledger.held.u);
        ("ell", Json.of_int (List.length clusters));
        ("counters", Json.of_list (fun c -> ints [ length (p c); length (v c) ]) clusters);
        ("counts", counts (cells (guess, ledger))) ]
  in
  let describe () =
    let w = !state.update_work in
    [ ("guesses", Json.of_list describe_guess !state.Model.gamma);
      ("queue", ids !state.q);
      ("counts", ints [ w.scans; w.heap_operations; w.heap_levels ]) ]
  in
  { arrive = (fun p -> call (Arrive p));
    advance = (fun t -> call (Query t));
    answer;
    describe;
    spent = (fun () -> total (List.map snd (List.concat_map cells !state.Model.gamma))) }

let six within k guesses : t =
  let state = ref (six_start guesses) in
  let updating = account guesses and cleaning = account guesses and querying = account guesses in
  let account_of = function Updating -> updating | Cleaning -> cleaning | Querying -> querying in
  let settle next bill =
    state := next;
    List.iter (fun ((guess, procedure), w) -> charge (account_of procedure) guess w) bill
  in
  let arrive p =
    let next, bill = six_update within k true p !state in
    settle next bill
  in
  (* What ruled out the last of the first n guesses. *)
  let witness n =
    if n = 0 then []
    else
      let guess, sets = List.nth !state (n - 1) in
      match attempt (within guess) k sets with Witness points, _ -> points | Centers _, _ -> []
  in
  let answer t =
    let (next, answer), bill = six_query within k t !state in
    settle next bill;
    let passed = match answer with Some (guess, _) -> guess.index | None -> List.length guesses in
    answer_fields answer @ [ ("witness", ids (witness passed)) ]
  in
  let describe_guess ({ index; _ }, sets) =
    Json.Object
      [ ("attractors", ids (List.map (fun a -> a.attractor) sets.a));
        ("rep", ids (List.map (fun a -> a.rep) sets.a));
        ("representatives", ids sets.r);
        ("counts",
         counts [ ("update", updating.(index)); ("cleanup", cleaning.(index));
                  ("query", querying.(index)) ]) ]
  in
  { arrive;
    advance = (fun _ -> failwith "unsupported");
    answer;
    describe = (fun () -> [ ("guesses", Json.of_list describe_guess !state) ]);
    spent = (fun () -> total (List.map balance [ updating; cleaning; querying ])) }

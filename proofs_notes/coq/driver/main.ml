(* Speaks docs/protocol.md on standard input and output. It refuses what is no valid stream. *)

open Model

type stream = { session : Session.t; metric : Metric.t; mutable now : time; mutable arrived : int }

let init request : stream =
  let k = Json.(field "k" to_int) request in
  if k < 1 then failwith "k: expected at least 1";
  let metric = Metric.of_init request in
  let within = Session.within_twice metric in
  let guesses =
    Json.(field "guesses" (to_list to_float)) request
    |> List.mapi (fun index gamma -> Session.{ index; gamma })
  in
  let reclusters = Json.(field ~default:(Bool true) "reclustering" (( <> ) (Bool false))) request in
  let session =
    match Json.(field "algorithm" to_string) request with
    | "two" -> Session.two within k ~reclusters guesses
    | "six" -> Session.six within k guesses
    | _ -> failwith "unsupported"
  in
  { session; metric; now = At Int64.min_int; arrived = 0 }

let present stream json =
  let t = At (Json.to_int64 json) in
  if earlier t stream.now then failwith "time went back" else t

let read_item stream request =
  let t_arr = Json.field "t_arr" (present stream) request in
  let t_del = Json.(field "t_del" (function Null -> Never | t -> At (to_int64 t))) request in
  if not (earlier t_arr t_del) then failwith "t_del: expected a time after t_arr";
  let id = Json.field "id" Fun.id request in
  let location = Json.field "x" stream.metric.read request in
  let serial = stream.arrived in
  { place = Session.{ id; number = serial; location }; t_arr; t_del; serial }

let ok = [ ("ok", Json.Bool true) ]

let serve stream request op =
  let at_its_time call =
    let t = Json.field "t" (present stream) request in
    let result = call t in
    stream.now <- t;
    result
  in
  let reply =
    match op with
    | "update" ->
        let p = read_item stream request in
        stream.session.arrive p;
        stream.now <- p.t_arr;
        stream.arrived <- stream.arrived + 1;
        ok
    | "advance" -> at_its_time stream.session.advance; ok
    | "query" -> at_its_time stream.session.answer
    | "state" -> stream.session.describe ()
    | _ -> failwith "unsupported"
  in
  reply @ [ ("distance_calls", Json.of_int (stream.session.spent ()).distance_calls) ]

let current : stream option ref = ref None

let respond line =
  let request = Json.parse line in
  match (Json.(field "op" to_string) request, !current) with
  | "init", _ ->
      current := None;
      current := Some (init request);
      ok
  | op, Some stream -> serve stream request op
  | _, None -> failwith "no stream: send init first"

let () =
  (* The models copy long lists, and most copies are gone before a large minor heap fills. *)
  Gc.set { (Gc.get ()) with minor_heap_size = 4_000_000; space_overhead = 400 };
  try
    while true do
      let line = read_line () in
      Json.print (Object (try respond line with Failure problem -> [ ("error", String problem) ]));
      print_newline ()
    done
  with End_of_file -> ()

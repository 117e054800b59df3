(* The protocol's metrics, on floats. A row of a matrix is a location with one coordinate. *)

type location = float array
type t = { read : Json.t -> location; distance : location -> location -> float }

let fold_gaps combine (a : location) (b : location) =
  let result = ref 0. in
  Array.iteri (fun i x -> result := combine !result (Float.abs (x -. b.(i)))) a;
  !result

let manhattan = fold_gaps ( +. )
let chebyshev = fold_gaps Float.max

(* Squares overflow or vanish at the ends of the range, where the slower hypot takes over. *)
let euclidean a b =
  let plain = sqrt (fold_gaps (fun sum gap -> sum +. (gap *. gap)) a b) in
  if 1e-140 < plain && plain < infinity then plain else fold_gaps Float.hypot a b

(* The formula of the package, which stays exact at the date line, the poles and the antipode. *)
let haversine a b =
  let radians degrees = degrees *. (Float.pi /. 180.) in
  let west = Float.min a.(1) b.(1) and east = Float.max a.(1) b.(1) in
  let turn = radians (Float.min (east -. west) (Float.abs (180. -. east +. (180. +. west)))) in
  let cosine latitude = sin (radians (90. -. Float.abs latitude)) in
  let width = sqrt (cosine a.(0) *. cosine b.(0)) in
  let near = Float.hypot (sin (radians (a.(0) -. b.(0)) /. 2.)) (width *. sin (turn /. 2.)) in
  let far = Float.hypot (sin (radians (a.(0) +. b.(0)) /. 2.)) (width *. cos (turn /. 2.)) in
  2. *. 6371.0088 *. Float.atan2 near far

(* Without [dimensions], the first location sets their number. *)
let on_coordinates ?dimensions distance =
  let dimensions = ref dimensions in
  let read json =
    let location = Json.(to_array to_float) json in
    let due = Option.value !dimensions ~default:(Array.length location) in
    if Array.length location <> due then failwith (Printf.sprintf "expected %d coordinates" due);
    dimensions := Some due;
    location
  in
  { read; distance }

let on_matrix json =
  let rows = Json.(to_array (to_array to_float)) json in
  let size = Array.length rows in
  if Array.exists (fun row -> Array.length row <> size) rows then failwith "expected a square";
  let read json =
    let row = Json.to_int json in
    if row < 0 || row >= size then failwith "no such row of the matrix";
    [| float_of_int row |]
  in
  { read; distance = (fun a b -> rows.(int_of_float a.(0)).(int_of_float b.(0))) }

let of_init request =
  match Json.(field "metric" to_string) request with
  | "euclidean" -> on_coordinates euclidean
  | "manhattan" -> on_coordinates manhattan
  | "chebyshev" -> on_coordinates chebyshev
  | "haversine" -> on_coordinates ~dimensions:2 haversine
  | "matrix" -> Json.field "matrix" on_matrix request
  | _ -> failwith "unsupported"

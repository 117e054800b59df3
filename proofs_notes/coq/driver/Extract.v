(** Both models as one OCaml module. Counts become machine integers. *)

From Coq Require Import ZArith Extraction ExtrOcamlBasic ExtrOcamlNatInt.
From KCenter Require Import Base.
From KCenter Require Two.Model Six.Model.

Extract Inlined Constant Nat.add => "(+)".
Extract Inlined Constant Init.Nat.add => "(+)".
Extract Inlined Constant Nat.ltb => "(<)".

(** Times become 64-bit integers. The models only compare them, and never build or open one. *)
Extract Inductive Z => "int64" [ "(assert false)" "(assert false)" "(assert false)" ]
  "(fun _ _ _ _ -> assert false)".
Extract Inlined Constant Z.ltb => "((<) : int64 -> int64 -> bool)".

(** The names that both models use. *)
Definition two_start := @Two.Model.start.
Definition two_update := @Two.Model.update.
Definition two_query := @Two.Model.query.
Definition six_start := @Six.Model.start.
Definition six_update := @Six.Model.update.
Definition six_query := @Six.Model.query.

Extraction "model.ml" two_start two_update two_query six_start six_update six_query total.

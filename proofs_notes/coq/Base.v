(** What both models are made of: times, items, calls and operation counts. Definitions only. *)

From Coq Require Export List Bool Arith.
From Coq Require Import ZArith.
Export ListNotations.

(** * Times. The algorithms only ever compare them. *)

Inductive time := At (t : Z) | Never.

Definition earlier (s t : time) : bool :=
  match s, t with
  | At s, At t => Z.ltb s t
  | At _, Never => true
  | Never, _ => false
  end.

Notation "s <t t" := (earlier s t = true) (at level 70).
Notation "s <=t t" := (earlier t s = false) (at level 70).

(** * Items: arrivals at places of any type X *)

Record item (X : Type) := Item {
  place : X;
  t_arr : time;
  t_del : time;
  serial : nat  (* how many points arrived before this one: the reference's `seq` *)
}.
Arguments Item {X}. Arguments place {X}. Arguments t_arr {X}.
Arguments t_del {X}. Arguments serial {X}.

(** The reference's `p is q`. *)
Definition same {X} (p q : item X) : bool := serial p =? serial q.

Definition outlives {X} (t : time) (p : item X) : bool := earlier t (t_del p).

(** * Calls. A stream is a list of them, the oldest first. *)

Inductive call (X : Type) := Arrive (p : item X) | Query (t : time).
Arguments Arrive {X}. Arguments Query {X}.

Definition time_of {X} (c : call X) : time :=
  match c with Arrive p => t_arr p | Query t => t end.

(** * Operation counts, in the units of constants.md *)

Record tally := Tally {
  distance_calls : nat;
  moves : nat;
  scans : nat;
  heap_operations : nat;
  heap_levels : nat
}.

Definition operations (w : tally) : nat := distance_calls w + moves w + scans w + heap_levels w.

Definition no_work : tally := Tally 0 0 0 0 0.
Definition measured (n : nat) : tally := Tally n 0 0 0 0.
Definition moved (n : nat) : tally := Tally 0 n 0 0 0.
Definition scanned (n : nat) : tally := Tally 0 0 n 0 0.
Definition entered : tally := scanned 1.

Definition bit_length (n : nat) : nat := if n =? 0 then 0 else 1 + Nat.log2 n.
Definition heap_used (size : nat) : tally := Tally 0 0 0 1 (bit_length size).

Definition add_work (v w : tally) : tally :=
  Tally (distance_calls v + distance_calls w) (moves v + moves w) (scans v + scans w)
        (heap_operations v + heap_operations w) (heap_levels v + heap_levels w).
Infix "+++" := add_work (at level 50, left associativity).

Definition total (ws : list tally) : tally := fold_right add_work no_work ws.

(** What is claimed about "Dynamic k-center clustering with lifetimes". There is no proof here. *)

From Coq Require Import Reals.
From KCenter Require Export Base.

(** * Streams *)

Section Streams.
  Context {X : Type}.
  Implicit Types (s : list (call X)) (p : item X).

  Definition arrivals s : list (item X) :=
    flat_map (fun c => match c with Arrive p => [p] | Query _ => [] end) s.

  (** Time never goes back, though calls may share a time. A point is born alive. *)
  Inductive valid : list (call X) -> Prop :=
  | valid_nil : valid []
  | valid_snoc s c :
      valid s ->
      (forall b, In b s -> time_of b <=t time_of c) ->
      (forall p, c = Arrive p -> t_arr p <t t_del p /\ serial p = length (arrivals s)) ->
      valid (s ++ [c]).

  (** The time of the last call, and X_t at that time, in order of arrival. *)
  Definition now s : time := time_of (last s (Query Never)).
  Definition active s : list (item X) := filter (outlives (now s)) (arrivals s).

  (** The size of the largest active set so far. *)
  Definition peak s : nat :=
    list_max (map (fun n => length (active (firstn n s))) (seq 0 (1 + length s))).
End Streams.

(** * The k-center problem *)

Section Problem.
  Context {X : Type} (d : X -> X -> R).
  Local Open Scope R_scope.

  (** Different places may be at distance 0. *)
  Definition metric : Prop :=
    (forall x, d x x = 0) /\ (forall x y, d x y = d y x) /\ (forall x y z, d x z <= d x y + d y z).

  Definition distances_between (d_min d_max : R) (points : list (item X)) : Prop :=
    0 < d_min <= d_max /\
    forall p q, In p points -> In q points ->
      d (place p) (place q) = 0 \/ d_min <= d (place p) (place q) <= d_max.

  (** The one question that the models ask of the metric. *)
  Definition within (gamma : R) (x y : X) : bool :=
    if Rle_dec (d x y) (2 * gamma) then true else false.

  Definition covers (centers : list X) (radius : R) (points : list (item X)) : Prop :=
    forall p, In p points -> exists c, In c centers /\ d (place p) c <= radius.

  (** C is at most k of the points, and within [ratio] of any k centers anywhere in the space. *)
  Definition approximates (ratio : R) (k : nat) (C points : list (item X)) : Prop :=
    incl C points /\ NoDup C /\ (length C <= k)%nat /\
    forall rivals radius, (length rivals <= k)%nat ->
      covers rivals radius points -> covers (map place C) (ratio * radius) points.
End Problem.

(** * Equation 1, as repaired by E1 *)

Section Guesses.
  Local Open Scope R_scope.

  Definition guess (beta : R) (i : Z) : R := powerRZ (1 + beta) i.

  (** The least i with bound <= (1+β)^i. [1 - up (- x)] is x rounded up. *)
  Definition least_exponent (beta bound : R) : Z := (1 - up (- (ln bound / ln (1 + beta))))%Z.

  Definition guesses (beta d_min d_max : R) : list R :=
    let first := (least_exponent beta (d_min / 2) - 1)%Z in
    let last := least_exponent beta d_max in
    map (fun n => guess beta (first + Z.of_nat n)) (seq 0 (Z.to_nat (last + 1 - first))).
End Guesses.

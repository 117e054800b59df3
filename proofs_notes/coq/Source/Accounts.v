(** Reading the observer's books. Definitions only. *)

From KCenter Require Export Source.Exact Source.Program.

Definition sum_of {A} (f : A -> nat) (xs : list A) : nat := list_sum (map f xs).

(** A way to count work, such as [operations] or [distance_calls]. *)
Definition additive (unit : tally -> nat) : Prop := forall v w, unit (v +++ w) = unit v + unit w.

Section Accounts.
  Context {X : Type}.
  Implicit Types w : @world X number.

  Definition is_copy (e : cell number * tally) : bool :=
    match e with (Copying, _, _) => true | _ => false end.

  (** The points that were moved to fill new guesses. *)
  Definition copied w : nat := sum_of (fun e => moves (snd e)) (filter is_copy (entries (the_books w))).

  (** All other entries, each counted as [weight] says. *)
  Definition spent (weight : cell number * tally -> nat) w : nat :=
    sum_of weight (filter (fun e => negb (is_copy e)) (entries (the_books w))).

  Definition counted (unit : tally -> nat) w : nat :=
    spent (fun e => unit (snd e)) w + unit (queue_work (the_books w)).
End Accounts.

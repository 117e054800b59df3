(** The order of a binary heap, on f 0, ..., f (n - 1), while one entry rises or sinks. *)

From KCenter Require Export Source.Two.Containers.

Definition child (i j : nat) : Prop := j = 2 * i + 1 \/ j = 2 * i + 2.

Lemma child_parent j : 0 < j -> child ((j - 1) / 2) j.
Proof.
  unfold child. pose proof (Nat.div_mod (j - 1) 2). pose proof (Nat.mod_upper_bound (j - 1) 2). lia.
Qed.

Definition exchange (i j m : nat) : nat := if m =? j then i else if m =? i then j else m.

Ltac exchanges :=
  unfold exchange, child in *;
  repeat match goal with |- context [?a =? ?b] => destruct (Nat.eqb_spec a b); try lia end.

Section Order.
  Context {X : Type}.
  Implicit Types (x y z : item X) (f : nat -> item X).

  Definition no_later x y : Prop := precedes y x = false.

  Lemma no_later_trans x y z : no_later x y -> no_later y z -> no_later x z.
  Proof.
    unfold no_later. rewrite <- !not_true_iff_false, !precedes_iff, !earlier_true, !earlier_false.
    lia.
  Qed.

  Lemma precedes_no_later x y : precedes x y = true -> no_later x y.
  Proof.
    intros H. apply not_true_is_false. intros H'%(precedes_trans x); [|easy].
    now rewrite precedes_irrefl in H'.
  Qed.

  Variable n : nat.

  Definition heaped f : Prop := forall i j, child i j -> j < n -> no_later (f i) (f j).

  (** f is in order but for its entry h, which may be too early or too late. *)
  Definition holed h f : Prop :=
    (forall i j, child i j -> j < n -> i <> h -> j <> h -> no_later (f i) (f j)) /\
    (forall i j, child i h -> child h j -> j < n -> no_later (f i) (f j)).
  Definition under_parent h f : Prop := forall i, child i h -> no_later (f i) (f h).
  Definition over_children h f : Prop := forall j, child h j -> j < n -> no_later (f h) (f j).

  Lemma heaped_root f : heaped f -> forall j, j < n -> no_later (f 0) (f j).
  Proof.
    intros H j. induction j as [[|j] IH] using lt_wf_ind; intros Hj; [apply precedes_irrefl|].
    assert (Hi := child_parent (S j) ltac:(lia)). revert Hi. generalize ((S j - 1) / 2).
    intros i Hi.
    apply no_later_trans with (f i); [apply IH; unfold child in Hi; lia | auto].
  Qed.

  Lemma heaped_holed h f : heaped f -> holed h f.
  Proof.
    intros H. split; [auto|]. intros i j ? ? ?.
    apply no_later_trans with (f h); apply H; auto. unfold child in *. lia.
  Qed.

  Lemma holed_heaped h f : holed h f -> under_parent h f -> over_children h f -> heaped f.
  Proof.
    intros [H _] ? ? i j. destruct (Nat.eq_dec i h) as [->|], (Nat.eq_dec j h) as [->|]; auto.
  Qed.

  Lemma holed_rises i h f : child i h -> h < n -> holed h f ->
    holed i (fun m => f (exchange h i m)).
  Proof.
    intros Hi Hh [H Hskip]. split; intros a b; intros; exchanges; subst;
      first [apply H; lia | apply Hskip; lia | apply no_later_trans with (f i); apply H; lia].
  Qed.

  Lemma rises_over i h f : child i h -> holed h f -> no_later (f h) (f i) ->
    over_children i (fun m => f (exchange h i m)).
  Proof.
    intros Hi [H _] Hle j ? ?. exchanges; [easy|]. apply (no_later_trans _ _ _ Hle), H; lia.
  Qed.

  Lemma holed_sinks h c f : child h c -> c < n -> holed h f ->
    (forall j, child h j -> j < n -> no_later (f c) (f j)) ->
    holed c (fun m => f (exchange h c m)).
  Proof.
    intros Hc ? [H Hskip] Hleast. split; intros a b; intros; exchanges; subst;
      first [apply H; lia | apply Hskip; lia | apply Hleast; lia].
  Qed.
End Order.

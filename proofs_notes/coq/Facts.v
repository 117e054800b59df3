(** Facts about times, tallies and streams that both algorithms use. *)

From Coq Require Import ZArith.
From Coq Require Export Lia.
From KCenter Require Export Statements.

(** * Times *)

(** Times are ordered like the pairs (infinite, finite), which [lia] can compare. *)
Definition infinite (t : time) : Z := match t with At _ => 0 | Never => 1 end.
Definition finite (t : time) : Z := match t with At z => z | Never => 0 end.

Lemma earlier_true s t :
  s <t t <-> (infinite s < infinite t \/ infinite s = infinite t /\ finite s < finite t)%Z.
Proof. destruct s, t; simpl; lia. Qed.

Lemma earlier_false s t :
  s <=t t <-> (infinite s < infinite t \/ infinite s = infinite t /\ finite s <= finite t)%Z.
Proof. destruct s, t; simpl; lia. Qed.

Lemma time_eq s t : s = t <-> infinite s = infinite t /\ finite s = finite t.
Proof. split; [now intros -> | destruct s, t; simpl; intros []; congruence]. Qed.

(** [lia], for goals and hypotheses that may also be [s <t t], [s <=t t] or [s = t]. *)
Ltac times :=
  unfold outlives in *;
  repeat match goal with
  | H : earlier _ _ = true |- _ => apply earlier_true in H
  | H : earlier _ _ = false |- _ => apply earlier_false in H
  | H : @eq time _ _ |- _ => apply time_eq in H
  end;
  rewrite ?earlier_true, ?earlier_false, ?time_eq; lia.

(** * Tallies *)

Lemma operations_add v w : operations (v +++ w) = operations v + operations w.
Proof. unfold operations; simpl; lia. Qed.

Lemma total_bound {T} (cost : tally -> nat) (work : T -> tally) bound l :
  cost no_work = 0 -> (forall v w, cost (v +++ w) = cost v + cost w) ->
  (forall x, In x l -> cost (work x) <= bound) -> cost (total (map work l)) <= length l * bound.
Proof.
  intros Hzero Hadd. induction l as [|x l IH]; simpl; intros H; [lia|].
  rewrite Hadd. apply Nat.add_le_mono; auto.
Qed.

(** * Lists *)

Lemma in_snoc {T} (x y : T) l : In x (l ++ [y]) <-> In x l \/ x = y.
Proof. rewrite in_app_iff; simpl; intuition. Qed.

Lemma NoDup_snoc {T} (x : T) l : NoDup l -> ~ In x l -> NoDup (l ++ [x]).
Proof. intros. apply (NoDup_Add (Add_app x l [])). now rewrite app_nil_r. Qed.

Lemma filter_length_le {T} (f : T -> bool) l : length (filter f l) <= length l.
Proof. induction l as [|x l]; simpl; [|destruct (f x); simpl]; lia. Qed.

Lemma NoDup_map_inj {T U} (f : T -> U) l x y :
  NoDup (map f l) -> In x l -> In y l -> f x = f y -> x = y.
Proof.
  induction l as [|z l IH]; simpl; [easy|]. intros H; inversion_clear H as [|? ? Hz Hl].
  intros [->|Hx] [->|Hy] E; auto; destruct Hz; [rewrite E | rewrite <- E]; now apply in_map.
Qed.

(** * Streams *)

Section Streams.
  Context {X : Type}.
  Implicit Types (s : list (call X)) (p q : item X).

  Lemma arrivals_app s s' : arrivals (s ++ s') = arrivals s ++ arrivals s'.
  Proof. apply flat_map_app. Qed.

  Lemma arrivals_arrive s p : arrivals (s ++ [Arrive p]) = arrivals s ++ [p].
  Proof. apply arrivals_app. Qed.

  Lemma arrivals_query s t : arrivals (s ++ [Query t]) = arrivals s.
  Proof. rewrite arrivals_app. apply app_nil_r. Qed.

  Lemma now_snoc s c : now (s ++ [c]) = time_of c.
  Proof. unfold now. now rewrite last_last. Qed.

  Lemma valid_snoc_inv s c : valid (s ++ [c]) ->
    valid s /\ (forall b, In b s -> time_of b <=t time_of c) /\
    (forall p, c = Arrive p -> t_arr p <t t_del p /\ serial p = length (arrivals s)).
  Proof.
    inversion 1 as [E|? ? ? ? ? E]; [now destruct s|]. apply app_inj_tail in E as [-> ->]. auto.
  Qed.

  Lemma valid_prefix s s' : valid (s ++ s') -> valid s.
  Proof.
    induction s' as [|c s' IH] using rev_ind; [now rewrite app_nil_r|].
    rewrite app_assoc. intros H%valid_snoc_inv. tauto.
  Qed.

  Lemma now_le s c : valid (s ++ [c]) -> s <> [] -> now s <=t time_of c.
  Proof.
    intros (_ & H & _)%valid_snoc_inv (s' & b & ->)%exists_last.
    rewrite now_snoc. apply H, in_snoc; auto.
  Qed.

  Lemma serials s : valid s -> map serial (arrivals s) = seq 0 (length (arrivals s)).
  Proof.
    induction 1 as [|s [p|t] _ IH _ Hp]; [easy | | now rewrite arrivals_query].
    rewrite arrivals_arrive, map_app, app_length, seq_app, IH. simpl.
    now destruct (Hp p eq_refl) as [_ ->].
  Qed.

  Lemma in_active s p : In p (active s) <-> In p (arrivals s) /\ now s <t t_del p.
  Proof. apply filter_In. Qed.

  Lemma survivors s c : valid (s ++ [c]) ->
    filter (outlives (time_of c)) (arrivals s) = filter (outlives (time_of c)) (active s).
  Proof.
    intros V. destruct s as [|b s]; [easy|]. assert (H := now_le _ _ V ltac:(easy)).
    unfold active. induction (arrivals (b :: s)) as [|p l IH]; [easy|]. simpl.
    destruct (outlives (now _) p) eqn:?; simpl; destruct (outlives (time_of c) p) eqn:?;
      [congruence | congruence | times | easy].
  Qed.

  Lemma active_query s t :
    valid (s ++ [Query t]) -> active (s ++ [Query t]) = filter (outlives t) (active s).
  Proof.
    intros V. unfold active at 1. rewrite now_snoc, arrivals_query. apply (survivors _ _ V).
  Qed.

  Lemma active_arrive s p : valid (s ++ [Arrive p]) ->
    active (s ++ [Arrive p]) = filter (outlives (t_arr p)) (active s) ++ [p].
  Proof.
    intros V. unfold active at 1. rewrite now_snoc, arrivals_arrive, filter_app, (survivors _ _ V).
    apply valid_snoc_inv in V as (_ & _ & V). destruct (V p eq_refl) as [H _].
    simpl. unfold outlives at 2. now rewrite H.
  Qed.

  Lemma peak_snoc s c : peak (s ++ [c]) = Nat.max (peak s) (length (active (s ++ [c]))).
  Proof.
    unfold peak. rewrite app_length, Nat.add_assoc, seq_app, map_app, list_max_app. f_equal.
    - f_equal. apply map_ext_in. intros n Hn%in_seq.
      rewrite firstn_app. replace (n - length s) with 0 by lia. now rewrite app_nil_r.
    - cbn [length seq map]. rewrite firstn_all2 by (rewrite app_length; simpl; lia).
      apply Nat.max_0_r.
  Qed.

  Lemma active_le_peak s : length (active s) <= peak s.
  Proof. destruct s as [|c s _] using rev_ind; [easy | rewrite peak_snoc; lia]. Qed.
End Streams.

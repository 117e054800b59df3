(** Weights on a few points bound the optimum from below, with outliers and fixed locations too.

    [certificate] is what kcenter_invariants/weights.py checks. Nothing is assumed of [d], so the
    bound holds for a function that is no metric. This file needs no other of the development. *)

From Coq Require Import Bool Lia List Lra Permutation Reals Sorted.
Import ListNotations.

Section Certificate.
  (** Points may share a place, so [P] holds points and [F] holds the fixed locations. *)
  Context {P F : Type} (d : P -> P -> R) (to_fixed : P -> F -> R).
  Context (active : list P) (fixed : list F) (k z : nat).

  (** * The claim *)

  (** At most k active centers, with the fixed locations, serve all points but z within r. *)
  Definition reaches (r : R) : Prop :=
    exists centers outliers,
      incl centers active /\ length centers <= k /\ length outliers <= z /\
      forall p, In p active ->
        In p outliers \/
        (exists c, In c centers /\ (d p c <= r)%R) \/
        (exists f, In f fixed /\ (to_fixed p f <= r)%R).

  Definition closer (bound : R) (p c : P) : bool := if Rlt_dec (d p c) bound then true else false.

  Definition weight_of (chosen : P -> bool) (weights : list (P * nat)) : nat :=
    list_sum (map snd (filter (fun pw => chosen (fst pw)) weights)).

  (** The most weight that is closer than the bound to any one active point. *)
  Definition most (bound : R) (weights : list (P * nat)) : nat :=
    list_max (map (fun c => weight_of (fun p => closer bound p c) weights) active).

  (** [sizes] are the weights, the largest first. *)
  Definition certificate (bound : R) (weights : list (P * nat)) : Prop :=
    NoDup (map fst weights) /\
    incl (map fst weights) active /\
    (forall p f, In p (map fst weights) -> In f fixed -> (bound <= to_fixed p f)%R) /\
    exists sizes,
      Permutation (map snd weights) sizes /\ StronglySorted ge sizes /\
      k * most bound weights + list_sum (firstn z sizes) < list_sum sizes.

  (** * The proof *)

  Definition excess (level : nat) (sizes : list nat) : nat :=
    list_sum (map (fun w => w - level) sizes).

  Lemma sum_permuted a b : Permutation a b -> list_sum a = list_sum b.
  Proof. induction 1; simpl; lia. Qed.

  Lemma no_excess level sizes : Forall (ge level) sizes -> excess level sizes = 0.
  Proof. unfold excess. induction 1; simpl; lia. Qed.

  (** The n largest weights are n times the next one, and what all weights have above that. *)
  Lemma largest_by_level sizes :
    StronglySorted ge sizes ->
    forall n, list_sum (firstn n sizes) = n * nth n sizes 0 + excess (nth n sizes 0) sizes.
  Proof.
    induction 1 as [|w sizes _ IH below]; intros [|n]; try (cbn; lia).
    - rewrite no_excess; [reflexivity|]. constructor; [simpl; lia|exact below].
    - assert (nth n sizes 0 <= w).
      { destruct (nth_in_or_default n sizes 0) as [inside| ->]; [|lia].
        rewrite Forall_forall in below. exact (below _ inside). }
      specialize (IH n). unfold excess in *. simpl. lia.
  Qed.

  Lemma weight_by_level chosen level weights :
    weight_of chosen weights <=
    length (filter (fun pw => chosen (fst pw)) weights) * level + excess level (map snd weights).
  Proof.
    unfold weight_of, excess. induction weights as [|[p w] rest IH]; simpl; [lia|].
    destruct (chosen p); simpl; lia.
  Qed.

  Lemma few_points_weigh_little chosen weights sizes outliers :
    NoDup (map fst weights) -> Permutation (map snd weights) sizes -> StronglySorted ge sizes ->
    length outliers <= z ->
    (forall p, In p (map fst weights) -> chosen p = true -> In p outliers) ->
    weight_of chosen weights <= list_sum (firstn z sizes).
  Proof.
    intros once same sorted few left_out.
    assert (count : length (filter (fun pw => chosen (fst pw)) weights) <= length outliers).
    { replace (length (filter _ weights)) with (length (filter chosen (map fst weights))).
      - apply NoDup_incl_length; [now apply NoDup_filter|].
        intros p [? ?]%filter_In. auto.
      - clear. induction weights as [|[p w] rest IH]; simpl; [|destruct (chosen p)]; simpl; lia. }
    rewrite (largest_by_level _ sorted). set (level := nth z sizes 0).
    pose proof (weight_by_level chosen level weights) as by_level. unfold excess in *.
    rewrite (sum_permuted _ _ (Permutation_map _ same)) in by_level. nia.
  Qed.

  Definition unserved bound (centers : list P) (p : P) : bool :=
    negb (existsb (closer bound p) centers).

  Lemma one_more_center bound c centers weights :
    weight_of (unserved bound centers) weights <=
    weight_of (fun p => closer bound p c) weights + weight_of (unserved bound (c :: centers)) weights.
  Proof.
    unfold weight_of, unserved. induction weights as [|[p w] rest IH]; simpl in *; [lia|].
    destruct (closer bound p c), (existsb (closer bound p) centers); simpl; lia.
  Qed.

  Lemma centers_serve_little bound weights centers :
    incl centers active ->
    list_sum (map snd weights) <=
    length centers * most bound weights + weight_of (unserved bound centers) weights.
  Proof.
    induction centers as [|c centers IH]; intros inside.
    - unfold weight_of. simpl. induction weights; simpl; lia.
    - apply incl_cons_inv in inside as [is_active inside]. specialize (IH inside).
      pose proof (one_more_center bound c centers weights).
      assert (weight_of (fun p => closer bound p c) weights <= most bound weights).
      { pose proof (proj1 (list_max_le _ _) (le_n (most bound weights))) as all.
        rewrite Forall_map, Forall_forall in all. exact (all c is_active). }
      simpl length. lia.
  Qed.

  Theorem weights_bound_the_optimum bound weights r :
    certificate bound weights -> reaches r -> (bound <= r)%R.
  Proof.
    intros (once & weighted & far & sizes & same & sorted & heavy)
           (centers & outliers & inside & few_centers & few_outliers & served).
    apply Rnot_lt_le. intros better.
    assert (weight_of (unserved bound centers) weights <= list_sum (firstn z sizes)).
    { apply few_points_weigh_little with outliers; auto. intros p listed alone.
      destruct (served p (weighted p listed)) as [?|[(c & center & near)|(f & given & near)]].
      - assumption.
      - apply negb_true_iff, not_true_iff_false in alone. destruct alone.
        apply existsb_exists. exists c. split; [assumption|].
        unfold closer. destruct Rlt_dec; [reflexivity|lra].
      - specialize (far p f listed given). lra. }
    pose proof (centers_serve_little bound weights centers inside) as total.
    rewrite (sum_permuted _ _ same) in total. nia.
  Qed.
End Certificate.

(** The hypothesis can be met: of three points 1 apart, one center and one outlier leave one. *)
Example three_points :
  certificate (fun p q : nat => if p =? q then 0%R else 1%R) (fun _ (_ : unit) => 0%R)
    [0; 1; 2] [] 1 1 1%R [(0, 1); (1, 1); (2, 1)].
Proof.
  repeat split; simpl; [repeat constructor; simpl; lia|apply incl_refl|tauto|].
  exists [1; 1; 1]. repeat split; [reflexivity|repeat constructor|].
  unfold most, weight_of, closer. simpl.
  destruct (Rlt_dec 0 1), (Rlt_dec 1 1); try lra. simpl. lia.
Qed.

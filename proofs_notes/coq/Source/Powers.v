(** guesses.py computes Equation 1; and the order of Γ with γ=0 and γ=∞ at its ends. *)

From Coq Require Export Sorted.
From KCenter Require Export Source.Contracts Source.Lists.
Local Open Scope R_scope.

Definition at_or_below (a b : number) : Prop :=
  match a, b with Finite a, Finite b => a <= b | Infinite, Finite _ => False | _, _ => True end.
Notation "a <=n b" := (at_or_below a b) (at level 70).
Notation "a <n b" := (~ at_or_below b a) (at level 70).

Lemma number_le_spec a b : BoolSpec (a <=n b) (b <n a) (number_le a b).
Proof. destruct a, b; simpl; try destruct Rle_dec; constructor; auto. Qed.

Ltac numbers := cbn [at_or_below twice] in *; try tauto; try lra.

(** Split on the comparison of floats that comes next. *)
Ltac compare_floats H :=
  cbn [float_lt float_le float_of exact];
  lazymatch goal with |- wp ?m _ _ =>
    match m with context [number_le ?a ?b] => destruct (number_le_spec a b) as [H|H] end
  end.

Lemma sorted_app {A} (lt : A -> A -> Prop) xs ys : StronglySorted lt (xs ++ ys) <->
  StronglySorted lt xs /\ StronglySorted lt ys /\ forall x y, In x xs -> In y ys -> lt x y.
Proof.
  induction xs as [|a xs IH]; simpl; [intuition constructor|]. split.
  - intros [(? & ? & ?)%IH [? F]%Forall_app]%StronglySorted_inv. rewrite Forall_forall in F.
    repeat split; [now constructor | easy | intros x y [<-|]; auto].
  - intros ([? ?]%StronglySorted_inv & ? & ?). constructor; [apply IH; auto|].
    apply Forall_app. split; [easy | apply Forall_forall; auto].
Qed.

Definition rising := StronglySorted (fun a b => a <n b).

Lemma rising_around front a back : rising (front ++ a :: back) ->
  (forall c, In c front -> c <n a) /\ (forall c, In c back -> a <n c).
Proof.
  intros (_ & [_ H]%StronglySorted_inv & ?)%sorted_app. rewrite Forall_forall in H.
  auto with datatypes.
Qed.

Lemma rising_gap front a gap b back c : rising (front ++ a :: gap ++ b :: back) ->
  In c gap <-> In c (front ++ a :: gap ++ b :: back) /\ a <n c /\ c <n b.
Proof.
  intros S. destruct (rising_around _ _ _ S) as [Hfront Ha].
  rewrite app_comm_cons, app_assoc in S. destruct (rising_around _ _ _ S) as [Hb Hback].
  split; [intros H; repeat split; auto 6 with datatypes|].
  intros ([H%Hfront|[<-|[H|[<-|H%Hback]]%in_app_or]]%in_app_or & ? & ?); try easy; exfalso;
    destruct a, b; try destruct c; numbers.
Qed.

Section Powers.
  Context {X : Type} (beta : R).
  Hypothesis beta_positive : 0 < beta.
  Implicit Types w : @world X number.

  Lemma guess_lt i j : guess beta i < guess beta j <-> (i < j)%Z.
  Proof.
    assert (H : forall i j, (i < j)%Z -> guess beta i < guess beta j).
    { intros. unfold guess. rewrite !powerRZ_Rpower by lra. apply Rpower_lt, IZR_lt; [lra | easy]. }
    split; [|apply H]. intros L. destruct (Z.lt_total i j) as [|[->|?%H]]; [easy | lra ..].
  Qed.

  Lemma guess_le i j : guess beta i <= guess beta j <-> (i <= j)%Z.
  Proof. rewrite <- Z.nlt_ge, <- guess_lt. lra. Qed.

  Lemma least_above x : 0 < x -> x <= guess beta (least_exponent beta x).
  Proof. intros. now apply least_exponent_spec. Qed.

  Lemma least_below x : 0 < x -> guess beta (least_exponent beta x - 1) < x.
  Proof. intros. apply Rnot_le_lt. rewrite least_exponent_spec by easy. lia. Qed.

  Lemma least_mono x y : 0 < x <= y -> (least_exponent beta x <= least_exponent beta y)%Z.
  Proof. intros. pose proof (least_above y). apply least_exponent_spec; lra. Qed.

  Lemma least_of_guess i : least_exponent beta (guess beta i) = i.
  Proof.
    pose proof (guess_positive beta beta_positive i) as P. apply Z.le_antisymm.
    - apply least_exponent_spec; lra.
    - now apply guess_le, least_above.
  Qed.

  Lemma guess_refines i w (Q : number -> _ -> Prop) :
    Q (Finite (guess beta i)) w -> wp (py_guesses_guess (Finite beta) i) w Q.
  Proof.
    intros H. unfold py_guesses_guess. steps. need by reflexivity. steps.
    need by (simpl; destruct Rlt_dec; [reflexivity | lra]). now steps.
  Qed.

  Lemma least_exponent_refines x w (Q : Z -> _ -> Prop) : 0 < x ->
    Q (least_exponent beta x) w -> wp (py_guesses_least_exponent (Finite beta) (Finite x)) w Q.
  Proof.
    intros Hx H. unfold py_guesses_least_exponent. steps. need by reflexivity. steps.
    need by (simpl; repeat destruct Rlt_dec; [reflexivity | lra ..]). steps.
    need by reflexivity. fold (least_exponent beta x).
    pose proof (least_above x Hx). pose proof (least_below x Hx).
    do 2 (steps; apply (wp_while (fun _ i w' => i = least_exponent beta x /\ w' = w) 0); [easy|];
          intros ? ? ? [-> ->]; steps; apply guess_refines; compare_floats L;
          try (exfalso; numbers; fail); clear L).
    now steps.
  Qed.

  Lemma halved x : float_div (Finite x) (float_of 2) = Some (Finite (x / 2)).
  Proof. simpl. destruct Rlt_dec; [easy | lra]. Qed.

  Variables d_min d_max : R.
  Hypothesis range_ok : 0 < d_min <= d_max.
  Definition lowest := (least_exponent beta (d_min / 2) - 1)%Z.
  Definition highest := least_exponent beta d_max.

  Lemma guesses_range : guesses beta d_min d_max = map (guess beta) (range lowest (highest + 1)).
  Proof. unfold range. now rewrite map_map. Qed.

  Lemma guesses_refines w (Q : list number -> _ -> Prop) :
    Q (map Finite (guesses beta d_min d_max)) w ->
    wp (py_guesses_guesses (Finite beta) (Finite d_min) (Finite d_max)) w Q.
  Proof.
    intros H. unfold py_guesses_guesses, py_guesses_exponents. steps. need by apply halved.
    do 2 (steps; apply least_exponent_refines; [lra|]). steps.
    apply (wp_collect_pure (fun i => [Finite (guess beta i)])).
    - intros i _. steps. apply guess_refines. now steps.
    - steps. now rewrite guesses_range, map_map, <- flat_map_one in H.
  Qed.

  (** Every guess that the ladder stands for. *)
  Definition wide (grows : bool) : list number :=
    let powers := map Finite (guesses beta d_min d_max) in
    if grows then Finite 0 :: powers ++ [Infinite] else powers.

  Lemma in_powers c : In c (wide false) <->
    exists i, c = Finite (guess beta i) /\ (lowest <= i <= highest)%Z.
  Proof.
    unfold wide. rewrite guesses_range, map_map, in_map_iff. setoid_rewrite in_range.
    split; intros (i & ? & ?); exists i; (split; [easy | lia]).
  Qed.

  Lemma in_wide c : In c (wide true) <-> c = Finite 0 \/ c = Infinite \/ In c (wide false).
  Proof. simpl. rewrite in_snoc. intuition. Qed.

  Lemma wide_nonnegative grows c : In c (wide grows) -> Finite 0 <=n c.
  Proof.
    assert (P : In c (wide false) -> Finite 0 <=n c).
    { intros (i & -> & _)%in_powers. now apply Rlt_le, guess_positive. }
    destruct grows; [intros [->|[->|]]%in_wide; auto; numbers | easy].
  Qed.

  Lemma wide_rising grows : rising (wide grows).
  Proof.
    assert (S : rising (wide false)).
    { unfold wide, guesses. rewrite map_map. generalize 0%nat.
      induction (Z.to_nat _) as [|n IH]; intros s; constructor; [apply IH|].
      apply Forall_forall. intros c (j & <- & ?%in_seq)%in_map_iff. simpl. rewrite guess_le. lia. }
    destruct grows; [|easy]. constructor.
    - apply sorted_app. split; [easy|]. split; [repeat constructor|].
      intros a b (i & -> & _)%in_powers [<-|[]]. easy.
    - apply Forall_forall. intros c [(i & -> & _)%in_powers| ->]%in_snoc; [|easy].
      now apply Rlt_not_le, guess_positive.
  Qed.

  Lemma powers_begin : exists rest, guesses beta d_min d_max = guess beta lowest :: rest.
  Proof.
    pose proof (first_lt_last beta beta_positive d_min d_max range_ok). unfold guesses.
    destruct (Z.to_nat _) eqn:E; [lia|]. simpl. rewrite Z.add_0_r. eauto.
  Qed.

  Lemma lowest_small : 0 < 2 * guess beta lowest < d_min.
  Proof.
    pose proof (least_below (d_min / 2)). pose proof (guess_positive beta beta_positive lowest).
    unfold lowest in *. lra.
  Qed.

  (** * The two computations of `Ladder._fill`, between the neighbours a and b *)

  Section Gap.
    Variables (front gap back : list number) (a : R) (b : number).
    Hypothesis split : wide true = front ++ Finite a :: gap ++ b :: back.

    Let in_gap c : In c gap <-> In c (wide true) /\ Finite a <n c /\ c <n b.
    Proof. rewrite split. apply rising_gap. rewrite <- split. apply wide_rising. Qed.

    Let a_is : a = 0 \/ exists i, a = guess beta i /\ (lowest <= i)%Z.
    Proof.
      assert (H : In (Finite a) (wide true)) by (rewrite split; apply in_elt).
      apply in_wide in H as [[= ->]|[[=]|(i & [= ->] & ? & _)%in_powers]]; eauto.
    Qed.

    Let b_is : Finite a <n b /\ (b = Infinite \/ exists j, b = Finite (guess beta j)).
    Proof.
      assert (S := wide_rising true). rewrite split in S.
      assert (L : Finite a <n b) by (apply (rising_around _ _ _ S), in_elt). split; [easy|].
      assert (H : In b (wide true)) by (rewrite split; member).
      apply in_wide in H as [->|[->|(j & -> & _)%in_powers]]; eauto.
      destruct a_is as [->|(i & -> & _)]; [|pose proof (guess_positive beta beta_positive i)];
        exfalso; numbers.
    Qed.

    Let gap_power c : In c gap -> exists i, c = Finite (guess beta i).
    Proof.
      intros ([->|[->|(i & -> & _)%in_powers]]%in_wide & ? & ?)%in_gap; eauto; exfalso.
      - destruct a_is as [->|(i & -> & _)]; [|pose proof (guess_positive beta beta_positive i)];
          numbers.
      - destruct b; numbers.
    Qed.

    Lemma no_room : twice b <=n Finite ((2 + 3 * beta) * a) -> gap = [].
    Proof.
      intros H. destruct gap as [|c ?] eqn:E in |- *; [easy|]. exfalso.
      assert (Hc : In c gap) by (rewrite E; now left). destruct (gap_power c Hc) as [m ->].
      apply in_gap in Hc as (_ & Ha & Hb). destruct b_is as [_ [->|[j ->]]]; [easy|]. numbers.
      pose proof (guess_positive beta beta_positive j).
      destruct a_is as [->|(i & -> & _)]; [lra|]. rewrite guess_le in Ha, Hb.
      assert (L : guess beta (i + 1 + 1) <= guess beta j) by (apply guess_le; lia).
      rewrite !guess_next in L by easy. pose proof (guess_positive beta beta_positive i).
      assert (0 < beta * guess beta i) by nra. nra.
    Qed.

    Lemma newcomer s l e : d_min <= s <= l -> l <= d_max ->
      Finite ((2 + 3 * beta) * a) <n twice b -> Finite s <=n twice b -> 2 * a < l ->
      a <= 0 /\ e = (least_exponent beta (s / 2) - 1)%Z \/
      0 < a /\ e = Z.max (least_exponent beta (s / 2) - 1) (least_exponent beta a + 1) ->
      exists under over, gap = under ++ Finite (guess beta e) :: over /\
                         (under = [] \/ 2 * guess beta e < s).
    Proof.
      intros Hs Hl Hroom Hsb Hal He.
      pose proof (least_below (s / 2) ltac:(lra)) as Hbelow.
      pose proof (least_mono (d_min / 2) (s / 2) ltac:(lra)).
      pose proof (least_mono (s / 2) d_max ltac:(lra)).
      assert (G : (lowest <= e <= highest)%Z /\ a < guess beta e /\ Finite (guess beta e) <n b /\
                  (2 * guess beta e < s \/ a = guess beta (e - 1))).
      { assert (Hfirst : Finite (guess beta (least_exponent beta (s / 2) - 1)) <n b)
          by (destruct b; numbers).
        destruct a_is as [->|(i & -> & Hi)].
        - destruct He as [[_ ->]|[]]; [|lra]. unfold lowest, highest.
          repeat split; auto using guess_positive; lia || lra.
        - pose proof (guess_positive beta beta_positive i). destruct He as [[]|[_ ->]]; [lra|].
          rewrite least_of_guess, guess_lt. pose proof (least_above d_max ltac:(lra)).
          assert (i < highest)%Z by (apply guess_lt; unfold highest; lra).
          split; [unfold lowest, highest in *; lia|]. split; [lia|].
          apply Z.max_case; [split; [easy | lra]|]. split; [|right; f_equal; lia].
          rewrite guess_next by easy. destruct b; numbers. }
      destruct G as (Hrange & Ha & Hb & Hlow).
      assert (Hin : In (Finite (guess beta e)) gap).
      { apply in_gap. split; [apply in_wide; rewrite in_powers; eauto 6 | split; numbers]. }
      apply in_split in Hin as (under & over & E). exists under, over. split; [easy|].
      destruct Hlow as [|Hnext]; [now right|]. destruct under as [|c under]; [now left|]. exfalso.
      assert (Hc : In c gap) by (rewrite E; now left). destruct (gap_power c Hc) as [m ->].
      apply in_gap in Hc as (_ & Hc & _). assert (S := wide_rising true).
      rewrite split, E in S. apply sorted_app in S as (_ & [S _]%StronglySorted_inv & _).
      apply sorted_app in S as (S%rising_around & _). specialize (proj1 S _ (or_introl eq_refl)).
      simpl in *. rewrite Hnext, guess_le in Hc. rewrite guess_le. lia.
    Qed.
  End Gap.
End Powers.

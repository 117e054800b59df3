(** What holds of the model's guess γ after a stream, also if γ is 0 or ∞. *)

From KCenter Require Export Source.Six.Prices.
From KCenter Require Import Six.Answers.

Section Verdicts.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat).
  Implicit Types s : list (call X).

  Definition held s (gamma : number) : sets X := sets_after (near d gamma) k true s.

  Lemma held_snoc s c gamma :
      held (s ++ [c]) gamma = advance (near d gamma) k true (held s gamma) c.
  Proof. apply fold_left_app. Qed.

  Hypothesis is_metric : metric d.

  Lemma held_sound s gamma : valid s -> Finite 0 <=n gamma ->
    sound (near d gamma) k true (arrivals s) (now s) (held s gamma).
  Proof. intros. apply sound_after; [|easy]. intros. now apply Requests.near_refl. Qed.

  Lemma held_small H s gamma : valid s -> Finite 0 <=n gamma -> Six.ordered H s ->
    size (held s gamma) <= Six.room k H (peak s).
  Proof.
    intros V Hgamma O. assert (S := held_sound s gamma V Hgamma).
    assert (length (R (held s gamma)) <= length (active s))
      by (apply NoDup_incl_length; [apply S | eapply R_active, S]).
    destruct S as [S ? _ _ _ ?]. pose proof (A_le_R _ _ _ S). pose proof (active_le_peak s).
    assert (length (R (held s gamma)) <= 2 * (k + 1) + H).
    { apply (few_representatives (near d gamma) k _ (arrivals s) (now s)); auto using serials. }
    unfold size, Six.room. lia.
  Qed.

  Lemma always_ordered s : valid s -> Six.ordered (length (arrivals s)) s.
  Proof. intros V p q _ H%(in_map serial) ?. rewrite serials, in_seq in H by easy. lia. Qed.

  Lemma verdicts_right s d_min d_max gamma : valid s ->
    distances_between d d_min d_max (arrivals s) ->
    (0 < gamma)%R -> verdict_ok d k 6 (verdicts d k (held s)) d_min (active s) gamma.
  Proof.
    intros V [_ D] Hgamma. unfold verdict_ok, verdicts.
    assert (S := held_sound s (Finite gamma) V ltac:(simpl; lra)).
    change (near d (Finite gamma)) with (within d gamma) in *. set (g := held _ _) in *.
    assert (Hrefl := fun x => within_refl d is_metric gamma x Hgamma).
    assert (HR := R_active _ _ _ _ _ S).
    destruct (attempt_spec _ k (within_sym d is_metric gamma) g Hrefl) as [[L ->]|[L H]].
    { split; [eapply A_active, S|]. split; [|apply S]. destruct S. lengths. }
    destruct (fst (attempt _ k g)) as [C|W] eqn:E.
    - destruct H as (Hincl & ? & Hapart & Hcovers). split; [eauto using incl_tran|].
      split; [eapply separated_NoDup; eauto|]. split; [easy|].
      enough (G : forall x, In x (active s) -> exists c, In c (map place C) /\
                    (d (place x) c <= 6 * gamma /\ (2 * gamma < d_min -> d (place x) c <= 0))%R)
        by (split; [|intros ?]; intros x (c & ? & ? & ?)%G; eauto).
      intros x [Hx ?]%in_active. destruct S as [S _ _ _ Hcovered _].
      destruct (Hcovered x Hx) as (a & q & Ha & Hq & Hax & Haq & _); [split; auto|].
      destruct (Hcovers q Hq) as (c & Hc & Hqc). exists (place c). split; [now apply in_map|].
      apply Hincl in Hc. apply (R_seen _ _ _ S) in Hq, Hc. apply within_true in Hax, Haq, Hqc.
      pose proof (D a x Ha Hx). pose proof (D a q Ha Hq). pose proof (D q c Hq Hc).
      destruct is_metric as (_ & Hsym & Htriangle). pose proof (Hsym (place a) (place x)).
      pose proof (Htriangle (place x) (place a) (place c)).
      pose proof (Htriangle (place a) (place q) (place c)). lra.
    - destruct H as (? & ? & ?). split; [eauto using incl_tran|]. split; [|easy].
      unfold attempt in E. destruct (Nat.ltb_spec k (length (A g))); [lia|].
      assert (length (@nil (item X)) <= k) as Hroom by apply Nat.le_0_l. clear - E Hroom.
      revert E Hroom. generalize (@nil (item X)). induction (R g) as [|q rest IH]; [easy|].
      intros C. cbn [greedy]. destruct served as [found v].
      destruct (Nat.ltb_spec k (length (if found then C else C ++ [q]))).
      + intros [= <-] ?. destruct found; lengths.
      + specialize (IH (if found then C else C ++ [q])). destruct greedy. auto.
  Qed.
End Verdicts.

(** The statements of Section 3 but the ratio and the remark. Each guess of a run has gone through
    a legal history, so they are read off from Histories.v. Lemma 3.7 is one more induction: the
    charges to a point and its budget add up to at most k+1. *)

From Coq Require Import Reals Lra.
From KCenter Require Export Two.Answers.

Lemma charges_bound {X} (d : X -> X -> R) k gamma x past :
  (forall a, within d gamma a a = true) -> 1 <= k -> legal past ->
  let n := charges d k gamma x past in
  n <= k + 1 /\ (inserts past <= serial x -> n = 0) /\
  forall y, In y (alive past) -> same x y = true ->
    n + budget (within d gamma) k (C (held (after d k gamma past))) y <= k + 1.
Proof.
  intros Hrefl Hk. cbv zeta. change (after d k gamma) with (replay (within d gamma) k true).
  induction past as [|e past IH]; intros Hlegal; [simpl; repeat split; easy || lia|].
  assert (Hpast := legal_past [e] _ Hlegal). destruct (IH Hpast) as (Hbound & Hunborn & Hbudget).
  assert (Hstep := fun y => point_step _ k Hrefl Hk e past y Hlegal). cbv zeta in Hstep.
  assert (Hsound := replay_sound _ k Hrefl Hk true). destruct e as [p|p]; cbn [charges inserts].
  - split; [easy|]. split; [lia|]. intros y Hy Hsame. pose proof Hy as [Hold| ->]%in_snoc.
    + specialize (Hbudget y Hold Hsame). destruct (Hstep y Hold Hy) as (_ & ? & _). lia.
    + apply Nat.eqb_eq in Hsame. rewrite Hunborn by (destruct Hlegal; lia).
      apply newcomer_weights; [easy|]. eapply centers_few, Hsound, Hlegal.
  - assert (Hstays : incl (alive (Delete p :: past)) (alive past)) by apply incl_filter.
    change (after d k gamma) with (replay (within d gamma) k true).
    destruct (existsb _ _) eqn:E; cbn [Nat.b2n].
    + apply existsb_exists in E as (z & Hexposed & Hxz).
      assert (Hz : In z (alive past)).
      { rewrite <- (proj2 (Hsound _ Hpast)). now apply (exposed_points p). }
      specialize (Hbudget z Hz Hxz). apply Nat.eqb_eq in Hxz.
      split; [unfold budget in Hbudget; lia|]. split; [apply alive_serial in Hz; [lia | easy]|].
      intros y Hy Hxy%Nat.eqb_eq. assert (y = z) as ->.
      { apply (distinct_same _ _ _ (alive_distinct _ Hpast)); auto. apply Nat.eqb_eq. congruence. }
      destruct (Hstep z Hz Hy) as (_ & _ & H). specialize (H p eq_refl Hexposed). lia.
    + split; [easy|]. split; [easy|]. intros y Hy Hsame.
      specialize (Hbudget y (Hstays y Hy) Hsame).
      destruct (Hstep y (Hstays y Hy) Hy) as (_ & ? & _). lia.
Qed.

(** Of the metric and Γ, these statements need only that a point is in reach of itself. *)
Lemma always_by_reflexivity
  (claim : forall X, (X -> X -> R) -> nat -> R -> list R -> list (call X) -> Prop) :
  (forall X d k eps Γ s, metric d -> 1 <= k -> valid s ->
     (forall gamma, In gamma Γ -> (0 < gamma)%R) ->
     (forall gamma, In gamma Γ -> forall a, within d gamma a a = true) -> claim X d k eps Γ s) ->
  always claim.
Proof.
  intros H X d k eps d_min d_max s Hd Hk Heps Hs _.
  assert (forall gamma, In gamma (guesses (eps / 2) d_min d_max) -> (0 < gamma)%R)
    by (apply guesses_positive; lra).
  apply H; auto using within_refl.
Qed.

Theorem time_steps_holds : time_steps.
Proof.
  intros X d k eps d_min d_max s _ _ _ Hs _. split; apply (run_spec (within d) k true _ s Hs).
Qed.

Theorem lemma_3_2_holds : lemma_3_2.
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s _ Hk Hs _ Hrefl gamma later past Hgamma E g near.
  apply run_legal in E; [|easy].
  assert (sound (within d gamma) k past g) as [(H & Hroom & Hfull) Hperm]
    by (apply replay_sound; auto).
  assert (Hfar : forall cs u x c, placed (within d gamma) cs u ->
    In x u -> In c (centers cs) -> ~ near x c).
  { intros cs u x c Hcs Hx%(placed_far _ _ _ _ Hcs) Hc Hnear%within_true.
    rewrite far_iff in Hx. apply Hx in Hc. unfold reaches in Hc. congruence. }
  unfold C. rewrite map_length. repeat (split; [assumption|]). split; [eauto|].
  intros front own back HD. rewrite HD in H. apply placed_app in H as (Hfront & Hown & Hnear & _).
  split; [easy|]. intros x Hx. split; [now apply within_true, Hnear|].
  intros c Hc. apply (Hfar _ _ _ _ Hfront); [simpl; auto with datatypes | now apply in_map].
Qed.

Theorem lemma_3_4_holds : lemma_3_4.
Proof.
  apply always_by_reflexivity.
  intros X d k _ Γ s _ Hk Hs _ Hrefl gamma x later between past Hgamma E Hx.
  apply run_legal in E; [|easy]. induction between as [|e between IH]; [easy|]. intros Hkept.
  apply stays_vanishing; [auto | easy | easy | simpl in Hkept; tauto|].
  apply IH; [now apply (legal_past [e]) | simpl in Hkept; tauto].
Qed.

Theorem lemma_D_1_holds : lemma_D_1.
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s _ Hk Hs _ Hrefl gamma later e past i U' Hgamma E.
  apply run_legal in E; [|easy]. apply reclustered_vanish; auto.
Qed.

Theorem lemma_3_7_holds : lemma_3_7.
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s _ Hk Hs _ Hrefl gamma x Hgamma.
  apply charges_bound; auto. apply (run_spec (within d) k true Γ s Hs).
Qed.

Lemma guess_costs : always (fun X d k eps Γ s =>
  forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
    let n := length (arrivals s) in
    operations (reclustering_work l) <= 6 * n * (k + 1) /\
    operations (insert_work l) <= n * (k + 2) /\
    operations (delete_work l) <= n * (7 * k + 9) /\
    distance_calls (guess_work l) <= n * (6 * k + 2)).
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s _ Hk Hs _ Hrefl gamma l H.
  apply run_guess in H as (Hgamma & past & -> & Hlegal & _ & <-); [|easy].
  assert (H := replay_solvent _ k (Hrefl _ Hgamma) Hk _ Hlegal). unfold solvent, guess_work in *.
  cbn [distance_calls add_work]. lia.
Qed.

Theorem proposition_3_5_holds : proposition_3_5.
Proof.
  intros X d k eps d_min d_max s ? ? ? ? ?. now apply (guess_costs X d k eps d_min d_max s).
Qed.

Theorem proposition_3_6_holds : proposition_3_6.
Proof.
  intros X d k eps d_min d_max s ? ? ? ? ?. now apply (guess_costs X d k eps d_min d_max s).
Qed.

Theorem proposition_3_8_holds : proposition_3_8.
Proof.
  intros X d k eps d_min d_max s ? ? ? ? ? gamma l Hl.
  apply (guess_costs X d k eps d_min d_max s) in Hl; [lia | easy ..].
Qed.

Theorem theorem_3_9_holds : theorem_3_9.
Proof.
  intros X d k eps d_min d_max s Hd Hk Heps Hs Hrange.
  assert (H := guess_costs X d k eps d_min d_max s Hd Hk Heps Hs Hrange). split; [|apply H].
  rewrite <- Nat.mul_assoc. apply all_work_le; [easy .. |].
  intros gamma l Hl%H. unfold guess_work. rewrite !operations_add. lia.
Qed.

Theorem theorem_3_10_holds : theorem_3_10.
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s _ Hk Hs _ Hrefl.
  rewrite <- (run_size (within d) k true Γ s Hs). apply query_work.
  intros gamma l (Hgamma & past & -> & Hlegal & _)%run_guess; [|easy].
  apply (replay_sound _ k (Hrefl _ Hgamma) Hk true _ Hlegal).
Qed.

Theorem theorem_3_11_holds : theorem_3_11.
Proof.
  apply always_by_reflexivity. intros X d k _ Γ s Hd Hk Hs Hpositive Hrefl.
  destruct (run_spec (within d) k true Γ s Hs) as ((HΓ & Hlegal & HQ & _) & <- & _).
  unfold stored. rewrite HΓ, (Permutation_length HQ). apply Nat.add_le_mono_l. clear HΓ HQ.
  set (past := steps _) in *. clearbody past. induction Γ as [|gamma Γ IH]; [easy|].
  simpl. apply Nat.add_le_mono; [|auto with datatypes].
  assert (H := replay_sound _ k (Hrefl gamma (or_introl eq_refl)) Hk true _ Hlegal).
  pose proof (centers_few _ _ _ _ _ H). rewrite (Permutation_length (proj2 H)).
  pose proof (NoDup_incl_length (centers_NoDup _ _ _ Hd _ _ H (Hpositive _ (or_introl eq_refl)))
                                (centers_alive _ _ _ _ _ H)).
  lia.
Qed.

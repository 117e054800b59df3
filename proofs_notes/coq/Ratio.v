(** The argument of Theorems 3.3 and 4.2: the guess below the answer's is less than the optimum. *)

From Coq Require Import Reals Lra.
From KCenter Require Export Facts Guesses.

Section Separated.
  Context {X : Type} (near : X -> X -> bool).

  Definition separated : list (item X) -> Prop :=
    ForallOrdPairs (fun p q => near (place p) (place q) = false).

  Lemma separated_snoc W p :
    separated W -> (forall w, In w W -> near (place w) (place p) = false) -> separated (W ++ [p]).
  Proof.
    induction 1 as [|w W Hw _ IH]; simpl; intros H; constructor; try now constructor.
    - apply Forall_app; auto.
    - apply IH; auto.
  Qed.

  Lemma separated_NoDup W : (forall x, near x x = true) -> separated W -> NoDup W.
  Proof.
    intros Hrefl. induction 1 as [|w W Hw _ IH]; constructor; auto.
    rewrite Forall_forall in Hw. intros H%Hw. congruence.
  Qed.
End Separated.

Section Ratio.
  Context {X : Type} (d : X -> X -> R).
  Hypothesis is_metric : metric d.
  Local Open Scope R_scope.

  Lemma distance_nonnegative x y : 0 <= d x y.
  Proof.
    destruct is_metric as (Hzero & Hsym & Htriangle).
    specialize (Htriangle x y x). rewrite Hzero, (Hsym y x) in Htriangle. lra.
  Qed.

  Lemma within_true gamma x y : within d gamma x y = true <-> d x y <= 2 * gamma.
  Proof. unfold within. now destruct Rle_dec. Qed.

  Lemma within_false gamma x y : within d gamma x y = false <-> 2 * gamma < d x y.
  Proof. rewrite <- not_true_iff_false, within_true. lra. Qed.

  Lemma within_sym gamma x y : within d gamma x y = within d gamma y x.
  Proof. unfold within. destruct is_metric as (_ & Hsym & _). now rewrite (Hsym x y). Qed.

  Lemma within_refl gamma x : 0 < gamma -> within d gamma x x = true.
  Proof. rewrite within_true. destruct is_metric as (-> & _). lra. Qed.

  (** More than k of the points are over 2γ apart. *)
  Definition refuted (k : nat) (gamma : R) (points : list (item X)) : Prop :=
    exists W, incl W points /\ (k < length W)%nat /\ separated (within d gamma) W.

  (** The pigeonhole principle: no center serves two separated points. *)
  Lemma separated_need_centers gamma radius W : radius <= gamma -> separated (within d gamma) W ->
    forall centers, covers d centers radius W -> (length W <= length centers)%nat.
  Proof.
    destruct is_metric as (_ & Hsym & Htriangle).
    intros Hradius. induction 1 as [|w W Hw _ IH]; intros centers H; [simpl; lia|].
    destruct (H w) as (c & (front & back & ->)%in_split & Hc); [now left|].
    enough (length W <= length (front ++ back))%nat by (rewrite app_length in *; simpl; lia).
    apply IH. intros p Hp. destruct (H p) as (c' & Hin & Hc'); [now right|].
    exists c'. split; [|easy]. apply in_elt_inv in Hin as [->|]; [|easy].
    rewrite Forall_forall in Hw. apply Hw, within_false in Hp.
    specialize (Htriangle (place w) c (place p)). rewrite (Hsym c) in Htriangle. lra.
  Qed.

  Lemma refuted_radius k gamma points centers radius :
    refuted k gamma points -> (length centers <= k)%nat -> covers d centers radius points ->
    gamma < radius.
  Proof.
    intros (W & Hincl & Hlength & HW) Hk H. apply Rnot_le_lt. intros Hle.
    enough (length W <= length centers)%nat by lia.
    apply (separated_need_centers gamma radius); auto. intros p Hp; auto.
  Qed.

  Lemma ratio_argument k beta factor d_min d_max below gamma above C points :
    0 < beta -> 0 <= factor -> 0 < d_min <= d_max ->
    guesses beta d_min d_max = below ++ gamma :: above ->
    (forall g, In g below -> refuted k g points) ->
    covers d C (factor * gamma) points ->
    (2 * gamma < d_min -> covers d C 0 points) ->
    forall rivals radius, (length rivals <= k)%nat -> covers d rivals radius points ->
      covers d C (factor * (1 + beta) * radius) points.
  Proof.
    intros Hbeta Hfactor Hrange E Hbelow Hcovers Hexact rivals radius Hk Hrivals p Hp.
    assert (0 <= factor * (1 + beta)) by nra.
    destruct below as [|lower below _] using rev_ind.
    - apply lowest_guess in E; auto. destruct (Hexact E p Hp) as (c & ? & ?).
      destruct (Hrivals p Hp) as (r & _ & ?). assert (H' := distance_nonnegative (place p) r).
      exists c. split; [easy | nra].
    - apply next_guess in E as ->; auto. destruct (Hcovers p Hp) as (c & ? & ?).
      assert (lower < radius) by (eapply refuted_radius; eauto; apply Hbelow, in_snoc; auto).
      exists c. split; [easy | nra].
  Qed.

  (** So a query, which passes over refuted guesses only, always answers. *)
  Lemma top_guess k beta d_min d_max everything points :
    0 < beta -> (1 <= k)%nat -> distances_between d d_min d_max everything ->
    incl points everything ->
    exists gamma, In gamma (guesses beta d_min d_max) /\ ~ refuted k gamma points.
  Proof.
    intros Hbeta Hk [Hrange H] Hincl.
    destruct (highest_guess beta Hbeta d_min d_max Hrange) as (gamma & Hin & Hgamma).
    exists gamma. split; [easy|].
    intros ([|p [|q W]] & HW & Hlength & Hsep); simpl in Hlength; try lia.
    inversion_clear Hsep as [|? ? Hpq _]. apply Forall_inv, within_false in Hpq.
    destruct (H p q); try (apply Hincl, HW; simpl; auto); lra.
  Qed.
End Ratio.

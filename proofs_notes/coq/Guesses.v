(** Γ rises by the factor 1+β, from below d_min/2 to at least d_max. *)

From Coq Require Import Reals Lra.
From KCenter Require Import Facts.
Local Open Scope R_scope.

Section Guesses.
  Variable beta : R.
  Hypothesis beta_positive : 0 < beta.

  Lemma ln_positive : 0 < ln (1 + beta).
  Proof. rewrite <- ln_1. apply ln_increasing; lra. Qed.

  Lemma guess_positive i : 0 < guess beta i.
  Proof. apply powerRZ_lt; lra. Qed.

  Lemma guess_next i : guess beta (i + 1) = (1 + beta) * guess beta i.
  Proof. unfold guess. rewrite powerRZ_add by lra. simpl; ring. Qed.

  Lemma least_exponent_rounds bound :
    IZR (least_exponent beta bound) - 1 < ln bound / ln (1 + beta)
      <= IZR (least_exponent beta bound).
  Proof.
    unfold least_exponent. rewrite minus_IZR.
    destruct (archimed (- (ln bound / ln (1 + beta)))); lra.
  Qed.

  Lemma least_exponent_spec bound i :
    0 < bound -> bound <= guess beta i <-> (least_exponent beta bound <= i)%Z.
  Proof.
    intros Hbound. assert (L := ln_positive). assert (H := least_exponent_rounds bound).
    unfold guess. rewrite powerRZ_Rpower by lra. unfold Rpower.
    set (x := ln bound / ln (1 + beta)) in *.
    assert (E : bound = exp (x * ln (1 + beta))).
    { rewrite <- (exp_ln bound) at 1 by easy. f_equal. unfold x. field. lra. }
    rewrite E at 1. split; intros Hi.
    - apply Z.lt_pred_le, lt_IZR. unfold Z.pred. rewrite plus_IZR.
      destruct (Rle_or_lt x (IZR i)); [lra|]. apply Rle_not_lt in Hi as []. apply exp_increasing.
      nra.
    - apply IZR_le in Hi. apply Rnot_lt_le. intros ?%exp_lt_inv. nra.
  Qed.

  Variables d_min d_max : R.
  Hypothesis range : 0 < d_min <= d_max.
  Let first := (least_exponent beta (d_min / 2) - 1)%Z.
  Let last := least_exponent beta d_max.
  Let Gamma := guesses beta d_min d_max.

  Lemma first_lt_last : (first < last)%Z.
  Proof.
    enough (least_exponent beta (d_min / 2) <= last)%Z by lia.
    apply least_exponent_spec; [lra|].
    enough (d_max <= guess beta last) by lra. apply least_exponent_spec; [lra | easy].
  Qed.

  Lemma guesses_length : length Gamma = Z.to_nat (last + 1 - first).
  Proof. unfold Gamma, guesses. now rewrite map_length, seq_length. Qed.

  Lemma guess_at below gamma above :
    Gamma = below ++ gamma :: above -> gamma = guess beta (first + Z.of_nat (length below)).
  Proof.
    intros E. assert (L := guesses_length). rewrite E, app_length in L. simpl in L.
    rewrite <- (nth_middle below above gamma (guess beta (first + Z.of_nat 0))), <- E at 1.
    unfold Gamma, guesses. fold first last.
    now rewrite (map_nth (fun n => guess beta (first + Z.of_nat n))), seq_nth by lia.
  Qed.

  Lemma guesses_positive gamma : In gamma Gamma -> 0 < gamma.
  Proof. intros (n & <- & _)%in_map_iff. apply guess_positive. Qed.

  Lemma lowest_guess gamma above : Gamma = gamma :: above -> 2 * gamma < d_min.
  Proof.
    intros ->%(guess_at []). enough (~ d_min / 2 <= guess beta (first + 0)) by (simpl; lra).
    rewrite least_exponent_spec by lra. lia.
  Qed.

  Lemma next_guess below lower gamma above :
    Gamma = (below ++ [lower]) ++ gamma :: above -> gamma = (1 + beta) * lower.
  Proof.
    intros E. rewrite (guess_at _ _ _ E). rewrite <- app_assoc in E.
    rewrite (guess_at _ _ _ E) at 2. rewrite <- guess_next, app_length. f_equal. simpl. lia.
  Qed.

  Lemma highest_guess : exists gamma, In gamma Gamma /\ d_max <= gamma.
  Proof.
    assert (H := first_lt_last). exists (guess beta last). split.
    - apply in_map_iff. fold first last. exists (Z.to_nat (last - first)).
      rewrite in_seq. split; [f_equal|]; lia.
    - apply least_exponent_spec; [lra | easy].
  Qed.

  (** The paper's O(log Δ / ε). *)
  Lemma guesses_few : INR (length Gamma) <= ln (2 * d_max / d_min) / ln (1 + beta) + 3.
  Proof.
    assert (H := first_lt_last). rewrite guesses_length, INR_IZR_INZ, Z2Nat.id by lia.
    unfold first, last. rewrite !minus_IZR, plus_IZR.
    replace (2 * d_max / d_min) with (d_max * / (d_min / 2)) by (field; lra).
    rewrite ln_mult, ln_Rinv by (try apply Rinv_0_lt_compat; lra).
    destruct (least_exponent_rounds d_max), (least_exponent_rounds (d_min / 2)). lra.
  Qed.
End Guesses.

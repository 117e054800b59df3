(** Delete keeps the invariant and the other points, even if p is not next to expire. *)

From KCenter Require Export Two.Deletion.

Section Removal.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall a, near a a = true.

  Lemma delete_anytime p g : fits near k 0 g -> distinct (points g) -> In p (points g) ->
    let g' := fst (delete near k p g) in
    fits near k 0 g' /\ Permutation (points g) (p :: points g').
  Proof.
    intros Hfits Hdistinct Hp. destruct (around p (D g)) as [[[front own] back]|] eqn:E.
    - unfold delete. rewrite E. destruct (reassign near k _ _ _) as [later v] eqn:R.
      eapply mid_sets in R as [Hmid Hperm]; eauto.
      apply (promote_spec near k near_refl) in Hmid;
        [|now apply (distinct_perm Hperm), NoDup_cons_iff in Hdistinct].
      destruct (promote near _) as [g' w], Hmid as (? & [Hperm' _] & _).
      split; [easy | now rewrite Hperm, <- Hperm'].
    - eapply (delete_member near k) in E; eauto. destruct (delete near k p g). split; apply E.
  Qed.
End Removal.

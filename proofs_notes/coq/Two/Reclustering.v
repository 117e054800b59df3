(** One call of Reclustering.

    Over half of the dissolved points are persistent, and all end up vanishing. So the fall in
    persistence pays for the call, and Equation 2 is false everywhere afterwards: in the new
    clusters for lack of persistent points, and in the earlier ones because it was before. *)

From KCenter Require Export Two.Loops.

Section Balance.
  Context {X : Type}.
  Implicit Types cs front back : list (cluster X).

  Notation "#P cs" := (length (flat_map P cs)) (at level 10).
  Notation "#V cs" := (length (flat_map V cs)) (at level 10).

  (** Equation 2 fails at each of cs, if p persistent and v vanishing points come after them. *)
  Fixpoint balanced cs (p v : nat) : Prop :=
    match cs with [] => True | _ :: later => #P cs + p <= #V cs + v /\ balanced later p v end.

  Lemma contents_length cs : length (contents cs) = #P cs + #V cs.
  Proof.
    induction cs as [|own cs IH]; [easy|]. simpl. rewrite !app_length, IH.
    rewrite (Permutation_length (filter_split (precedes (center own)) (members own))), app_length.
    unfold P, V. lia.
  Qed.

  Lemma balanced_app front back p v :
    balanced (front ++ back) p v <->
    balanced front (#P back + p) (#V back + v) /\ balanced back p v.
  Proof.
    induction front as [|own front IH]; simpl; [tauto|].
    rewrite IH, !flat_map_app, !app_length. intuition lia.
  Qed.

  Lemma balanced_mono cs p v p' v' : balanced cs p v -> p' <= p -> v <= v' -> balanced cs p' v'.
  Proof. induction cs; simpl; intuition lia. Qed.

  Lemma balanced_vanishing cs v : #P cs = 0 -> balanced cs 0 v.
  Proof.
    induction cs as [|own cs IH]; simpl; [easy|]. rewrite app_length. split; [|apply IH]; lia.
  Qed.

  Lemma first_unbalanced_spec cs u :
    let '(first, p, v) := first_unbalanced cs u in
    p = #P cs /\ v = #V cs + u /\
    match first with
    | None => balanced cs 0 u
    | Some i => i < length cs /\ #V (skipn i cs) + u < #P (skipn i cs) /\
                balanced (firstn i cs) (#P (skipn i cs)) (#V (skipn i cs) + u)
    end.
  Proof.
    induction cs as [|own cs IH]; [easy|]. cbn [first_unbalanced].
    destruct (first_unbalanced cs u) as [[first p] v], IH as (-> & -> & H).
    split; [simpl; now rewrite app_length|]. split; [simpl; rewrite app_length; lia|].
    destruct (Nat.ltb_spec (length (V own) + (#V cs + u)) (length (P own) + #P cs)) as [L|L];
      [|destruct first as [i|]]; simpl; rewrite !app_length; [lia | | intuition lia].
    rewrite <- (firstn_skipn i cs), !flat_map_app, !app_length in L. intuition lia.
  Qed.
End Balance.

Section Reclustering.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall a, near a a = true.
  Notation fits := (fits near k).
  Notation persistents := (weigh (persistence near)).

  Definition reclustered g (result : sets X * tally) : Prop :=
    let (g', w) := result in
    fits 0 g' /\ eased near k g g' /\ balanced (D g') 0 (length (U g')) /\
    (forall i U', dissolved g = Some (i, U') -> incl U' (vanishing g')) /\
    distance_calls w + 2 * k * persistents g' <= 2 * k * persistents g /\
    operations w + 4 * (k + 1) * persistents g' <= k + 1 + 4 * (k + 1) * persistents g.

  Lemma reclustering_spec g :
    fits 0 g -> distinct (points g) -> reclustered g (reclustering near k g).
  Proof.
    unfold reclustered. destruct g as [cs u]. intros Hfits Hdistinct.
    pose proof Hfits as (H & Hroom & _).
    assert (F := first_unbalanced_spec cs (length u)).
    unfold reclustering, dissolved. cbn [D U] in *.
    destruct (first_unbalanced cs (length u)) as [[[i|] p] v], F as (_ & _ & F).
    2: { split; [easy|]. split; [apply eased_refl|]. repeat split; try easy; count. }
    destruct F as (Hi & Hmost & Hbalanced).
    assert (E := firstn_skipn i cs). assert (L := firstn_length_le cs (Nat.lt_le_incl _ _ Hi)).
    revert E L Hmost Hbalanced. generalize (firstn i cs) (skipn i cs).
    intros front back <- <- Hmost Hbalanced.
    set (U' := u ++ contents back).
    assert (HU : Permutation (points (Sets back u)) U') by apply Permutation_app_comm.
    assert (Hsize : length U' = length u + length (contents back)) by apply app_length.
    rewrite points_app in Hdistinct.
    apply distinct_app in Hdistinct as [_ Hdistinct%(distinct_perm HU)].
    assert (R := rebuild_spec near k near_refl (k - length front) (length front) _
                              ltac:(lia) Hdistinct).
    destruct (rebuild near _ U') as [r w], R as (Hr & Hperm & Hsafe & Hdistances & Hoperations).
    setoid_rewrite <- Hperm in Hsafe.
    destruct (replace_spec near k _ _ _ _ H Hr ltac:(now rewrite HU) Hsafe) as [Hfits' Heased].
    assert (Hnone : length (flat_map P (D r)) = 0).
    { rewrite <- (weigh_persistence near) by apply Hr. unfold weigh, persistence.
      rewrite sum_count, filter_none; auto using unthreatened_vanishes. }
    assert (Hsize' := Permutation_length Hperm). unfold points in Hsize'.
    rewrite app_length in Hsize'. rewrite contents_length in Hsize, Hsize'.
    split; [easy|]. split; [easy|]. split; [|split].
    - apply balanced_app. split; [|now apply balanced_vanishing].
      apply (balanced_mono _ _ _ _ _ Hbalanced); simpl; lia.
    - intros ? ? [= _ <-] x Hx. rewrite <- Hperm in Hx.
      assert (Hv : In x (vanishing r))
        by (apply (in_vanishing near); [apply Hr | auto using unthreatened_vanishes]).
      unfold vanishing in *; simpl. rewrite flat_map_app, <- app_assoc. auto with datatypes.
    - rewrite !weigh_persistence by (apply Hfits' || apply H). cbn [D].
      rewrite !flat_map_app, !(app_length (flat_map P front)), Hnone.
      assert ((k - length front) * length U' <= k * (2 * length (flat_map P back)))
        by (apply Nat.mul_le_mono; lia).
      count.
  Qed.
End Reclustering.

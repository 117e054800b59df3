(** One call of Delete, before Reclustering, for the point p that is next to expire.

    If p is no center, no other point notices. If it is center i, let W count the vanishing points
    from cluster i on. Each loses a unit of budget. Equation 2 is false, so there are at most W
    persistent points from i on: these bound the members that move, and the credit that renaming
    creates. U then holds at most W points, and those that have just lost their persistence (E9). *)

From KCenter Require Export Two.Reclustering.

Section Deletion.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall a, near a a = true.
  Implicit Types (p x : item X) (cs : list (cluster X)) (g : sets X).
  Notation placed := (placed near).
  Notation fits := (fits near k).
  Notation persistence := (persistence near).
  Notation credit := (credit near k).
  Notation budget := (budget near k).

  Lemma around_spec p cs :
    match around p cs with
    | Some (front, own, back) => cs = front ++ own :: back /\ same (center own) p = true
    | None => forall own, In own cs -> same (center own) p = false
    end.
  Proof.
    induction cs as [|c cs IH]; simpl; [easy|]. destruct (same (center c) p) eqn:E; [easy|].
    destruct (around p cs) as [[[front own] back]|]; [now destruct IH as [-> ?]|].
    intros own [<-|]; auto.
  Qed.

  Lemma exposed_points p g : incl (exposed p g) (points g).
  Proof.
    unfold exposed, points. assert (A := around_spec p (D g)).
    destruct (around p (D g)) as [[[front own] back]|]; [|easy]. destruct A as [-> _].
    rewrite flat_map_app, <- app_assoc. apply incl_appr, incl_app_app; [|easy].
    intros x (c & Hc & [Hx _]%filter_In)%in_flat_map. apply in_flat_map; eauto.
  Qed.

  (** What a call does to the sets, and to each point that stays. *)
  Definition deletes p g g' : Prop :=
    fits 0 g' /\ Permutation (points g) (p :: points g') /\
    forall x, In x (points g') ->
      persistence (C g') x <= persistence (C g) x /\ budget (C g') x <= budget (C g) x /\
      (In x (exposed p g) -> budget (C g') x < budget (C g) x).

  Definition distance_reserve g : nat := weigh credit g + 2 * weigh budget g + weigh persistence g.
  Definition work_reserve g : nat := weigh credit g + 5 * weigh budget g + 3 * weigh persistence g.

  (** The call is at worst linear, and the reserves pay for it if Equation 2 was false. *)
  Definition paid g g' (w : tally) : Prop :=
    operations w <= k + 2 + (k + 4) * length (points g') /\
    (balanced (D g) 0 (length (U g)) ->
     distance_calls w + distance_reserve g' <= distance_reserve g /\
     operations w + work_reserve g' <= k + 2 + work_reserve g).

  Variables (p : item X) (g : sets X).
  Hypothesis g_fits : fits 0 g.
  Hypothesis g_distinct : distinct (points g).
  Hypothesis p_held : In p (points g).
  Hypothesis p_next : forall x, In x (points g) -> same x p = false -> precedes p x = true.

  Let strip := map (fun c => Cluster (center c) (without p (members c))).

  Lemma strip_points cs u : contents (strip cs) ++ without p u = without p (contents cs ++ u).
  Proof.
    induction cs as [|c cs IH]; [easy|]. simpl. rewrite <- !app_assoc, IH.
    symmetry. apply filter_app.
  Qed.

  Lemma strip_placed cs u : (forall own, In own cs -> same (center own) p = false) ->
    placed cs u -> placed (strip cs) (without p u).
  Proof.
    induction cs as [|c cs IH]; [easy|]. simpl. rewrite strip_points. setoid_rewrite in_without.
    intuition.
  Qed.

  Lemma delete_member : around p (D g) = None ->
    let (g', w) := delete near k p g in deletes p g g' /\ paid g g' w.
  Proof.
    intros E. assert (A := around_spec p (D g)). unfold delete, deletes, exposed. rewrite E in *.
    fold strip. set (g' := Sets _ _). destruct g_fits as (H & Hroom & Hfull).
    assert (HC : C g' = C g) by apply map_map.
    assert (Hperm : Permutation (points g) (p :: points g')).
    { unfold points at 2; simpl. rewrite strip_points. now apply without_perm. }
    split; [split; [|now rewrite HC]|].
    - split; [now apply strip_placed|]. simpl. unfold strip. rewrite map_length.
      split; [easy|]. intros Hu. apply Hfull. now destruct (U g).
    - unfold paid, distance_reserve, work_reserve, weigh. rewrite HC, !(sum_perm _ Hperm).
      cbn [sum]. count.
  Qed.

  (** * Lines 3.5 to 3.17 *)

  Section Center.
    Variables (front back : list (cluster X)) (own : cluster X) (later : sets X) (v : tally).
    Hypothesis found : around p (D g) = Some (front, own, back).
    Let xs := without p (members own).
    Hypothesis reassigned : reassign near k (1 + length front) xs (Sets back (U g)) = (later, v).
    Let mid := Sets (front ++ D later) (U later).
    Let W := length (exposed p g).

    Lemma found_center : D g = front ++ own :: back /\ center own = p.
    Proof.
      assert (A := around_spec p (D g)). rewrite found in A.
      destruct A as [E Hsame]. split; [easy|].
      apply (distinct_same _ _ _ g_distinct); auto. apply in_or_app. left.
      apply (placed_centers _ _ _ (proj1 g_fits)), in_map. rewrite E. apply in_elt.
    Qed.

    Lemma parts :
      placed front (members own ++ points (Sets back (U g))) /\
      placed [own] (points (Sets back (U g))) /\ fits (1 + length front) (Sets back (U g)) /\
      Permutation (members own) (p :: xs) /\
      points g = contents front ++ members own ++ points (Sets back (U g)).
    Proof.
      destruct found_center as [E Hp]. assert (H : fits 0 (Sets (D g) (U g))) by exact g_fits.
      rewrite E in H. apply fits_split in H as [Hfront [Hown Hback]%(fits_split _ _ _ [own])].
      unfold points in Hfront; simpl in Hfront. rewrite <- app_assoc in Hfront.
      assert (Hpoints : points g = contents front ++ members own ++ points (Sets back (U g))).
      { unfold points. rewrite E, flat_map_app. simpl. now rewrite <- !app_assoc. }
      rewrite Nat.add_comm in Hback. repeat (split; [assumption|]). split; [|easy].
      rewrite Hpoints in g_distinct. apply distinct_app in g_distinct as [_ [? _]%distinct_app].
      apply without_perm; [easy|]. rewrite <- Hp. apply Hown.
    Qed.

    Lemma mid_sets : fits 1 mid /\ Permutation (points g) (p :: points mid).
    Proof.
      destruct parts as (Hfront & _ & Hback & Hxs & ->).
      apply (reassign_spec near k near_refl _ xs) in Hback. rewrite reassigned in Hback.
      destruct Hback as (Hlater & Hperm & _). unfold mid.
      destruct later as [cs u]. cbn [D U]. split.
      - apply fits_split. split; [|easy]. apply (placed_others _ _ _ _ Hfront).
        intros x. rewrite Hperm, Hxs. simpl; auto.
      - rewrite points_app, Hperm, Hxs. perm.
    Qed.

    Notation charged := (charged near (centers front) (centers back) p).
    Notation renamed := (renamed near (centers front) (centers back) p).
    Notation orphaned := (orphaned near (centers front) p).

    Lemma old_centers : C g = centers front ++ p :: centers back.
    Proof. destruct found_center as [E <-]. unfold C. now rewrite E, map_app. Qed.

    Lemma mid_point x : In x (points mid) ->
      persistence (C mid) x <= persistence (C g) x /\
      budget (C mid) x + charged x <= budget (C g) x /\
      credit (C mid) x + orphaned x * length (tried near (C later) x)
        <= credit (C g) x + renamed x /\
      Nat.b2n (far near (C mid) x) + persistence (C mid) x <= charged x + persistence (C g) x /\
      orphaned x <= renamed x.
    Proof.
      intros Hx. destruct parts as (Hfront & Hown & Hback & _ & Hpoints), mid_sets as [_ Hperm].
      assert (Hg : In x (points g)) by (rewrite Hperm; now right).
      assert (R := reassign_spec near k near_refl _ xs _ Hback). rewrite reassigned in R.
      destruct R as ((_ & ? & _) & _ & Hunmoved & _), Hback as (_ & Hroom & _). simpl in Hroom.
      rewrite old_centers. change (C mid) with (centers (front ++ D later)). rewrite map_app.
      apply death_weights; rewrite ?map_length; try lia.
      - apply p_next, Nat.eqb_neq; [easy|]. intros E.
        apply (distinct_perm Hperm), NoDup_cons_iff in g_distinct as [[] _].
        rewrite <- E. now apply in_map.
      - intros Hfar Hp. rewrite Hpoints, !in_app_iff in Hg.
        destruct Hg as [Hg|[Hg|Hg]]; [| |now apply Hunmoved].
        + now rewrite (placed_near _ _ _ _ Hfront Hg) in Hfar.
        + apply Hown in Hg. destruct found_center. congruence.
    Qed.

    Lemma later_sets :
      filter (fun x => far near (centers front) x && negb (persistent near (C g) x)) (points g)
        = exposed p g /\
      filter (fun x => far near (centers front) x && persistent near (C g) x) (points g)
        = flat_map P (own :: back).
    Proof.
      destruct found_center as [E _], g_fits as [H _].
      unfold exposed, C, points. rewrite found, E in *.
      split; [now apply later_vanishing | now apply later_persistent].
    Qed.

    Lemma mid_orphans f : sum f xs <= sum (fun x => orphaned x * f x) (points mid).
    Proof.
      destruct parts as (Hfront & Hown & _ & Hxs & Hpoints), mid_sets as [_ Hperm].
      assert (E : Permutation (points mid) (xs ++ contents front ++ points (Sets back (U g)))).
      { apply (Permutation_cons_inv (a := p)). rewrite <- Hperm, Hpoints, Hxs. perm. }
      rewrite (sum_perm _ E), sum_app. etransitivity; [|apply Nat.le_add_r].
      apply sum_le. intros x [Hx _]%in_without. unfold Weights.orphaned.
      rewrite (placed_far _ _ _ _ Hfront) by auto with datatypes.
      destruct found_center as [_ <-], Hown as (_ & -> & _); simpl; auto; lia.
    Qed.

    Lemma mid_weights : balanced (D g) 0 (length (U g)) ->
      weigh persistence mid <= weigh persistence g /\ weigh budget mid + W <= weigh budget g /\
      weigh credit mid + sum (fun x => length (tried near (C later) x)) xs <= weigh credit g + W /\
      length (U mid) + weigh persistence mid <= W + weigh persistence g /\ length xs <= W.
    Proof.
      intros Hbalanced. destruct mid_sets as [[Hmid _] Hperm].
      assert (HW : sum charged (points g) = W /\ sum renamed (points g) <= W).
      { unfold Weights.charged, Weights.renamed, W. rewrite <- old_centers, !sum_count.
        destruct later_sets as [-> ->]. split; [easy|]. rewrite (proj1 found_center) in Hbalanced.
        apply balanced_app in Hbalanced as (_ & ? & _).
        unfold exposed, vanishing. rewrite found, app_length. cbn [D U]. lia. }
      assert (Hp : charged p <= budget (C g) p).
      { unfold Weights.charged, Weights.budget. destruct (_ && _); simpl; lia. }
      assert (Hdistances := mid_orphans (fun x => length (tried near (C later) x))).
      assert (Hmoves := mid_orphans (fun _ => 1)). rewrite sum_const in Hmoves.
      rewrite <- (unclustered _ _ Hmid), <- sum_count. unfold weigh.
      rewrite !(sum_perm _ Hperm) in *. cbn [sum] in *.
      pose (S f := sum f (points mid)).
      enough (S (persistence (C mid)) <= S (persistence (C g)) /\
              S (budget (C mid)) + S charged <= S (budget (C g)) /\
              S (credit (C mid)) + S (fun x => orphaned x * length (tried near (C later) x))
                <= S (credit (C g)) + S renamed /\
              S (fun x => Nat.b2n (far near (C mid) x)) + S (persistence (C mid))
                <= S charged + S (persistence (C g)) /\
              S (fun x => orphaned x * 1) <= S renamed) by (unfold S in *; lia).
      unfold S. rewrite !sum_add. repeat split; apply sum_le; intros x Hx%mid_point; lia.
    Qed.

    Lemma delete_center : let (g', w) := delete near k p g in deletes p g g' /\ paid g g' w.
    Proof.
      unfold delete. rewrite found. fold xs. rewrite reassigned. fold mid.
      destruct mid_sets as [Hmid Hperm], parts as (_ & _ & Hback & _).
      assert (R := reassign_spec near k near_refl _ xs _ Hback). rewrite reassigned in R.
      destruct R as ((_ & Hroom & _) & Hlater%Permutation_length & _ & Hdistances & Hoperations).
      apply (promote_spec near k near_refl) in Hmid;
        [|now apply (distinct_perm Hperm), NoDup_cons_iff in g_distinct].
      destruct (promote near mid) as [g' w], Hmid as (Hfits & Heased & ? & ?).
      assert (Hweights := eased_weights _ _ _ _ Heased). destruct Heased as [Hperm' Hlighter].
      split; [split; [easy | split; [now rewrite Hperm'|]] | split].
      - intros x Hx. rewrite Hperm' in Hx. destruct (Hlighter x Hx) as (? & _ & ?).
        destruct (mid_point x Hx) as (? & Hbudget & _). split; [lia|]. split; [lia|].
        rewrite <- (proj1 later_sets). intros [_ E]%filter_In.
        unfold Weights.charged in Hbudget. rewrite <- old_centers, E in Hbudget.
        cbn [Nat.b2n] in Hbudget. lia.
      - assert (Hsize : length xs <= length (points mid) /\ length (U mid) <= length (points mid)).
        { unfold mid, points in *. cbn [D U] in *. rewrite flat_map_app, !app_length in *. lia. }
        assert (sum (fun x => length (tried near (C later) x)) xs <= length (points mid) * k).
        { transitivity (length xs * k); [|now apply Nat.mul_le_mono_r]. rewrite <- sum_const.
          apply sum_le. intros x _. rewrite tried_length. unfold C. rewrite map_length. lia. }
        rewrite (Permutation_length Hperm'). count.
      - intros Hbalanced%mid_weights. unfold distance_reserve, work_reserve. count.
    Qed.
  End Center.

  Lemma delete_spec : let (g', w) := delete near k p g in deletes p g g' /\ paid g g' w.
  Proof.
    destruct (around p (D g)) as [[[front own] back]|] eqn:E; [|now apply delete_member].
    eapply delete_center; [exact E | apply surjective_pairing].
  Qed.
End Deletion.

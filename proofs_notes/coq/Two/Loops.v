(** What the loops do: settling points one by one, and rebuilding around the longest-lived.

    Each keeps the invariant and the points. Settling adds a center only while U is empty, so no
    other point notices. Rebuilding leaves no point threatened. *)

From KCenter Require Export Two.Weights.

Section Loops.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall a, near a a = true.
  Implicit Types (x y : item X) (cs : list (cluster X)) (g : sets X).
  Notation placed := (placed near).
  Notation fits := (fits near k).
  Notation tried := (tried near).
  Notation unmoved := (unmoved near).

  Lemma join_spec x cs u : placed cs u ->
    let (joined, w) := join near x cs in
    distance_calls w = length (tried (centers cs) x) /\
    match joined with
    | Some cs' => operations w = distance_calls w + 1 /\ centers cs' = centers cs /\
                  Permutation (contents cs') (x :: contents cs) /\ placed cs' u
    | None => operations w = distance_calls w /\ far near (centers cs) x = true
    end.
  Proof.
    induction cs as [|own cs IH]; [easy|]. intros (Hown & Hnear & Hfar & H). specialize (IH H).
    cbn [join map Placement.tried]. rewrite far_cons. destruct (reaches near _ x) eqn:E.
    - repeat split; simpl; auto with datatypes; [perm|]. intros y [Hy| ->]%in_snoc; auto.
    - destruct (join near x cs) as [[cs'|] w]; cbn [option_map].
      + destruct IH as (? & ? & Hcenters & Hperm & ?).
        repeat split; auto; [count | count | simpl; congruence | simpl; rewrite Hperm; perm |].
        intros y. rewrite Hperm. intros [<-|]; auto.
      + destruct IH as (? & ? & ?). repeat split; auto; count.
  Qed.

  Lemma settle_spec n x g : fits n g ->
    let (g', w) := settle near k n x g in
    fits n g' /\ Permutation (points g') (x :: points g) /\
    (forall y, In y (points g) -> unmoved (C g) (C g') y) /\
    distance_calls w <= length (tried (C g') x) /\ operations w = distance_calls w + 1.
  Proof.
    destruct g as [cs u]. intros (H & Hroom & Hfull). assert (J := join_spec x _ _ H).
    unfold settle, Placement.fits, points, C. cbn [D U] in *.
    destruct (join near x cs) as [[cs'|] w];
      [|destruct (Nat.ltb_spec (n + length cs) k)]; cbn [D U].
    - destruct J as (? & ? & Hcenters & -> & ?).
      rewrite <- (map_length center cs'), Hcenters, map_length. repeat split; auto; lia.
    - destruct J as (Hw & ? & Hfar).
      destruct u; [|exfalso; enough (n + length cs = k) by lia; now apply Hfull].
      rewrite app_length, map_app, flat_map_app, placed_app, tried_app, Hfar, app_length.
      pose proof (tried_length near (centers cs) x).
      split; [|split; [simpl; perm | split; [|count]]].
      + repeat split; simpl; auto; try easy; [|intros y [<-|[]]; apply near_refl | lia].
        apply (placed_others _ _ _ _ H). intros y [<-|[]]; auto.
      + intros y Hy. rewrite app_nil_r in Hy. unfold Placement.unmoved.
        now rewrite tried_app, owner_app, (placed_near _ _ _ _ H Hy).
    - destruct J as (? & ? & Hfar). repeat split; [|lia | lia | perm | count | count].
      apply (placed_others _ _ _ _ H). intros y [Hy| ->]%in_snoc; auto.
  Qed.

  Lemma reassign_spec n xs : forall g, fits n g ->
    let (g', w) := reassign near k n xs g in
    fits n g' /\ Permutation (points g') (xs ++ points g) /\
    (forall y, In y (points g) -> unmoved (C g) (C g') y) /\
    distance_calls w <= sum (fun x => length (tried (C g') x)) xs /\
    operations w = distance_calls w + length xs.
  Proof.
    induction xs as [|x xs IH]; intros g H; [now simpl|]. cbn [reassign sum].
    apply (settle_spec n x) in H. destruct (settle near k n x g) as [g1 v].
    destruct H as (H%IH & Hperm1 & Hunmoved1 & ? & ?). destruct (reassign near k n xs g1) as [g2 w].
    destruct H as (? & -> & Hunmoved2 & ? & ?). setoid_rewrite Hperm1 in Hunmoved2.
    split; [easy|]. split; [rewrite Hperm1; perm|]. split.
    - intros y Hy. destruct (Hunmoved1 y Hy), (Hunmoved2 y (or_intror Hy)). split; congruence.
    - destruct (Hunmoved2 x) as [-> _]; [now left | count].
  Qed.

  Lemma gather_spec x others : distinct (x :: others) ->
    let '(own, outside, w) := gather near x others in
    Permutation (x :: others) (members own ++ outside) /\ placed [own] outside /\
    (forall y, In y (x :: others) -> precedes (center own) y = false) /\
    distance_calls w = length others /\ operations w = 2 * length others + 1 + length (members own).
  Proof.
    intros Hdistinct. unfold gather. rewrite partition_filter.
    destruct (latest_spec x others) as [Hperm%(without_perm _ _ Hdistinct) Hmax].
    set (u := latest x others) in *. set (rest := without u _) in *. clearbody rest.
    assert (L := Permutation_length Hperm). cbn [members center].
    split; [rewrite Hperm; apply perm_skip, filter_split|]. split; [|split; [easy | count]].
    simpl. repeat split; auto.
    - intros y [<-|[_ Hy]%filter_In]; [apply near_refl | easy].
    - now intros y [_ Hy%negb_true_iff]%filter_In.
  Qed.

  Lemma rebuild_spec rounds : forall n U', n + rounds = k -> distinct U' ->
    let (g, w) := rebuild near rounds U' in
    fits n g /\ Permutation (points g) U' /\ (forall x, In x U' -> threats near (C g) x = 0) /\
    distance_calls w <= rounds * length U' /\ operations w <= (2 * rounds + 1) * length U'.
  Proof.
    induction rounds as [|rounds IH]; intros n U' Hk Hdistinct.
    { repeat split; simpl; auto; count. }
    destruct U' as [|x others]; [repeat split; simpl; try easy; count|]. cbn [rebuild].
    assert (G := gather_spec _ _ Hdistinct). destruct (gather near x others) as [[own outside] v].
    destruct G as (Hperm & Hown & Hmax & ? & ?).
    destruct (distinct_app _ _ (distinct_perm Hperm Hdistinct)) as [_ Houtside].
    specialize (IH (n + 1) outside ltac:(lia) Houtside).
    destruct (rebuild near rounds outside) as [[cs u] w], IH as (Hfits & Hpoints & Hsafe & ? & ?).
    assert (L := Permutation_length Hperm). rewrite app_length in L. cbn [D U].
    split; [|split; [|split]].
    - apply (fits_split near k n [own]). split; [|easy].
      apply (placed_others _ _ _ _ Hown). intros y. rewrite Hpoints. auto.
    - rewrite Hperm, <- Hpoints. unfold points; simpl; perm.
    - intros y Hy. unfold C in *; simpl in *. rewrite threats_cons, Hmax by easy.
      apply (Permutation_in _ Hperm), in_app_or in Hy. destruct Hown as (_ & Hnear & _).
      destruct Hy as [->%Hnear| ->%Hsafe]; [|destruct (reaches near _ y)]; easy.
    - assert (rounds * length outside <= rounds * length (x :: others))
        by (apply Nat.mul_le_mono_l; lia).
      count.
  Qed.

  (** Reclustering and promotion both put a rebuilt part g in the place of the last clusters. *)
  Lemma replace_spec front back u g :
    placed (front ++ back) u -> fits (length front) g ->
    Permutation (points g) (points (Sets back u)) ->
    (forall x, In x (points g) -> threats near (C g) x = 0) ->
    let g' := Sets (front ++ D g) (U g) in fits 0 g' /\ eased near k (Sets (front ++ back) u) g'.
  Proof.
    destruct g as [cs u']. intros [Hfront _]%placed_app Hfits Hperm Hsafe.
    cbn [D U]. split; [|split].
    - apply fits_split. split; [|easy]. apply (placed_others _ _ _ _ Hfront).
      intros x. rewrite Hperm. auto.
    - now rewrite !points_app, Hperm.
    - intros x Hx. unfold C; cbn [D]. rewrite !map_app.
      apply replace_lighter; [rewrite map_length; destruct Hfits; lia|].
      rewrite points_app, <- Hperm in Hx.
      apply in_app_or in Hx as [Hx|Hx]; [|intros _; now apply Hsafe].
      now rewrite (placed_near _ _ _ _ Hfront Hx).
  Qed.

  Lemma promote_spec g : fits 1 g -> distinct (points g) ->
    let (g', w) := promote near g in
    fits 0 g' /\ eased near k g g' /\
    distance_calls w <= length (U g) /\ operations w <= 3 * length (U g).
  Proof.
    destruct g as [cs [|x others]]; intros (H & Hroom & Hfull) [_ Hdistinct]%distinct_app;
      unfold promote; cbn [D U] in *.
    - split; [repeat split; simpl; try easy; lia|]. split; [apply eased_refl | count].
    - specialize (Hfull ltac:(easy)).
      assert (R := rebuild_spec 1 (length cs) _ ltac:(lia) Hdistinct). cbn [rebuild] in R.
      destruct (gather near x others) as [[own outside] w], R as (Hfits & Hperm & Hsafe & ? & ?).
      setoid_rewrite <- Hperm in Hsafe. rewrite <- (app_nil_r cs) in H.
      destruct (replace_spec _ _ _ _ H Hfits Hperm Hsafe) as [? Heased].
      rewrite app_nil_r in Heased.
      split; [easy|]. split; [easy | count].
  Qed.
End Loops.

(** One guess, through any legal history of time steps: fresh arrivals, and deletions of the
    point that is next to expire. Each result is an induction on the history. An arrival brings
    its three weights, which never grow, and each call is paid from their fall. *)

From KCenter Require Export Two.Removal.

Section Legal.
  Context {X : Type}.
  Implicit Types (past : list (step X)).

  Fixpoint inserts past : nat :=
    match past with [] => 0 | Insert _ :: past => 1 + inserts past | _ :: past => inserts past end.

  Fixpoint legal past : Prop :=
    match past with
    | [] => True
    | Insert p :: past => legal past /\ serial p = inserts past
    | Delete p :: past =>
        legal past /\ In p (alive past) /\
        forall x, In x (alive past) -> same x p = false -> precedes p x = true
    end.

  Lemma legal_past later past : legal (later ++ past) -> legal past.
  Proof. induction later as [|[p|p] later]; simpl; tauto. Qed.

  (** Less than legal: any active point may be deleted next. That is enough for soundness. *)
  Fixpoint plausible past : Prop :=
    match past with
    | [] => True
    | Insert p :: past => plausible past /\ serial p = inserts past
    | Delete p :: past => plausible past /\ In p (alive past)
    end.

  Lemma legal_plausible {past} : legal past -> plausible past.
  Proof. induction past as [|[p|p] past]; simpl; tauto. Qed.

  Lemma plausible_serial past x : plausible past -> In x (alive past) -> serial x < inserts past.
  Proof.
    induction past as [|[p|p] past IH]; simpl; [easy | rewrite in_snoc | rewrite in_without];
      intuition (subst; lia).
  Qed.

  Lemma plausible_distinct past : plausible past -> distinct (alive past).
  Proof.
    induction past as [|[p|p] past IH]; simpl; [constructor | intros [H Hp] | intros [H%IH Hp]].
    - unfold distinct. rewrite map_app. apply NoDup_snoc; [now apply IH|].
      intros (x & E & Hx%plausible_serial)%in_map_iff; [lia | easy].
    - now apply (distinct_perm (without_perm _ _ H Hp)), NoDup_cons_iff in H.
  Qed.

  Lemma plausible_delete p past :
    plausible (Delete p :: past) -> Permutation (alive past) (p :: alive (Delete p :: past)).
  Proof. intros [H%plausible_distinct Hp]. now apply without_perm. Qed.

  Definition alive_serial past x H := plausible_serial past x (legal_plausible H).
  Definition alive_distinct past H := plausible_distinct past (legal_plausible H).
  Definition alive_delete p past H := plausible_delete p past (legal_plausible H).

  Lemma alive_length past : length (alive past) <= inserts past.
  Proof.
    induction past as [|[p|p] past IH]; simpl; [easy | rewrite app_length; simpl; lia|].
    etransitivity; [apply filter_length_le | easy].
  Qed.
End Legal.

Section Histories.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall a, near a a = true.
  Hypothesis k_positive : 1 <= k.
  Implicit Types (past : list (step X)) (g : sets X).
  Notation persistence := (persistence near).
  Notation credit := (credit near k).
  Notation budget := (budget near k).

  Definition replay (reclusters : bool) past : ledger X :=
    fold_right (perform near k reclusters) blank past.

  Definition edit (e : step X) :=
    match e with Insert p => insert near k p | Delete p => delete near k p end.

  (** g is in order, and holds the points that this history leaves. *)
  Definition sound past g : Prop := fits near k 0 g /\ Permutation (points g) (alive past).

  Lemma sound_distinct past g : plausible past -> sound past g -> distinct (points g).
  Proof. intros H%plausible_distinct [_ P]. now apply (distinct_perm (Permutation_sym P)). Qed.

  (** * Single calls *)

  Lemma insert_step p past g : sound past g ->
    let (g', w) := insert near k p g in
    sound (Insert p :: past) g' /\ (forall x, In x (points g) -> lighter near k (C g) (C g') x) /\
    distance_calls w <= k /\ operations w <= k + 2 /\
    weigh persistence g' <= weigh persistence g + 1 /\
    weigh credit g' + 1 <= weigh credit g + k /\ weigh budget g' <= weigh budget g + k + 1.
  Proof.
    intros [H%(settle_spec near k near_refl 0 p) Halive]. unfold insert.
    destruct (settle near k 0 p g) as [g' w], H as (Hfits & Hperm & Hunmoved & ? & ?).
    assert (Hlighter := fun x Hx => unmoved_lighter near k _ _ x (Hunmoved x Hx)).
    split; [split; [easy | rewrite Hperm, Halive; simpl; perm]|]. split; [easy|].
    assert (HC : length (C g') <= k) by (unfold C; rewrite map_length; apply Hfits).
    pose proof (newcomer_weights near k _ p k_positive HC). pose proof (tried_length near (C g') p).
    apply lighter_sums in Hlighter. unfold weigh. rewrite !(sum_perm _ Hperm). cbn [sum]. count.
  Qed.

  Lemma delete_step p past g : legal (Delete p :: past) -> sound past g ->
    let (g', w) := delete near k p g in
    sound (Delete p :: past) g' /\ deletes near k p g g' /\ paid near k g g' w.
  Proof.
    intros Hlegal Hsound. pose proof Hlegal as (Hpast & Hp & Hnext).
    assert (Hdistinct := sound_distinct _ _ (legal_plausible Hpast) Hsound). destruct Hsound as [Hfits Halive].
    rewrite <- Halive in Hp. setoid_rewrite <- Halive in Hnext.
    assert (H := delete_spec near k near_refl p g Hfits Hdistinct Hp Hnext).
    destruct (delete near k p g) as [g' w]. split; [|easy]. destruct H as [(? & Hperm & _) _].
    split; [easy|]. apply (Permutation_cons_inv (a := p)). rewrite <- Hperm, Halive.
    now apply alive_delete.
  Qed.

  Lemma edit_sound e past g :
    plausible (e :: past) -> sound past g -> sound (e :: past) (fst (edit e g)).
  Proof.
    intros H S. destruct e as [p|p]; simpl edit.
    - apply (insert_step p) in S. now destruct (insert near k p g).
    - destruct (delete_anytime near k near_refl p _ (proj1 S)) as [? P];
        [apply (sound_distinct past); [apply H | easy] | rewrite (proj2 S); apply H|].
      split; [easy|]. apply (Permutation_cons_inv (a := p)).
      rewrite <- P, <- plausible_delete by easy. apply S.
  Qed.

  Lemma replay_cons reclusters e past :
    let l := replay reclusters past in
    let edited := edit e (held l) in
    let final := if reclusters then reclustering near k (fst edited) else (fst edited, no_work) in
    replay reclusters (e :: past) =
    Ledger (fst final) (insert_work l +++ if e then snd edited else no_work)
           (delete_work l +++ if e then no_work else snd edited)
             (reclustering_work l +++ snd final).
  Proof.
    simpl. unfold perform.
    destruct e; simpl; [destruct (insert _ _ _ _) | destruct (delete _ _ _ _)];
      simpl; now destruct (if reclusters then _ else _).
  Qed.

  (** * The invariant *)

  Lemma plausible_sound reclusters past :
    plausible past -> sound past (held (replay reclusters past)).
  Proof.
    induction past as [|e past IH]; intros Hlegal; [repeat split; simpl; easy || lia|].
    assert (H := edit_sound _ _ _ Hlegal (IH ltac:(destruct e; apply Hlegal))).
    rewrite replay_cons. cbn [held]. destruct reclusters; [|easy].
    assert (R := reclustering_spec near k near_refl _ (proj1 H) (sound_distinct _ _ Hlegal H)).
    destruct (reclustering _ _ _), R as (? & [Hperm _] & _). split; [easy|]. simpl fst.
    rewrite Hperm. apply H.
  Qed.

  Definition replay_sound reclusters past H := plausible_sound reclusters past (legal_plausible H).

  Notation sets_after past := (held (replay true past)).

  Lemma reclustering_step e past : legal (e :: past) ->
    reclustered near k (fst (edit e (sets_after past)))
                (reclustering near k (fst (edit e (sets_after past)))).
  Proof.
    intros Hlegal. assert (P := legal_plausible Hlegal).
    assert (H := edit_sound _ _ _ P (replay_sound true _ (legal_past [e] _ Hlegal))).
    apply (reclustering_spec near k near_refl); [apply H | now apply (sound_distinct (e :: past))].
  Qed.

  Lemma replay_balanced past :
    legal past -> balanced (D (sets_after past)) 0 (length (U (sets_after past))).
  Proof.
    destruct past as [|e past]; [easy|]. intros R%reclustering_step.
    rewrite replay_cons. cbn [held].
    destruct (reclustering _ _ _). apply R.
  Qed.

  Lemma reclustered_vanish e past i U' : legal (e :: past) ->
    dissolved (fst (edit e (sets_after past))) = Some (i, U') ->
    incl U' (vanishing (sets_after (e :: past))).
  Proof.
    intros R%reclustering_step. rewrite replay_cons. cbn [held].
    destruct (reclustering _ _ _). apply R.
  Qed.

  (** * One point through one time step *)

  Lemma point_step e past x : legal (e :: past) -> In x (alive past) -> In x (alive (e :: past)) ->
    let old := C (sets_after past) in
    let new := C (sets_after (e :: past)) in
    persistence new x <= persistence old x /\ budget new x <= budget old x /\
    forall p, e = Delete p -> In x (exposed p (sets_after past)) -> budget new x < budget old x.
  Proof.
    intros Hlegal Hbefore Hafter. assert (R := reclustering_step _ _ Hlegal).
    assert (H := replay_sound true _ (legal_past [e] _ Hlegal)).
    rewrite <- (proj2 H) in Hbefore.
    rewrite <- (proj2 (edit_sound _ _ _ (legal_plausible Hlegal) H)) in Hafter.
    rewrite replay_cons. cbn [held]. destruct (reclustering _ _ _) as [g' w], R as (_ & [_ R] & _).
    destruct (R x Hafter) as (? & _ & ?). clear R. destruct e as [p|p]; cbn [edit fst] in *.
    - apply (insert_step p) in H. destruct (insert _ _ _ _), H as (_ & H & _).
      destruct (H x Hbefore) as (? & _ & ?). cbn [fst] in *. repeat split; easy || lia.
    - apply (delete_step p) in H; [|easy]. destruct (delete _ _ _ _), H as (_ & (_ & _ & H) & _).
      destruct (H x Hafter) as (? & ? & Hexposed). cbn [fst] in *. repeat split; try lia.
      intros ? [= <-] ?%Hexposed. lia.
  Qed.

  Lemma stays_vanishing e past x : legal (e :: past) -> e <> Delete x ->
    In x (vanishing (sets_after past)) -> In x (vanishing (sets_after (e :: past))).
  Proof.
    intros Hlegal He. destruct (replay_sound true _ Hlegal) as [[Hnew _] Hafter].
    destruct (replay_sound true _ (legal_past [e] _ Hlegal)) as [[Hold _] Hbefore].
    rewrite !(in_vanishing near), Hafter, Hbefore by easy. intros [Hx Hvanishing].
    assert (Hx' : In x (alive (e :: past))).
    { destruct e as [p|p]; [apply in_snoc; auto|].
      rewrite (alive_delete _ _ Hlegal) in Hx. destruct Hx; [congruence | easy]. }
    split; [easy|]. destruct (point_step _ _ _ Hlegal Hx Hx') as [H _].
    unfold Weights.persistence in H. rewrite Hvanishing in H.
    destruct (persistent near (C (sets_after (e :: past))) x); [simpl in H; lia | easy].
  Qed.

  (** * The costs. A point that is alive also holds the fixed cost of its deletion. *)

  Definition solvent (n m : nat) (l : ledger X) : Prop :=
    let persistents := weigh persistence (held l) in
    distance_calls (insert_work l) <= n * k /\
    operations (insert_work l) <= n * (k + 2) /\
    distance_calls (delete_work l) + distance_reserve near k (held l) <= n * (3 * k + 2) /\
    operations (delete_work l) + work_reserve near k (held l) + m * (k + 2) <= n * (7 * k + 9) /\
    distance_calls (reclustering_work l) + 2 * k * persistents <= n * (2 * k) /\
    operations (reclustering_work l) + 4 * (k + 1) * persistents + m * (k + 1) <= 6 * n * (k + 1).

  Lemma replay_solvent past :
    legal past -> solvent (inserts past) (length (alive past)) (replay true past).
  Proof.
    induction past as [|e past IH]; intros Hlegal; [unfold solvent; cbn; lia|].
    assert (Hpast := legal_past [e] _ Hlegal). specialize (IH Hpast).
    assert (H := replay_sound true _ Hpast). assert (R := reclustering_step _ _ Hlegal).
    rewrite replay_cons. destruct (reclustering _ _ _) as [g' w].
    destruct R as (_ & Heased%eased_weights & _ & _ & R). unfold solvent in *.
    cbn [held insert_work delete_work reclustering_work fst snd]. rewrite !operations_add.
    destruct e as [p|p]; cbn [edit inserts distance_calls add_work no_work] in *;
      change (operations no_work) with 0.
    - apply (insert_step p) in H. destruct (insert _ _ _ _) as [g v], H as (_ & _ & H).
      cbn [fst snd] in *. simpl alive. rewrite app_length. cbn [length].
      assert (k * weigh persistence g <= k * (weigh persistence (sets_after past) + 1))
        by now apply Nat.mul_le_mono_l.
      unfold distance_reserve, work_reserve in *. lia.
    - apply (delete_step p) in H; [|easy].
      destruct (delete _ _ _ _) as [g v], H as (_ & (_ & Hperm & Hpoints) & _ & H).
      specialize (H (replay_balanced _ Hpast)). cbn [fst snd] in *.
      rewrite (Permutation_length (alive_delete _ _ Hlegal)) in IH. cbn [length] in IH.
      assert (Hfall : weigh persistence g <= weigh persistence (sets_after past)).
      { unfold weigh. rewrite (sum_perm _ Hperm). etransitivity; [|apply Nat.le_add_l].
        apply sum_le, Hpoints. }
      pose proof (Nat.mul_le_mono_l _ _ k Hfall). unfold distance_reserve, work_reserve in *. lia.
  Qed.

  (** Without Reclustering a step is still at worst linear. *)
  Lemma replay_quadratic n past : legal past -> inserts past <= n ->
    let worst := k + 2 + (k + 4) * n in
    operations (guess_work (replay false past)) + length (alive past) * worst
      <= inserts past * (k + 2 + worst).
  Proof.
    cbv zeta. induction past as [|e past IH]; intros Hlegal Hn; [easy|].
    assert (Hpast := legal_past [e] _ Hlegal). assert (H := replay_sound false _ Hpast).
    specialize (IH Hpast ltac:(destruct e; simpl in Hn; lia)).
    rewrite replay_cons. unfold guess_work in *.
    cbn [insert_work delete_work reclustering_work snd].
    rewrite !operations_add in *. destruct e as [p|p]; cbn [edit inserts];
      change (operations no_work) with 0.
    - apply (insert_step p) in H. destruct (insert _ _ _ _) as [g v], H as (_ & _ & _ & H & _).
      simpl alive. rewrite app_length. cbn [length snd]. lia.
    - apply (delete_step p) in H; [|easy].
      destruct (delete _ _ _ _) as [g v], H as ([_ Hsize%Permutation_length] & _ & H & _).
      rewrite (Permutation_length (alive_delete _ _ Hlegal)) in IH.
      assert ((k + 4) * length (points g) <= (k + 4) * n)
        by (apply Nat.mul_le_mono_l; now rewrite Hsize, alive_length).
      cbn [length snd] in *. lia.
  Qed.
End Histories.

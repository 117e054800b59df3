(** The objects of the guesses, and the methods that a Ladder calls: `size`, `listing`, `copy`. *)

From KCenter Require Export Source.Six.Working.

Section Guess.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (r : nat).
  Implicit Types (w : @world X number) (s : sets X) (gs : list (nat * number * sets X)).

  Definition six_owns w gs : Prop :=
    NoDup (map (fun e => fst (fst e)) gs) /\
    forall g gamma s, In (g, gamma, s) gs ->
      g < allocated (all_SixGuess w) /\ at_ (all_SixGuess w) g = object gamma s /\ tidy s.

  Definition listing s := [map attractor (A s); map rep (A s); R s].

  Lemma listing_injective s s' : listing s = listing s' -> s = s'.
  Proof.
    destruct s as [es ?], s' as [es' ?]. intros [= E E' ->]. f_equal. revert es' E E'.
    induction es as [|[] es IH]; intros [|[] es'] [=] [=]; [easy|]. f_equal; [congruence | auto].
  Qed.

  Lemma owns_first {w g gamma s gs} : six_owns w ((g, gamma, s) :: gs) ->
    at_ (all_SixGuess w) g = object gamma s /\ tidy s.
  Proof. intros [_ H]. apply H. now left. Qed.

  Lemma owns_after {w0 w g gamma s gs s' pairs new h} : six_owns w0 ((g, gamma, s) :: gs) ->
    working d r g w0 w (object gamma s') pairs new h -> tidy s' ->
    six_owns w ((g, gamma, s') :: gs).
  Proof.
    intros [N H] [? Hothers E _ _] ?. split; [easy|]. rewrite E.
    apply NoDup_cons_iff in N as [N _].
    intros g' ? ? [[= <- <- <-]|Hin]; [split; [eapply H; now left | easy]|].
    rewrite Hothers; [apply H; now right|]. intros ->.
    now apply N, (in_map (fun e => fst (fst e)) _ _ Hin).
  Qed.

  Lemma owns_new w gs gamma : six_owns w gs ->
    six_owns (with_SixGuess (allocate (object gamma (Sets [] []))) w)
             ((allocated (all_SixGuess w), gamma, Sets [] []) :: gs).
  Proof.
    intros [N H]. split.
    - constructor; [|easy]. intros ([[g ?] ?] & E & [? _]%H)%in_map_iff. simpl in E. lia.
    - reduce_fields. rewrite allocated_allocate. intros g ? ? [[= <- <- <-]|(? & ? & ?)%H].
      + rewrite at_allocate. repeat constructor.
      + rewrite at_allocate_other by lia. auto.
  Qed.

  Lemma copy_refines w g gamma s gs gamma' : six_owns w ((g, gamma, s) :: gs) ->
    wp (py_SixGuess_copy g gamma') w (fun g' w' =>
      six_owns w' ((g', gamma', s) :: (g, gamma, s) :: gs) /\
      did d r [] [(Copying, Some gamma', moved (size s))] w w' /\
      all_Rejection w' = all_Rejection w).
  Proof.
    intros Howns. destruct (proj2 Howns g gamma s (in_eq _ _)) as (Hg & E & UA & UR).
    apply (owns_new _ _ gamma') in Howns. unfold py_SixGuess_copy. steps. rewrite E.
    set (g' := allocated _) in *. set (w0 := with_SixGuess _ w) in Howns.
    eapply wp_weaken with (P := fun a w' => a = g' /\
      working d r g' w0 w' (object gamma' (Sets [] [])) [] [(Copying, Some gamma', no_work)]
              (all_Rejection w)).
    { repeat split. apply at_allocate. }
    assert (Hsource : forall w' o new h, working d r g' w0 w' o [] new h ->
                                         at_ (all_SixGuess w') g = object gamma s).
    { intros ? ? ? ? H. rewrite (working_others H) by lia. rewrite <- E.
      apply at_allocate_other. fold g'. lia. }
    intros ? w1 [-> H]. works. rewrite (Hsource _ _ _ _ H).
    apply (wp_collect_over attractor (fun a => [pair_of a])).
    { intros a Ha. steps. rewrite (Hsource _ _ _ _ H). need by now apply dict_get_entry.
      now steps. }
    rewrite flat_map_one. works. rewrite dict_of_entries in H by easy. rewrite (Hsource _ _ _ _ H).
    pose (copied_up xs ys w' := working d r g' w0 w'
      (mk_SixGuess gamma' tt xs (map pair_of (A s)) ys) []
      [(Copying, Some gamma', moved (length xs + length ys))] (all_Rejection w)).
    apply (wp_for (fun done _ _ => copied_up done [])); [exact H | |]; clear H.
    { intros done x _ _ ? _ H. red in H. works. red. restate. }
    intros _ ? H. red in H. works. rewrite (Hsource _ _ _ _ H).
    apply (wp_for (fun done _ _ => copied_up (map attractor (A s)) done)); [exact H | |]; clear H.
    { intros done x rest _ ? ER H. red in H. works. red. restate. rewrite keys_set_new; [easy|].
      simpl in ER. rewrite ER in UR. eapply new_incl, unique_middle, UR. now apply incl_appl. }
    intros _ ? H. red in H. works. split; [now apply (owns_after Howns H)|].
    rewrite map_length in H. now destruct H as [_ _ _ [] ?].
  Qed.

  Lemma six_class : guess_class d r false size listing six_owns.
  Proof.
    split.
    - unfold six_owns. now intros w w' gs [= _ _ ->].
    - intros w gs gs' E [N H]. split; [now rewrite <- E | intros ? ? ?; rewrite <- E; apply H].
    - intros w g gs [[_ N]%NoDup_cons_iff H]. split; auto with datatypes.
    - intros ? ? ? ? ? [E _]%owns_first. unfold gamma_of. now rewrite E.
    - intros ? ? ? ? ? [E _]%owns_first. unfold py_SixGuess_size. steps. rewrite E.
      split; [unfold size; simpl; lengths | easy].
    - intros ? ? ? ? ? (E & U & _)%owns_first. unfold py_SixGuess_listing. steps. rewrite E.
      apply (wp_collect_over attractor (fun a => [rep a])).
      + intros a Ha. steps. rewrite E. need by now apply dict_get_entry. now steps.
      + steps. now rewrite E, flat_map_one.
    - apply copy_refines.
  Qed.
End Guess.

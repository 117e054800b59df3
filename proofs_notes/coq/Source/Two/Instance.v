(** two.update, and the methods of a TwoInstance. *)

From KCenter Require Export Source.Two.Heap Source.Two.Sweeps.

(** A call of a constructor. *)
Tactic Notation "step_new" :=
  lazymatch goal with |- wp ?m ?w ?post =>
    let result := eval hnf in (m w) in
    lazymatch result with Some (?a, ?w1) => change (post a w1) end
  end.

(** So that a lemma about one program fails at once on another. *)
Local Opaque bind.

Section Instance.
  Context {X : Type} (d : X -> X -> R) (k : nat) (b : bool) (beta d_min d_max : R) (grows : bool).
  Variable seen : list (item X).
  Hypothesis is_metric : metric d.
  Hypothesis k_positive : 1 <= k.
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis seen_fit : distances_between d d_min d_max seen.
  Hypothesis seen_distinct : distinct seen.
  Implicit Types (s : state X R) (w : @world X number).

  Notation all := (wide beta d_min d_max grows).
  Notation orderly := (orderly seen).
  Notation next := (next d k b).
  Notation expired := (expired d k b).
  Notation dropped := (dropped d k b).

  Definition reply_in s : option py_Answer := first_answer 2 (verdict_at d k b (steps s)) None all.

  Section Started.
    Variables r L q : nat.
    Notation tracks := (tracks d k b beta d_min d_max grows r L).
    Notation the_state := (the_state k b r L q).
    Definition the_instance := mk_TwoInstance the_state L.

    (** The objects hold s. Queries have cost at most [asked]. *)
    Definition holding s (due asked : nat) w : Prop :=
      tracks (steps s) due (operations (update_work s) + asked) w /\
      heap_holds (at_ (all_Queue w) q) (Q s).

    Ltac at_most H := eapply tracks_mono; [eassumption..
    | H | cbn [update_work begun History.dropped]; count].

    Ltac sweeping e H :=
      eapply wp_weaken;
      [eapply (sweep d k b beta d_min d_max grows seen r L q is_metric k_positive beta_positive
          seen_fit e); try exact H; try easy;
       intros ? ? ? Hround; steps; apply (wp_weaken _ _ _ _ Hround); intros; now steps | cbv beta].

    Lemma deleting p s asked w f (round := fun g => _ <- py_two_delete the_state p g ;;
      ret (Next tt)) :
      orderly s -> In p (Q s) -> holding s 0 asked w ->
      heap_holds (at_ (f (all_Queue w)) q) (without p (Q s)) ->
      wp (py_Ladder_iter true L round) (with_books (on_heap_used (Z.of_nat (length (Q s))))
          (with_Queue f w))
         (fun (f : flow unit unit unit) w' => f = Next tt /\ holding (dropped p s) 0 asked w').
    Proof.
      intros O Hp [H _] HQ. apply (orderly_dropped _ d k b _ _ O) in Hp as [P _].
      eapply tracks_queue in H; [|easy]. unfold round. sweeping (Delete p) H.
      intros ? w' (-> & H' & E). split; [easy|]. split; [|now rewrite E].
      at_most ltac:(exact H').
    Qed.

    (** The test of line 1.1. *)
    Lemma first_is_due s t w (post : bool -> _ -> Prop) :
      orderly s -> heap_holds (at_ (all_Queue w) q) (Q s) ->
      post (match Q s with [] => false | x :: _ => negb (outlives t x) end) w ->
      wp (if truthy (Queue_heap (at_ (all_Queue w) q))
          then x <- py_Queue_first q ;; ret (time_le (t_del x) t) else ret false) w post.
    Proof.
      intros (_ & _ & O) H. pose proof (heap_length _ _ H) as E.
      destruct (Q s), (Queue_heap _); try easy. intros ?. steps.
      call (first_refines _ _ _ _ H O). now intros ? ? [-> ->].
    Qed.

    Lemma update_refines s p t asked w : orderly s -> holding s 0 asked w ->
      (forall x, p = Some x -> t = t_arr x /\ welcome seen s (Arrival x)) ->
      wp (py_two_update the_state p t) w (fun _ =>
        match p with
        | Some x => holding (next s (Arrival x)) 1 asked
        | None => holding (next s (Advance t)) 0 asked
        end).
    Proof.
      intros O [H HQ] Hp. unfold py_two_update. steps.
      cbn [TwoState_Q TwoState_Gamma Sweeps.the_state].
      apply (wp_while (fun n _ w => exists s', n = length (Q s') /\ orderly s' /\
        holding s' 0 asked w /\
                                               expired t s' = expired t (begun s)) (length (Q s))).
      { exists (begun s). repeat (split; [easy|]). split; [|easy]. split; [|easy].
        at_most ltac:(apply tracks_enter; eassumption). }
      clear w H HQ. intros n [] w (s' & -> & O' & H & E). steps.
      apply (first_is_due s'); [easy | apply H|]. rewrite (expired_step seen) in E by easy.
      assert (Hcases : (match Q s' with [] => false | x :: _ => negb (outlives t x) end) = false /\
                       s' = expired t (begun s) \/
                       exists x rest, Q s' = x :: rest /\ outlives t x = false)
        by (destruct (Q s') as [|x ?]; [|destruct (outlives t x) eqn:?]; eauto).
      destruct Hcases as [[-> Es]|(x & rest & EQ & Ex)].
      2: { assert (Hx : In x (Q s')) by (rewrite EQ; now left).
           assert (Erest := without_first seen _ _ _ O' EQ). rewrite EQ, Ex in *. steps.
           call (pop_refines q x rest); [rewrite <- EQ; apply H | rewrite <- EQ; apply O'|].
           intros ? ? (-> & h & -> & Hh). steps. rewrite <- Erest, <- EQ in Hh. rewrite <- EQ in *.
           call (deleting x s' asked w (fun _ => h) O' Hx H Hh). intros ? w' [-> H']. steps.
           eexists. split; [|exists (dropped x s'); split; [reflexivity|]].
           - cbn [Q History.dropped]. rewrite Erest, EQ. simpl. lia.
           - auto using orderly_dropped. }
      clear E. steps. destruct p as [x|]; steps; [|now subst].
      destruct (Hp x eq_refl) as (-> & Hserial & Hseen), H as [H HQ].
      destruct (expired_spec seen d k b (t_arr x) _ (begun s) (le_n _) O) as (_ & _ & Ei).
      cbn [steps begun] in Ei. rewrite <- Es in Ei. rewrite <- Ei in Hserial.
      destruct O' as (P & HP & _).
      sweeping (Insert x) H. intros ? w' (-> & H' & E). steps. rewrite <- E in HQ.
      call (push_refines q x _ _ HQ).
      { intros y. rewrite HP. intros []%(possible_alive seen); [lia | easy]. }
      intros _ ? (h & -> & Hh). steps. unfold History.next, update.
      fold (expired (t_arr x) (begun s)).
      change (expire _ _ _ _ _ _ _ _) with (expired (t_arr x) (begun s)).
      rewrite <- Es. split; [|easy].
      at_most ltac:(apply tracks_queue; eassumption).
    Qed.

    Lemma settled s due asked w : orderly s -> holding s due asked w ->
      wp (py_Ladder_settle true L) w (fun _ => holding s due asked).
    Proof.
      intros [P _] [H HQ]. eapply wp_weaken; [eapply settling; eauto|].
      intros _ w' [? E]. split; [easy | now rewrite E].
    Qed.

    Lemma advance_refines s t asked w : orderly s -> holding s 0 asked w ->
      wp (py_TwoInstance_advance the_instance t) w (fun _ => holding (next s (Advance t)) 0 asked).
    Proof.
      intros O H. unfold py_TwoInstance_advance. steps.
      call (update_refines s None t _ _ O H); [easy|].
      intros _ w1 H1. steps. call (settled _ _ _ _ _ H1). intros; now steps.
      Unshelve. now apply (expired_spec seen d k b t _ (begun s) (le_n _)).
    Qed.

    Lemma query_refines s t asked w : orderly s -> holding s 0 asked w ->
      wp (py_TwoInstance_query the_instance t) w (fun reply w' =>
        holding (next s (Ask t)) 0 (asked + (length all + k)) w' /\
          reply = reply_in (next s (Ask t))).
    Proof.
      intros O H. unfold py_TwoInstance_query. steps. apply (first_is_due s); [easy | apply H|].
      steps.
      apply wp_weaken with (P := fun f w' => f = Next tt /\ holding (next s (Ask t)) 0 asked w').
      { assert (Hidle : holding (begun s) 0 asked w).
        { destruct H as [H ?]. split; [|easy]. at_most ltac:(exact H). }
        assert (E := expired_step seen d k b t (begun s) O). cbn [Q begun] in E.
        destruct (Q s) as [|x ?]; [|destruct (outlives t x)]; steps; try (simpl History.next;
          now rewrite E).
        call (advance_refines s t _ _ O H). intros; now steps. }
      destruct (expired_spec seen d k b t _ (begun s) (le_n _) O) as ([P _] & _).
      simpl History.next. set (s' := expired t (begun s)) in *. clearbody s'. clear s O w H.
      intros ? w [-> [H HQ]]. steps.
      eapply wp_weaken; [eapply (search d k b beta d_min d_max grows seen r L q); eauto|].
      intros found w' (ss & waited & looked & R & A & EQ & Hend).
      assert (H' : holding s' 0 (asked + (length all + k)) w').
      { split; [|now rewrite EQ]. exists ss, waited. now rewrite Nat.add_assoc. }
      unfold reply_in. destruct found as [[? ?]|]; steps.
      2: { split; [easy|]. symmetry. apply first_answer_none, Hend. }
      destruct Hend as (below & gamma & above & cs & E & _ & EV & [= -> ->] & Hpass & Hlast).
      call (below_refines d _ _ _ _ r L (two_class d r) beta_positive (proj1 seen_fit)
          _ _ _ _ _ _ _ R E).
      intros found ? (-> & Hnone & Hsome). steps. rewrite E in H' |- *.
      destruct below as [|a front _] using rev_ind.
      - rewrite Hnone by easy. steps. rewrite (ready_ladder _ _ _ _ _ _ _ _ _ _ _ _ R).
        eapply (certified_lowest d 2) with (beta := beta); try exact E; try apply R;
          try apply seen_fit;
          try easy; try lra.
        steps. simpl. now rewrite EV.
      - destruct (Hsome _ _ eq_refl (proj1 (Hlast _ _ eq_refl))) as (g & Hg & <- & ->).
        edestruct (owns_member d r (two_class d r)) as [others Hg']; [apply R | exact Hg|].
        destruct (two_owns_holds _ _ _ _ _ Hg') as (Egamma & EC & _ & _ & EU & _).
        assert (Ha := Hpass _ (in_elt _ _ _)). steps. rewrite EU, EC. cbn [Cluster_members].
        destruct (verdict_at d k b (steps s') (gamma_at g)) as [|W] eqn:EW; [easy|].
        rewrite <- app_assoc in H' |- *. cbn [app].
        rewrite (first_answer_after _ _ _ _ W); auto with datatypes.
        unfold verdict_at, verdict_of in EW. destruct (U _); [easy|]. injection EW as <-.
        cbn [hd_error]. steps. apply certified_above; [lra|]. steps. simpl. now rewrite EV, Egamma.
    Qed.

    Lemma serve_refines s request asked w :
      orderly s -> orderly (next s request) -> welcome seen s request -> holding s 0 asked w ->
      wp (TwoSource.serve the_instance request) w (fun reply w' =>
        holding (next s request) 0 (asked + asks [request] * (length all + k)) w' /\
        forall t, request = Ask t -> reply = reply_in (next s request)).
    Proof.
      intros O O' W H. destruct request as [p|t|t|p];
        cbn [asks filter length Nat.mul TwoSource.serve];
        rewrite Nat.add_0_r; unfold silent.
      - unfold py_TwoInstance_update. steps.
        call (update_refines s (Some p) (t_arr p) _ _ O H); [now intros ? [= <-]|].
        intros _ w1 H1. steps. call (settled _ _ _ _ O' H1). intros _ w2 [H2 HQ]. steps.
        eapply wp_weaken; [eapply trimming; try exact H2; try apply O'; easy|].
        intros _ w3 [? E]. steps. rewrite <- E in HQ. easy.
      - steps. call (advance_refines s t _ _ O H). intros; now steps.
      - call (query_refines s t _ _ O H). now intros ? ? [].
      - unfold py_TwoInstance_remove. steps. call (remove_refines q p _ _ (proj2 H) W).
        intros _ ? (h & -> & Hh). steps. call (deleting p s asked w (fun _ => h) O W H Hh).
        intros ? w1 [-> H1]. steps. call (settled _ _ _ _ O' H1). intros; now steps.
    Qed.
  End Started.

  Lemma start_refines eps Γ w : beta = (eps / 2)%R -> the_books w = Books [] no_work ->
    wp (py_instances_start_two (Z.of_nat k) (Finite eps) (span grows d_min d_max)
                               (fun x y => Finite (d x y)) tt b) w
       (fun a w' => exists r L q, a = the_instance r L q /\ holding r L q (start Γ) 0 0 w').
  Proof.
    intros Ebeta Hbooks. unfold py_instances_start_two. steps. step_new. steps.
    need by apply halved. steps. step_new. steps. rewrite <- Ebeta.
    apply first_guesses_refines; [easy | apply seen_fit|]. steps.
    match goal with |- wp (collect _ ?f) ?w1 _ => set (make := f); set (w0 := w1) end.
    assert (Hmake : forall gammas old w, two_owns w old ->
      wp (collect gammas make) w (fun gs w' => exists made, gs = map fst made /\
        map snd made = gammas /\
        two_owns w' (map (fun g => (g, Sets [] [])) made ++ old) /\
        all_Ladder w' = all_Ladder w /\ all_Ruler w' = all_Ruler w /\ the_books w' = the_books w)).
    { clear. induction gammas as [|c gammas IH]; intros old w H; [now exists []|].
      cbn [collect]. unfold make at 1. steps. apply wp_new_Cluster. steps. apply wp_new_TwoGuess.
      steps.
      call (IH _ _ (two_owns_new _ _ c tt H)). intros ? w' (made & -> & <- & H' & E). steps.
      eexists ((_, c) :: made). repeat (split; [reflexivity|]). split; [|exact E].
      revert H'. apply two_owns_perm. symmetry. apply Permutation_middle. }
    call (Hmake _ [] w0 (two_owns_nil _)). clear make Hmake.
    intros ? w1 (made & -> & Emade & Howns & EL & Er & Eb). rewrite app_nil_r in Howns.
    steps. step_new. steps. eexists _, _, _. split; [reflexivity|].
    split; [|fields; apply heap_nil].
    match goal with |- Sweeps.tracks _ _ _ _ _ _ _ ?r ?L _ _ _ ?w2 =>
      edestruct (ready_at_start d beta d_min d_max grows (proj1 seen_fit) two_owns r L (Sets [] [])
          made w2) as [ss R] end.
    - easy.
    - fields. rewrite EL. unfold w0. now fields.
    - unfold ruler. fields. rewrite Er. unfold w0. now fields.
    - now apply (owns_frame _ _ _ _ _ _ (two_class d 0) w1).
    - exists ss, 0. split; [exact R|]. change (the_books w1 = the_books w) in Eb.
      split; unfold copied, spent; fields; rewrite Eb, Hbooks; [|simpl; lia].
      exists []. repeat (split; [easy|]). intros weight. rewrite (sum_of_zero _ all) by easy.
      now destruct grows.
  Qed.
End Instance.

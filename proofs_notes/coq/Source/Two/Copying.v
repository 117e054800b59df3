(** What Γ asks of a guess: TwoGuess.size, TwoGuess.listing and TwoGuess.copy. *)

From KCenter Require Export Source.Two.Moves.

Section Copying.
  Context {X : Type} (d : X -> X -> R) (r : nat).
  Implicit Types (w : @world X number) (s : sets X).

  Lemma size_refines w g gamma s gs : two_owns w ((g, gamma, s) :: gs) ->
    wp (py_TwoGuess_size g) w (fun n w' => n = Z.of_nat (length (points s)) /\ w' = w).
  Proof.
    intros (bs & a & home & E & Hg & Hkeys%stored_keys)%two_owns_open. unfold py_TwoGuess_size.
    steps. rewrite <- points_parts, <- E in Hkeys. apply Permutation_length in Hkeys.
    rewrite map_length in Hkeys. rewrite Hg. split; [|easy]. symmetry. now apply (f_equal Z.of_nat).
  Qed.

  Lemma listing_refines w g gamma s gs : two_owns w ((g, gamma, s) :: gs) ->
    wp (py_TwoGuess_listing g) w (fun l w' => l = C s :: U s :: map members (D s) /\ w' = w).
  Proof.
    intros (_ & HC & _ & HD & HU & _)%two_owns_holds. unfold py_TwoGuess_listing. steps.
    apply (wp_collect_map (fun a => Cluster_members (at_ (all_Cluster w) a))); [easy|]. steps.
    now rewrite <- (map_map (at_ _)), HC, HU, HD, map_map.
  Qed.

  Lemma wp_new_Cluster o w (Q : nat -> _ -> Prop) :
    Q (allocated (all_Cluster w)) (with_Cluster (allocate o) w) -> wp (new_Cluster o) w Q.
  Proof. easy. Qed.

  Lemma wp_new_TwoGuess o w (Q : nat -> _ -> Prop) :
    Q (allocated (all_TwoGuess w)) (with_TwoGuess (allocate o) w) -> wp (new_TwoGuess o) w Q.
  Proof. easy. Qed.

  Lemma working_new w gs gamma t Cs v : two_owns w gs ->
    let a := allocated (all_Cluster w) in
    let w0 := with_TwoGuess (allocate (mk_TwoGuess gamma tt Cs [] a 0 []))
                (with_Cluster (allocate (mk_Cluster None [] 0 0)) w) in
    working d r (allocated (all_TwoGuess w)) gamma t gs w0 (with_books (open (t, Some gamma) v) w0)
            Cs [] a 0 [Part a None []] [] v.
  Proof.
    intros H a w0. destruct (two_owns_frame w w0 gs H) as [H0 F]; subst w0; reduce_fields.
    { intros g ?%(names_bound _ _ H).
      rewrite allocated_allocate, at_allocate_other; [split|]; auto; lia. }
    { intros b ?%(sets_bound _ _ H).
      rewrite allocated_allocate, at_allocate_other; [split|]; auto; lia. }
    split; [exists []; split | easy | easy |].
    - split; [easy|]. split; [apply at_allocate | easy].
    - rewrite F. reduce_fields.
      destruct (stored_allocate (all_Cluster w) (footprint w gs) (all_Cluster w) [] [] None);
        [split; try easy; try apply H; constructor | now split].
    - split; [easy|]. reduce_fields. rewrite allocated_allocate.
      split; [intros ?%(names_bound _ _ H)|]; lia.
  Qed.

  (** A loop that moves new points to the part a. *)
  Lemma fill_refines {R g gamma t gs w0 Cs Ds Ua ell a c ps}
      (round : item X -> unit -> program world (flow unit unit R)) :
    let now w m := working d r g gamma t gs w0 w Cs Ds Ua ell (Part a c m :: ps) [] in
    (forall x w m v, now w m v -> leaves x (Part a c m :: ps) (Part a c m :: ps) ->
       wp (round x tt) w (fun f w' => f = Next tt /\ now w' (m ++ [x]) (v +++ moved 1))) ->
    forall xs w m v, now w m v -> distinct ((crowds ps ++ m) ++ xs) ->
    wp (for_ xs round tt) w (fun f w' => f = Next tt /\ now w' (m ++ xs) (v +++ moved (length xs))).
  Proof.
    cbv zeta. intros Hround. induction xs as [|x xs IH]; intros w m v H Hdistinct.
    { steps. split; [easy | restate H]. }
    apply wp_for_cons. call (Hround x _ _ _ H).
    { apply leaves_none. apply distinct_middle in Hdistinct as [Hx _].
      revert Hx. apply absent_perm, Permutation_app_comm. }
    clear H. intros ? w' [-> H]. call (IH _ _ _ H); [revert Hdistinct; now lists|].
    clear H. intros ? ? [-> H]. split; [easy | restate H].
  Qed.

  Lemma copy_refines w g gamma s gs gamma' : two_owns w ((g, gamma, s) :: gs) ->
    wp (py_TwoGuess_copy g gamma') w (fun g' w' =>
      two_owns w' ((g', gamma', s) :: (g, gamma, s) :: gs) /\
      did d r [] [(Copying, Some gamma', moved (length (points s)))] w w' /\
      all_Rejection w' = all_Rejection w).
  Proof.
    intros Howns. assert (Hdistinct := two_owns_distinct _ _ _ _ _ Howns).
    destruct (two_owns_open _ _ _ _ _ Howns) as (bs & Ua & home & E & Hg & S).
    destruct s as [cs u]. unfold points in *. cbn [D U] in *. subst cs.
    assert (H := working_new w _ gamma' Copying (heads bs) no_work Howns). cbv zeta in H.
    set (w0 := with_TwoGuess _ _) in H. set (g' := allocated (all_TwoGuess w)) in H.
    set (a := allocated (all_Cluster w)) in H. set (all := _ :: gs) in H.
    assert (Hsource : forall w' Cs Ds ell ps v,
      working d r g' gamma' Copying all w0 w' Cs Ds a ell ps [] v ->
      at_ (all_TwoGuess w') g = at_ (all_TwoGuess w) g /\
      forall p, In p (Part Ua None u :: parts bs) ->
        at_ (all_Cluster w') (ref p) = object (head p) (crowd p)).
    { intros w' ? ? ? ? ? H'. destruct (working_other _ _ _ _ _ _ _ H' g (in_eq _ _)) as [-> Hsets].
      assert (G : at_ (all_TwoGuess w0) g = at_ (all_TwoGuess w) g)
        by (apply at_allocate_other, Nat.lt_neq, Howns; now left).
      split; [easy|]. intros p Hp. unfold sets_of in Hsets. rewrite G, Hg in Hsets.
      assert (Hp' := in_map ref _ _ Hp). rewrite Hsets by now rewrite refs_parts in Hp'.
      rewrite <- (stored_object _ _ _ _ _ S p Hp).
      apply at_allocate_other, Nat.lt_neq, S, in_or_app. now left. }
    rewrite Hg in Hsource. unfold py_TwoGuess_copy. steps. rewrite Hg. reduce_fields.
    apply wp_new_Cluster. steps. apply wp_new_TwoGuess. reduce_fields. fold a g'.
    lazymatch goal with |- wp ?m _ ?Q =>
      change (wp m (with_books (open (Copying, Some gamma') no_work) w0) Q)
    end.
    revert H. generalize (with_books (open (Copying, Some gamma') no_work) w0). intros w' H.
    do 2 (works; step; rewrite (proj1 (Hsource _ _ _ _ _ _ H)); reduce_fields). works.
    apply (wp_for (fun _ left _ w' => exists front back new, bs = front ++ back /\
      left = map fst back /\ map snd new = map snd front /\
      working d r g' gamma' Copying all w0 w' (heads bs)
        (map fst new) a (Z.of_nat (length bs)) (Part a None [] :: parts new) []
        (moved (length (contents (map snd front)))))); [now exists [], bs, [] | |]; clear H.
    - intros _ ? left [] w' _ (front & [|[b c] back] & new & E & [= -> ->] & Enew & H).
      assert (Hb : In (part_of (b, c)) (Part Ua None u :: parts bs))
        by (right; rewrite E; apply in_map, in_elt).
      do 2 (works; step; rewrite (proj2 (Hsource _ _ _ _ _ _ H) _ Hb : at_ _ b = _);
            cbn [object part_of head crowd snd Cluster_center Cluster_members]).
      works. eapply wp_weaken; [eapply fill_refines; [|exact H|]|]; clear H.
      + intros x ? m v H L. works. need by (eapply list_get_at; [reflexivity | now right]).
        works. move_by H L. now works.
      + rewrite E, map_app, flat_map_app in Hdistinct. cbn [flat_map crowd app map snd] in *.
        rewrite app_assoc, <- app_assoc in Hdistinct. rewrite app_nil_r, crowds_parts, Enew.
        now apply distinct_app in Hdistinct.
      + intros ? ? [-> H]. works. exists (front ++ [(b, c)]), back, (new ++ [(a0, c)]).
        split; [now lists|]. split; [easy|]. split; [lists; now rewrite Enew|].
        rewrite (map_app snd), flat_map_app. cbn [map snd flat_map]. restate H.
    - intros [] w' (front & [|] & new & E & [=] & Enew & H). rewrite app_nil_r in E. subst front.
      works. step. rewrite (proj1 (Hsource _ _ _ _ _ _ H)). reduce_fields. works. step.
      rewrite (proj2 (Hsource _ _ _ _ _ _ H) _ (in_eq _ _) : at_ _ Ua = _).
      cbn [object crowd Cluster_members]. works.
      eapply wp_weaken; [eapply fill_refines; [|exact H|]|]; clear H.
      + intros x ? m v H L. works. move_by H L. now works.
      + now rewrite app_nil_r, crowds_parts, Enew.
      + clear w'. intros ? w' [-> H]. works.
        assert (H' : working d r g' gamma' Copying all w0 w' (heads new) (map fst new) a
                       (Z.of_nat (length new)) (Part a None u :: parts new) []
                       (moved (length (contents (map snd bs) ++ u)))).
        { restate H; [congruence | now rewrite <- (map_length snd new), Enew, map_length]. }
        apply working_end in H' as [Hend []]. rewrite Enew in Hend.
        split; [easy|]. split; [now split | apply H].
  Qed.
End Copying.

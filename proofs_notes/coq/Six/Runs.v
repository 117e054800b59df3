(** Every guess of every run keeps the invariants. *)

From KCenter Require Export Six.Space.

Section OneGuess.
  Context {X : Type} (near : X -> X -> bool) (k : nat) (drops_ties : bool).
  Hypothesis near_refl : forall x, near x x = true.
  Implicit Types (p r : item X) (g : sets X) (s : list (call X)).

  Record sound seen t g : Prop := {
    sound_shape : shape near seen g;
    sound_small : length (A g) <= k + 1;
    A_alive : forall a, In a (A g) -> t <t t_del (attractor a);
    R_alive : forall r, In r (R g) -> t <t t_del r;
    sound_covered : covered near k drops_ties seen t g;
    sound_compact : drops_ties = true -> compact k seen t g
  }.

  Lemma sound_start t : sound [] t (Sets [] []).
  Proof.
    repeat split; simpl; try easy; try constructor; try lia.
    intros m _ _. exists []. simpl. repeat split; easy || lia.
  Qed.

  Lemma sound_expire seen t t' g :
    t <=t t' -> sound seen t g -> sound seen t' (fst (remove_expired t' g)).
  Proof.
    intros Ht []. split; eauto using shape_expire, covered_expire, compact_expire.
    - simpl. now rewrite filter_length_le.
    - now intros a [_ ?]%filter_In.
    - now intros r [_ ?]%filter_In.
  Qed.

  Lemma sound_receive seen t p g g' :
    map serial (seen ++ [p]) = seq 0 (length seen) ++ [length seen] -> t <t t_del p ->
    reception near k drops_ties p g g' -> sound seen t g -> sound (seen ++ [p]) t g'.
  Proof.
    intros Hserials Hp Hcase [S Hsmall HA HR Hcovered Hcompact].
    assert (fresh : ~ In (serial p) (map serial seen)).
    { rewrite map_app in Hserials. apply app_inj_tail in Hserials as [-> ->]. rewrite in_seq. lia. }
    assert (H : shape near (seen ++ [p]) g' /\ length (A g') <= k + 1 /\
                incl (map attractor (A g')) (map attractor (A g) ++ [p]) /\
                incl (R g') (R g ++ [p])).
    { destruct Hcase as [Hfar| |a].
      - assert (S' := shape_add near near_refl _ _ _ S fresh Hfar). split; [|split; [|split]].
        + rewrite cleanup_sets. now apply shape_prune, shape_evict.
        + eapply cleanup_small; eauto. simpl. rewrite app_length. simpl. lia.
        + change [p] with (map attractor [Entry p p]). rewrite <- map_app.
          eapply incl_map, (cleanup_A near k drops_ties near_refl _ _ S').
        + apply (cleanup_R k drops_ties (add_attractor p g)).
      - auto 6 using shape_forget, incl_appl, incl_refl.
      - rewrite replace_attractors. split; [now apply shape_replace|]. simpl. rewrite map_length.
        auto using incl_appl, incl_refl, incl_app_app, incl_filter. }
    destruct H as (S' & Hsmall' & HA' & HR'). split; eauto using covered_receive.
    - intros a [(b & <- & Hb)%in_map_iff| ->]%(in_map attractor)%HA'%in_snoc; auto.
    - intros r [| ->]%HR'%in_snoc; auto.
    - intros E. rewrite E in Hcase. apply (compact_receive near k near_refl _ _ _ g); auto.
      intros r [| ->]; auto.
  Qed.

  Definition advance g (c : call X) : sets X :=
    let g := fst (remove_expired (time_of c) g) in
    match c with Arrive p => fst (fst (receive near k drops_ties p g)) | Query _ => g end.

  Definition sets_after s : sets X := fold_left advance s (Sets [] []).

  Lemma sound_after s : valid s -> sound (arrivals s) (now s) (sets_after s).
  Proof.
    induction s as [|c s IH] using rev_ind; intros V; [apply sound_start|].
    destruct (valid_snoc_inv _ _ V) as (V' & _ & Hborn).
    assert (H : sound (arrivals s) (time_of c) (fst (remove_expired (time_of c) (sets_after s)))).
    { destruct s; [apply sound_start|]. apply (sound_expire _ _ _ _ (now_le _ _ V ltac:(easy))).
      auto. }
    unfold sets_after. rewrite fold_left_app, now_snoc. destruct c as [p|t].
    - apply serials in V. rewrite arrivals_arrive in *. rewrite app_length, seq_app in V.
      eapply sound_receive; [easy | now apply Hborn | apply receive_cases | exact H].
    - now rewrite arrivals_query.
  Qed.

  Lemma R_active s g : sound (arrivals s) (now s) g -> incl (R g) (active s).
  Proof. intros H r Hr. apply in_active. split; now apply H. Qed.

  Lemma A_active s g : sound (arrivals s) (now s) g -> incl (map attractor (A g)) (active s).
  Proof.
    intros H r (a & <- & Ha)%in_map_iff. apply in_active.
    split; [apply (A_seen near _ g) | apply (A_alive _ _ _ H)]; [apply H | easy..].
  Qed.
End OneGuess.

Section AllGuesses.
  Context {X G : Type} (within : G -> X -> X -> bool) (k : nat) (drops_ties : bool).

  Lemma query_state t s : fst (fst (query within k t s)) = fst (expire t s).
  Proof. unfold query. destruct expire. now destruct search. Qed.

  Lemma query_answer t s :
    snd (fst (query within k t s)) = fst (search within k (fst (fst (query within k t s)))).
  Proof. rewrite query_state. unfold query. destruct expire. simpl. now destruct search. Qed.

  Lemma perform_each c s :
    perform within k drops_ties s c =
    map (fun '(gamma, g) => (gamma, advance (within gamma) k drops_ties g c)) s.
  Proof.
    destruct c; simpl; rewrite ?query_state; induction s as [|[gamma g] s IH]; try easy;
      cbn [map]; rewrite <- IH; unfold advance; simpl.
    - destruct receive as [[]]. now destruct update.
    - now destruct expire.
  Qed.

  Lemma run_snoc guesses s c :
    run within k drops_ties guesses (s ++ [c]) =
    perform within k drops_ties (run within k drops_ties guesses s) c.
  Proof. apply fold_left_app. Qed.

  Lemma run_each guesses s :
    run within k drops_ties guesses s =
    map (fun gamma => (gamma, sets_after (within gamma) k drops_ties s)) guesses.
  Proof.
    induction s as [|c s IH] using rev_ind; [easy|]. rewrite run_snoc, IH, perform_each, map_map.
    apply map_ext. intros gamma. unfold sets_after. now rewrite fold_left_app.
  Qed.

  Lemma run_guesses guesses s : map fst (run within k drops_ties guesses s) = guesses.
  Proof. rewrite run_each, map_map. apply map_id. Qed.

  Lemma run_length guesses s : length (run within k drops_ties guesses s) = length guesses.
  Proof. rewrite run_each. apply map_length. Qed.
End AllGuesses.

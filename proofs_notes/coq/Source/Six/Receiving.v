(** The rounds of lines 5.1 and 8.1: what an arrival, or the passing of time, does to one guess. *)

From KCenter Require Export Source.Six.Dropping.

Section Receiving.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat).
  Implicit Types (p : item X) (s : sets X).

  Definition update_round S p := ltac:(
    let code := eval red in (py_six_update (N := exact) S p) in
    lazymatch code with body (then_ (loop (py_Ladder_iter _ _ ?round) _) _) => exact round end).

  (** It stands in `query` and in `advance`, whose results differ in type. *)
  Definition expire_round {U} t g : program (@world X number) (flow unit unit U) :=
    gamma <- read (fun w => SixGuess_gamma (at_ (all_SixGuess w) g)) ;;
    _ <- write (with_books (on_enter Python.Querying (Some gamma))) ;;
    _ <- py_SixGuess_remove_expired g t ;; ret (Next tt).

  Definition asked p s := map (fun a => (place (attractor a), place p)) (A s).

  Lemma receive_decides nearness p s :
    decides (fun nearness => receive nearness k true p s) nearness (asked p s).
  Proof.
    intros other H. unfold receive. erewrite (filter_ext_in _ _ (A s)); [reflexivity|].
    intros a Ha. apply H, (in_map (fun a => (place (attractor a), place p)) _ _ Ha).
  Qed.

  (** The new entries in the books. Cleanup has one only if it is called. *)
  Definition update_entries gamma p s : list (cell number * tally) :=
    let expired := remove_expired (t_arr p) s in
    let received := receive (near d gamma) k true p (fst expired) in
    (if filter (fun a => near d gamma (place (attractor a)) (place p)) (A (fst expired))
     then [(Cleanup, Some gamma, snd received)] else []) ++
    [(Update, Some gamma, entered +++ snd expired +++ snd (fst received))].

  Definition expire_entries gamma t s : list (cell number * tally) :=
    [(Python.Querying, Some gamma, entered +++ snd (remove_expired t s))].

  Variables (r g : nat) (w0 : @world X number) (gamma : number).
  Notation working := (working d r g w0).

  Lemma expire_round_refines {U} t s : at_ (all_SixGuess w0) g = object gamma s -> tidy s ->
    wp (expire_round (U := U) t g) w0 (fun f w => f = Next tt /\
      working w (object gamma (fst (remove_expired t s))) [] (expire_entries gamma t s)
              (all_Rejection w0)).
  Proof.
    intros H%(working_start d r) T. unfold expire_round. works.
    next remove_expired_refines; [easy|]. now works.
  Qed.

  (** Line 5.3. *)
  Lemma wp_nearby p o c new h (f : item X -> program _ (list (item X))) :
    (forall x w pairs v, working w o pairs ((c, v) :: new) h ->
       wp (f x) w (fun ys w' => ys = (if near d gamma (place x) (place p) then [x] else []) /\
         working w' o (pairs ++ [(place x, place p)]) ((c, v +++ measured 1) :: new) h)) ->
    forall es w pairs v, working w o pairs ((c, v) :: new) h ->
    wp (collect (map attractor es) f) w (fun E w' =>
      E = map attractor (filter (fun a => near d gamma (place (attractor a)) (place p)) es) /\
      working w' o (pairs ++ asked p (Sets es [])) ((c, v +++ measured (length es)) :: new) h).
  Proof.
    intros Hf. induction es as [|a es IH]; intros w pairs v H; cbn [map collect filter]; steps.
    { split; [easy|]. rewrite app_nil_r. restate. }
    next Hf. destruct H as [-> H]. steps. next IH. destruct H as [-> H]. steps.
    split; [now destruct near | restate; now rewrite <- app_assoc].
  Qed.

  Lemma update_round_refines S p seen s : at_ (all_SixGuess w0) g = object gamma s ->
    SixState_k S = Z.of_nat k -> SixState_d S = r -> measures d r w0 ->
    (forall x, near d gamma x x = true) -> shape (near d gamma) seen s -> new_to seen p ->
    wp (update_round S p g) w0 (fun f w => f = Next tt /\
      working w (object gamma (advance (near d gamma) k true s (Arrive p)))
              (asked p (fst (remove_expired (t_arr p) s))) (update_entries gamma p s)
              (all_Rejection w0)).
  Proof.
    intros H%(working_start d r) Ek Er M Hrefl Hshape Hnew.
    unfold update_round, update_entries, advance. rewrite Er. cbn [time_of]. works.
    next remove_expired_refines; [eapply shape_tidy; eauto|].
    apply (shape_expire _ _ (t_arr p)) in Hshape. destruct (remove_expired (t_arr p) s) as [s' v].
    cbn [fst snd] in *. destruct (shape_tidy _ _ _ Hrefl Hshape) as [[UA UR] Urep].
    assert (HR : new_to (R s') p) by (eapply new_incl, Hnew; apply Hshape).
    works. call (wp_nearby p); [|exact H|]; clear H.
    { intros x ? pairs u H. works. next wp_measure; [easy|]. destruct H as [-> H]. works.
      change (float_le _ _) with (near d gamma (place x) (place p)). destruct near; now steps. }
    intros ? ? [-> H]. unfold receive.
    assert (HE := fun a =>
      filter_In (fun a => near d gamma (place (attractor a)) (place p)) a (A s')).
    destruct (filter _ (A s')) as [|b E]; [cbn [map]; works|].
    - fold (@pair_of X) in H. rewrite keys_set_new, dict_set_new in H; try easy.
      2: { eapply new_incl, Hnew. intros ? (a & <- & ?)%in_map_iff.
           now apply (A_seen _ _ _ Hshape). }
      call (cleanup_refines d r g w0 gamma S k _ (add_attractor p s')); [| |easy|].
      + unfold object, add_attractor. cbn [A R]. rewrite (map_app attractor). exact H.
      + eapply shape_tidy, shape_add; eauto. intros a Ha. apply not_true_iff_false.
        intros ?. now apply (HE a).
      + clear H. intros ? ? H. works. split; [easy|]. destruct cleanup. cbn [fst snd app]. restate.
    - change (truthy (map attractor (b :: E))) with true. works. set (E' := b :: E) in *.
      apply (wp_collect_over attractor
               (fun a => map attractor (if outlives (t_del (rep a)) p then [a] else []))).
      { intros a [Ha _]%HE. works. need by now apply dict_get_entry. unfold outlives.
        destruct earlier; now steps. }
      replace (flat_map _ E') with (map attractor (filter (fun a => outlives (t_del (rep a)) p) E'))
        by (clear; induction E' as [|a ? IH]; simpl; [|rewrite <- IH; destruct outlives]; easy).
      assert (HE' := incl_filter (fun a => outlives (t_del (rep a)) p) E').
      destruct (filter _ E') as [|a ?]; cbn [map]; works.
      { split; [easy|]. cbn [fst snd app]. restate. }
      assert (Ha : In a (A s')) by apply HE, HE', in_eq.
      need by (apply (list_get_at _ [] _ _ _ eq_refl); now left). works.
      need by now apply dict_get_entry. works.
      need by now apply keys_del_in, (rep_in_R _ _ _ Hshape). works.
      fold (@pair_of X) in H. rewrite dict_set_entry in H by easy.
      rewrite keys_set_new in H by (eapply new_incl, HR; apply incl_filter).
      split; [easy|]. cbn [fst snd app]. restate. unfold object. now rewrite replace_attractors.
  Qed.
End Receiving.

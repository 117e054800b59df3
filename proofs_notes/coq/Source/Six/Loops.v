(** The loops over Γ of Algorithms 5 and 8, and `settle`, on a Ladder of the model's guesses. *)

From KCenter Require Export Source.Six.Guess Source.Six.Verdicts.

(** So that a lemma about one program fails at once on another. *)
Local Opaque bind.

Section Loops.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat).
  Variables (beta d_min d_max : Rdefinitions.R) (grows : bool) (r L rejection most : nat).
  Hypothesis is_metric : metric d.
  Hypothesis beta_positive : (0 < beta)%R.
  Implicit Types (w : @world X number) (s : list (call X)) (ss : list rung).

  Notation all := (wide beta d_min d_max grows).
  Notation ready := (ready d beta d_min d_max grows r L six_owns).
  Notation held := (held d k).
  Notation S := (mk_SixState (Z.of_nat k) r L tt rejection).

  (** The stream is within the limits, and leaves no guess with more than [most] entries. *)
  Record fit s : Prop := {
    fit_valid : valid s;
    fit_range : distances_between d d_min d_max (arrivals s);
    fit_small : forall c, In c all -> size (held s c) <= most
  }.

  Lemma fit_shape {s c} : fit s -> In c all ->
    (forall x, near d c x x = true) /\ shape (near d c) (arrivals s) (held s c) /\ tidy (held s c).
  Proof.
    intros [V [? _] _] Hc%wide_nonnegative; [|easy..].
    assert (Hrefl := fun x => near_refl d c x is_metric Hc).
    destruct (held_sound d k is_metric s c V Hc) as [Hshape]. do 2 (split; [easy|]).
    now apply shape_tidy in Hshape.
  Qed.

  (** The books have gained this much work, and a copy at most for each new guess. *)
  Definition paid (price : (tally -> nat) -> nat) (old new : nat) w w' : Prop :=
    (forall unit, upto grows (counted unit w') (counted unit w + price unit)) /\
    copied w' + most * old <= copied w + most * new.

  Lemma paid_more {p p' n1 n2 n3 w1 w2 w3} price : paid p n1 n2 w1 w2 -> paid p' n2 n3 w2 w3 ->
    (forall unit, price unit = p unit + p' unit) -> paid price n1 n3 w1 w3.
  Proof.
    intros [H ?] [H' ?] E. split; [|lia]. intros unit. rewrite E. specialize (H unit).
    specialize (H' unit). unfold upto in *. destruct grows; lia.
  Qed.

  Lemma advanced_paid s cost looked ss ss' w w' : fit s ->
    advanced (size := size) beta d_min d_max grows (held s) cost looked
             (map gamma_at ss) (map gamma_at ss') w w' ->
    paid (fun unit => worth unit cost looked) (length ss) (length ss') w w'.
  Proof.
    intros [_ _ Hsmall] [_ _ E Hspent Hcopied]. rewrite !map_length in Hcopied. split; [|auto].
    intros unit. specialize (Hspent (fun e => unit (snd e))). unfold upto, counted, worth in *.
    rewrite E. destruct grows; lia.
  Qed.

  (** A loop whose rounds take each guess through the call c. *)
  Lemma each_refines {U} (default : U) s c cost (round : nat -> program _ (flow unit unit U))
      ss waited w :
    fit s -> fit (s ++ [c]) -> ready (held s) ss waited w ->
    (forall gamma e, In e (cost gamma) -> is_copy e = false) ->
    (forall g gamma w, In gamma all -> measures d r w ->
       at_ (all_SixGuess w) g = object gamma (held s gamma) ->
       let after nearness := advance nearness k true (held s gamma) c in
       exists pairs, among (arrivals (s ++ [c])) pairs /\ decides after (near d gamma) pairs /\
         wp (round g) w (fun f w' => f = Next tt /\
           working d r g w w' (object gamma (after (near d gamma))) pairs (cost gamma)
                   (all_Rejection w))) ->
    wp (py_Ladder_iter false L round) w (fun f w' => f = Next tt /\ exists ss',
      ready (held (s ++ [c])) ss' waited w' /\
      paid (fun unit => worth unit cost all) (length ss) (length ss') w w').
  Proof.
    intros Hfit Hfit' Hready Hcost Hround.
    call (loop_refines d beta d_min d_max grows r L (six_class d r) beta_positive
            (proj1 (fit_range _ Hfit)) (held s) (held (s ++ [c])) cost (fun _ => Witness [])
            (fun _ _ => default) (fun _ => True) (fun _ _ => True));
              [easy | | exact Hready | easy |].
    - intros g gamma others w1 Hin M Howns _.
      destruct (Hround g gamma w1 Hin M (proj1 (owns_first Howns))) as (pairs & ? & Hdecides & H').
      apply (wp_weaken _ _ _ _ H'). rewrite <- held_snoc. intros ? w2 [-> Hworking].
      split; [now apply (owns_after d r Howns Hworking), fit_shape|]. repeat split; auto.
      exists pairs. split; [apply Hworking|]. split; [eapply among_in_range; [apply Hfit' | easy]|].
      intros twin E Hsame. rewrite !held_snoc, E. split; [now apply Hdecides | easy].
    - intros [[]| | |] w' (ss' & looked & ? & ? & _ & Hend); try easy.
      + destruct Hend as [-> _]. eauto using advanced_paid.
      + now destruct Hend as (? & ? & ? & ? & _ & _ & [=] & _).
  Qed.

  Lemma expire_refines {U} (default : U) s t ss waited w :
    fit s -> fit (s ++ [Query t]) -> ready (held s) ss waited w ->
    wp (py_Ladder_iter false L (expire_round (U := U) t)) w (fun f w' => f = Next tt /\ exists ss',
      ready (held (s ++ [Query t])) ss' waited w' /\
      paid (fun unit => worth unit (fun c => expire_entries c t (held s c)) all)
           (length ss) (length ss') w w').
  Proof.
    intros. eapply (each_refines default); eauto; [now intros ? ? [<-|[]]|].
    intros. exists []. do 2 (split; [easy|]). now apply expire_round_refines, fit_shape.
  Qed.

  Lemma update_refines s p ss waited w :
    fit s -> fit (s ++ [Arrive p]) -> ready (held s) ss waited w ->
    wp (py_six_update S p) w (fun _ w' => exists ss',
        ready (held (s ++ [Arrive p])) ss' waited w' /\
      paid (fun unit => worth unit (fun c => update_entries d k c p (held s c)) all)
           (length ss) (length ss') w w').
  Proof.
    intros Hfit Hfit' Hready. unfold py_six_update. steps.
    call (each_refines tt s (Arrive p) (fun c => update_entries d k c p (held s c))
                       (update_round S p) _ _ _ Hfit Hfit' Hready).
    - intros gamma e. unfold update_entries. destruct filter; simpl; intuition now subst.
    - intros g gamma w1 Hin M E. destruct (fit_shape Hfit Hin) as (Hrefl & Hshape & _).
      exists (asked p (fst (remove_expired (t_arr p) (held s gamma)))). split; [|split].
      + intros x y (a & [= <- <-] & [Ha%(A_seen _ _ _ Hshape) _]%filter_In)%in_map_iff.
        rewrite arrivals_arrive. split; apply in_map; member.
      + intros other Hother%(receive_decides k). apply (f_equal (fun x => fst (fst x)) Hother).
      + apply update_round_refines with (arrivals s); try easy.
        destruct (valid_snoc_inv _ _ (fit_valid _ Hfit')) as (V & _ & Hborn).
        destruct (Hborn p eq_refl). red. rewrite serials, in_seq by easy. lia.
    - intros ? ? [-> ?]. now steps.
  Qed.

  Lemma settle_paid s ss waited w : fit s -> ready (held s) ss waited w ->
    wp (py_Ladder_settle false L) w (fun _ w' => exists ss', ready (held s) ss' waited w' /\
      paid (fun _ => 0) (length ss) (length ss') w w' /\
      incl (map gamma_at ss) (map gamma_at ss') /\ all_Rejection w' = all_Rejection w).
  Proof.
    intros Hfit Hready.
    call (settle_refines d beta d_min d_max grows r L (six_class d r) beta_positive
            (proj1 (fit_range _ Hfit)) _ _ _ _ Hready).
    intros _ w' (ss' & ? & H' & ?). exists ss'. split; [easy|]. split; [|split; [apply H' | easy]].
    apply advanced_paid in H' as [H' ?]; [|easy]. split; [|easy]. intros unit. specialize (H' unit).
    unfold worth in H'. now rewrite sum_of_zero in H'.
  Qed.

  Definition lowest_agrees s : Prop := grows = true ->
    verdicts d k (held s) (Finite (guess beta (lowest beta d_min))) =
        verdicts d k (held s) (Finite 0).

  Lemma search_refines s t ss waited w (V := verdicts d k (held s)) :
    fit s -> ready (held s) ss waited w ->
    wp (py_Ladder_iter false L (search_round S t)) w (fun f w' => exists ss' looked,
      ready (held s) ss' waited w' /\ lowest_agrees s /\
      paid (fun unit => worth unit (fun c => search_entries d k c (held s c))
                              (searched d k (held s) all)) (length ss) (length ss') w w' /\
      ended beta d_min d_max grows V (fun gamma C => Some (gamma, C))
            (fun v h => v = Witness (Rejection_witness (at_ h rejection)))
            looked (map gamma_at ss') f w').
  Proof.
    intros Hfit Hready. assert (Hrange := proj1 (fit_range _ Hfit)).
    assert (Hround : round_ok d beta d_min d_max grows r (owns := six_owns) (held s) (held s)
      (fun c => search_entries d k c (held s c)) V (fun gamma C => Some (gamma, C)) (fun _ => True)
      (fun v h => v = Witness (Rejection_witness (at_ h rejection))) (search_round S t)).
    { intros g gamma others w1 Hin M Howns _. destruct (owns_first Howns) as [E T].
      call (search_round_refines d k S r g w1 gamma t _ E eq_refl eq_refl M). cbv zeta.
      intros f w2 [Hf H]. split; [now apply (owns_after d r Howns H)|]. split; [easy|]. split.
      - eexists. split; [apply H|]. split.
        + eapply among_in_range, attempt_among. eapply distances_incl, Hfit.
          now apply (fit_shape Hfit Hin).
        + intros twin Etwin Hsame%(attempt_decides _ k). unfold V, verdicts.
          now rewrite Etwin, Hsame.
      - destruct H as [_ _ _ _ ->]. unfold V, verdicts. destruct (fst _); [easy|].
        cbn [noting]. now fields. }
    call loop_refines; [apply six_class | exact beta_positive | exact Hrange | | exact Hround |
                        exact Hready | easy |]; [now intros ? ? [<-|[]]|].
    intros f w' (ss' & looked & ? & Hadvanced & _ & Hend). exists ss', looked. split; [easy|].
    split; [|split; [|easy]].
    - intros G. eapply lowest_follows with (V := V); now eauto.
    - replace (searched _ _ _ _) with looked; [now apply advanced_paid with s|].
      destruct f; try easy.
      + destruct Hend as [-> Hpassed]. rewrite <- (app_nil_r all) at 2.
        now rewrite searched_app, app_nil_r.
      + destruct Hend as (below & gamma & above & C & -> & -> & E & _ & ? & _).
        rewrite searched_app by easy. cbn [searched]. fold V. now rewrite E.
  Qed.
End Loops.

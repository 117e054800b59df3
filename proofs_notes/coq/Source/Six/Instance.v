(** A SixInstance: its start, each request, and so any run. *)

From KCenter Require Export Source.Six.Loops.
Import SixSource.

(** So that a lemma about one program fails at once on another. *)
Local Opaque bind.

Section Instance.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat).
  Variables (eps d_min d_max : Rdefinitions.R) (grows : bool).
  Implicit Types (w : @world X number) (rs : list (request X)) (s : list (call X)).

  Notation beta := (eps / 6)%R.
  Notation all := (wide beta d_min d_max grows).
  Notation held := (held d k).
  Notation fit := (fit d k beta d_min d_max grows).
  Notation ready r L := (ready d beta d_min d_max grows r L six_owns).

  Definition instance r L rejection := mk_SixInstance (mk_SixState (Z.of_nat k) r L tt rejection) L.

  (** The reply to a query that ends the stream s. *)
  Definition replied s reply : Prop :=
    reply = first_answer 6 (verdicts d k (held s)) None all /\ lowest_agrees d k beta d_min grows s.

  Section Requests.
    Variables r L rejection most : nat.
    Hypothesis is_metric : metric d.
    Hypothesis beta_positive : (0 < beta)%R.

    Lemma arrival_refines s p ss waited w (s' := s ++ [Arrive p]) :
      fit most s -> fit most s' -> ready r L (held s) ss waited w ->
      wp (py_SixInstance_update (instance r L rejection) p) w (fun _ w' => exists ss' waited' n,
        ready r L (held s') ss' waited' w' /\ n <= length all /\
        paid grows most (fun unit => price d k unit (Arrival p) (held s) (held s') all)
             (length ss) n w w').
    Proof.
      intros Hfit Hfit' H. assert (Hrange := proj1 (fit_range _ _ _ _ _ _ _ _ Hfit)).
      unfold py_SixInstance_update, instance. reduce_fields. steps.
      eapply wp_weaken; [eapply update_refines with (s := s); eauto|].
      clear H. intros _ w1 (ss1 & H & Hpaid). steps.
      eapply wp_weaken; [eapply settle_paid with (s := s'); eauto|].
      clear H. intros _ w2 (ss2 & H & Hpaid' & _). steps.
      call (trim_refines d beta d_min d_max grows r L (six_class d r)); try eassumption.
      { intros a b Ha Hb E%(listings_equal (arrivals s')); [now apply listing_injective|..].
        - eapply seen_distinct, fit_shape; eauto.
        - enough (G : forall c xs, In c all -> In xs (listing (held s' c)) -> incl xs (arrivals s'))
            by (intros xs [|]%in_app_or; eauto).
          intros c xs Hc. edestruct (fit_shape d k) as (_ & [] & _); [..|exact Hc|]; eauto.
          intros [<-|[<-|[<-|[]]]]; try easy; intros ? (e & <- & ?)%in_map_iff; auto. }
      intros _ w3 (ss3 & waited' & ? & Ebooks & _). steps. exists ss3, waited', (length ss2).
      split; [easy|]. split; [eapply ready_length, H|].
      unfold paid, counted, spent, copied. rewrite Ebooks. now apply (paid_more _ _ _ Hpaid Hpaid').
    Qed.

    Lemma ask_refines s t ss waited w (s' := s ++ [Query t]) :
      fit most s -> fit most s' -> ready r L (held s) ss waited w ->
      wp (py_SixInstance_query (instance r L rejection) t) w (fun reply w' => exists ss',
        ready r L (held s') ss' waited w' /\ replied s' reply /\
        paid grows most (fun unit => price d k unit (Ask t) (held s) (held s') all)
             (length ss) (length ss') w w').
    Proof.
      intros Hfit Hfit' H. assert (Hrange := proj1 (fit_range _ _ _ _ _ _ _ _ Hfit)).
      unfold py_SixInstance_query, py_six_query, instance. steps.
      call (expire_refines d k beta d_min d_max grows r L most is_metric beta_positive None s t);
        eauto.
      clear H. intros ? w1 (-> & ss1 & H & Hexpiring). steps.
      call (search_refines d k beta d_min d_max grows r L rejection most is_metric
                           beta_positive s' t); eauto.
      clear H. intros f w2 (ss2 & looked & H & Hlowest & Hsearching & Hend).
      assert (Hpaid := paid_more _ _ _ Hexpiring Hsearching (fun _ => eq_refl)).
      destruct f as [| | |found]; try easy; steps; (call settle_paid; eauto); clear H;
        intros _ w3 (ss3 & H & Hsettling & Hkept & Erejection);
        assert (Hall := paid_more _ _ _ Hpaid Hsettling (fun _ => eq_sym (Nat.add_0_r _))).
      { steps. exists ss3. split; [easy|]. split; [|easy]. split; [|easy].
        now rewrite first_answer_none by apply Hend. }
      destruct Hend as (below & gamma & above & C & Eall & _ & EV & -> & Hpassed & Hlast). steps.
      call (below_refines d beta d_min d_max grows r L (six_class d r) beta_positive Hrange
                          _ _ _ _ _ _ _ H Eall).
      intros found ? (-> & Hnone & Hsome). destruct below as [|a below _] using rev_ind.
      - rewrite Hnone by easy. steps. rewrite (ready_ladder _ _ _ _ _ _ _ _ _ _ _ _ H).
        eapply certified_lowest; [exact beta_positive | exact Hrange | exact Eall | apply H|].
        steps. exists ss3. split; [easy|]. split; [|easy]. split; [|easy]. rewrite Eall.
        cbn [app first_answer]. now rewrite EV.
      - destruct (Hlast _ _ eq_refl) as [Ha%Hkept EW].
        destruct (Hsome _ _ eq_refl Ha) as (lower & Hlower & <- & ->).
        destruct (owns_member d r (six_class d r) _ _ _ _
                              (ready_owns _ _ _ _ _ _ _ _ _ _ _ _ H) Hlower) as [? [E _]%owns_first].
        steps. rewrite E, Erejection. apply certified_above; [lra|]. steps. exists ss3.
        split; [easy|]. split; [|easy]. split; [|easy]. rewrite Eall, <- app_assoc. cbn [app].
        erewrite first_answer_after; [|auto with datatypes | exact EW].
        cbn [first_answer]. now rewrite EV.
    Qed.
  End Requests.

  Lemma setting_fit H rs w : setting d k eps d_min d_max rs w -> Six.ordered H (calls rs) ->
    forall before later, rs = before ++ later ->
    fit (Six.room k H (peak (calls rs))) (calls before).
  Proof.
    intros [M _ ? [V _] D _] O before later ->. rewrite calls_app in *.
    assert (I : incl (arrivals (calls before)) (arrivals (calls before ++ calls later)))
      by (rewrite arrivals_app; now apply incl_appl).
    apply valid_prefix in V. split; [easy | now apply (distances_incl _ _ _ _ _ I)|].
    intros c Hc%wide_nonnegative; [|lra | apply D]. rewrite (held_small d k M H); try easy.
    - enough (peak (calls before) <= peak (calls before ++ calls later)) by (unfold Six.room; lia).
      clear. induction (calls later) as [|c s IH] using rev_ind; [now rewrite app_nil_r|].
      rewrite app_assoc, peak_snoc. lia.
    - intros p q Hp Hq. auto.
  Qed.

  Lemma serve_refines H rs q w0 r L rejection ss waited w
      (F := held (calls rs)) (F' := held (calls (rs ++ [q]))) :
    setting d k eps d_min d_max (rs ++ [q]) w0 -> no_removal (rs ++ [q]) ->
    Six.ordered H (calls (rs ++ [q])) -> ready r L F ss waited w ->
    wp (serve (instance r L rejection) q) w (fun reply w' => exists ss' waited' n,
      ready r L F' ss' waited' w' /\ n <= length all /\
      paid grows (Six.room k H (peak (calls (rs ++ [q])))) (fun unit => price d k unit q F F' all)
           (length ss) n w w' /\
      forall t, q = Ask t -> replied (calls (rs ++ [q])) reply).
  Proof.
    intros Hsetting Hkeeps O Hready. subst F F'.
    assert (Hfit := setting_fit _ _ _ Hsetting O _ _ eq_refl).
    assert (Hfit' := setting_fit _ _ _ Hsetting O _ _ (eq_sym (app_nil_r _))).
    set (most := Six.room _ _ _) in *. clearbody most. rewrite calls_app in *.
    destruct Hsetting as [M _ Heps _ _ _]. assert (Hbeta : (0 < beta)%R) by lra.
    destruct q as [p|t|t|p]; unfold serve, silent; steps.
    - call (arrival_refines r L rejection most M Hbeta _ _ _ _ _ Hfit Hfit' Hready).
      intros _ w' (ss' & waited' & n & ? & ? & ?). steps.
      now exists ss', waited', n.
    - unfold py_SixInstance_advance. steps.
      call (expire_refines d k beta d_min d_max grows r L most M Hbeta tt (calls rs) t); eauto.
      intros ? w' (-> & ss' & H' & ?). steps. exists ss', waited, (length ss').
      split; [easy|]. now split; [eapply ready_length, H'|].
    - call (ask_refines r L rejection most M Hbeta _ _ _ _ _ Hfit Hfit' Hready).
      intros reply w' (ss' & H' & ? & ?). exists ss', waited, (length ss').
      split; [easy|]. now split; [eapply ready_length, H'|].
    - destruct (Hkeeps p). member.
  Qed.

  Lemma make_guesses gammas : forall w gs (Q : _ -> _ -> Prop), six_owns w gs ->
    (forall made h, map snd made = gammas ->
       six_owns (with_SixGuess (fun _ => h) w) (map (fun g => (g, Sets [] [])) made ++ gs) ->
       Q (map fst made) (with_SixGuess (fun _ => h) w)) ->
    wp (collect gammas (fun gamma => g <- new_SixGuess (mk_SixGuess gamma tt [] [] []) ;; ret [g]))
       w Q.
  Proof.
    induction gammas as [|gamma gammas IH]; intros w gs Q H HQ; cbn [collect]; steps.
    { destruct w as [? ? h]. now apply (HQ [] h). }
    unfold wp at 1, new_SixGuess at 1. steps. apply (IH _ _ _ (owns_new _ _ gamma H)).
    intros made h <- H'. steps. apply (HQ ((_, gamma) :: made) h eq_refl). revert H'.
    apply (owns_perm _ _ _ _ _ _ (six_class d 0)). symmetry. apply Permutation_middle.
  Qed.

  Lemma start_refines w : (0 < eps)%R -> (0 < d_min <= d_max)%R ->
    wp (running d k eps (span grows d_min d_max) []) w (fun result w' => exists r L rejection ss,
      fst result = instance r L rejection /\ ready r L (held []) ss 0 w').
  Proof.
    intros Heps Hrange. unfold running, serving, py_instances_start_six. cbn [fold_left]. steps.
    unfold wp at 1, new_Ruler at 1. steps. need by (simpl; destruct Rlt_dec; [reflexivity | lra]).
    steps. unfold wp at 1, new_Ladder at 1. steps. apply first_guesses_refines; [lra | easy|].
    steps.
    apply (make_guesses _ _ []); [now split; [constructor|]|]. intros made h E H. steps.
    unfold wp at 1, new_Rejection at 1. steps. rewrite app_nil_r in H.
    edestruct (ready_at_start d beta d_min d_max grows Hrange (@six_owns X)) as [ss Hready];
      [exact E | | | | do 3 eexists; exists ss; split; [reflexivity | exact Hready]];
      unfold ruler; now fields.
  Qed.

  Theorem run_refines rs w : setting d k eps d_min d_max rs w -> no_removal rs ->
    wp (running d k eps (span grows d_min d_max) rs) w (fun result w' =>
      exists r L rejection ss waited,
        fst result = instance r L rejection /\ ready r L (held (calls rs)) ss waited w' /\
        forall before t, rs = before ++ [Ask t] -> replied (calls rs) (snd result)).
  Proof.
    induction rs as [|q rs IH] using rev_ind; intros Hsetting Hkeeps.
    { call start_refines; [apply Hsetting ..|]. intros ? ? (r & L & rejection & ss & ? & ?).
      exists r, L, rejection, ss, 0. do 2 (split; [easy|]). now intros []. }
    apply serving_snoc. call IH; eauto using setting_prefix, no_removal_prefix.
    intros ? w1 (r & L & rejection & ss & waited & -> & H & _).
    call serve_refines; eauto; [apply always_ordered, Hsetting|].
    intros reply w2 (ss' & waited' & _ & ? & _ & _ & Hreply). exists r, L, rejection, ss', waited'.
    do 2 (split; [easy|]). intros before t [_ E]%app_inj_tail. now apply (Hreply t).
  Qed.
End Instance.

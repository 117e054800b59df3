(** `for g in Gamma`, on a Ladder, does to the stored guesses what a loop over all of them would. *)

From KCenter Require Export Source.Rungs.
From KCenter Require Six.Model.

Notation verdict := Six.Model.verdict.
Notation Centers := Six.Model.Centers.
Notation Witness := Six.Model.Witness.

Definition passes {X} (v : verdict X) : Prop := if v then False else True.

Section Loop.
  Context {X T : Type} (d : X -> X -> R) (beta d_min d_max : R) (grows : bool) (r L : nat).
  Context {is_two : bool} {size : T -> nat} {listing : T -> list (list (item X))}
          {owns : @world X number -> list (nat * number * T) -> Prop}.
  Hypothesis class : guess_class d r is_two size listing owns.
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis range_ok : (0 < d_min <= d_max)%R.
  Implicit Types (w : @world X number) (ss : list rung).

  Notation all := (wide beta d_min d_max grows).
  Notation ready := (ready d beta d_min d_max grows r L owns).
  Notation ladder_is := (ladder_is beta grows r L).
  Notation ruler_ok := (ruler_ok d d_min d_max).
  Notation chain := (chain grows).

  Lemma all_rising : rising all.
  Proof. now apply wide_rising. Qed.

  Lemma owns_middle w front g back : owns w (front ++ g :: back) <-> owns w (g :: front ++ back).
  Proof. split; apply (owns_perm _ _ _ _ _ _ class); [symmetry|]; apply Permutation_middle. Qed.

  Lemma owns_member F w ss s : owns w (objects F ss) -> In s ss ->
    exists others, owns w ((ref s, gamma_at s, F (gamma_at s)) :: others).
  Proof.
    intros H (front & back & ->)%in_split. unfold objects in H. rewrite map_app in H.
    apply owns_middle in H. eauto.
  Qed.

  Lemma read_gamma w g gamma s others :
    owns w ((g, gamma, s) :: others) ->
    (if is_two then TwoGuess_gamma (at_ (all_TwoGuess w) g)
     else SixGuess_gamma (at_ (all_SixGuess w) g)) = gamma.
  Proof. apply (owns_gamma _ _ _ _ _ _ class). Qed.

  (** The loop's body takes the guess γ from F γ to F' γ at [cost γ]. It returns if [V γ] is centers,
      and otherwise leaves [K (V γ)] true of the last rejection. It keeps J true of that. *)
  Context {Result : Type} (F F' : number -> T) (cost : number -> list (cell number * tally)).
  Variables (V : number -> verdict X) (result : number -> list (item X) -> Result).
  Variables (J : heap (@py_Rejection X) -> Prop) (K : verdict X -> heap (@py_Rejection X) -> Prop).
  Variable round : nat -> program (@world X number) (flow unit unit Result).

  Definition follows (gamma : number) (pairs : list (X * X)) : Prop :=
    Forall (in_range_of d d_min d_max) pairs /\
    forall c, F c = F gamma -> (forall x y, In (x, y) pairs -> near d c x y = near d gamma x y) ->
      F' c = F' gamma /\ V c = V gamma.

  Definition round_ok : Prop := forall g gamma others w,
    In gamma all -> measures d r w -> owns w ((g, gamma, F gamma) :: others) ->
    J (all_Rejection w) ->
    wp (round g) w (fun f w' =>
      owns w' ((g, gamma, F' gamma) :: others) /\ J (all_Rejection w') /\
      (exists pairs, did d r pairs (cost gamma) w w' /\ follows gamma pairs) /\
      match V gamma with
      | Centers C => f = Return (result gamma C) /\ F' = F /\ all_Rejection w' = all_Rejection w
      | Witness _ => (f = Next tt \/ f = Continue tt) /\ K (V gamma) (all_Rejection w')
      end).

  Hypothesis no_copies : forall gamma e, In e (cost gamma) -> is_copy e = false.

  (** The guesses [looked] were dealt with, and the stored ones went from [old] to [new]. *)
  Record advanced (looked : list number) (old new : list number) w w' : Prop := {
    adv_kept : incl old new;
    adv_queue : all_Queue w' = all_Queue w;
    adv_queue_work : queue_work (the_books w') = queue_work (the_books w);
    adv_spent : forall weight, upto grows (spent weight w')
                                (spent weight w + sum_of (fun c => sum_of weight (cost c)) looked);
    adv_copied : forall most, (forall c, In c all -> size (F c) <= most) ->
      copied w' + most * length old <= copied w + most * length new
  }.

  Lemma advanced_refl gs w : advanced [] gs gs w w.
  Proof. split; try easy. intros. sums. unfold upto. destruct grows; lia. Qed.

  Lemma advanced_trans l1 l2 g1 g2 g3 w1 w2 w3 :
    advanced l1 g1 g2 w1 w2 -> advanced l2 g2 g3 w2 w3 -> advanced (l1 ++ l2) g1 g3 w1 w3.
  Proof.
    intros [? ? ? S1 C1] [? ? ? S2 C2]. split; [eauto using incl_tran | congruence | congruence | |].
    - intros weight. specialize (S1 weight). specialize (S2 weight). sums.
      unfold upto in *. destruct grows; lia.
    - intros most H. specialize (C1 _ H). specialize (C2 _ H). lia.
  Qed.

  (** In mid-loop: [done] have taken the step, and [todo] have not. *)
  Record halfway (done todo : list rung) (waited : nat) w : Prop := {
    half_ladder : ladder_is w (done ++ todo) waited;
    half_ruler : ruler_ok (ruler r w);
    half_owns : owns w (objects F' done ++ objects F todo);
    half_cover : cover done ++ cover todo = all;
    half_done : chain F' None done;
    half_todo : chain F (top None done) todo;
    half_passed : forall c, In c (cover done) -> passes (V c);
    half_kept : J (all_Rejection w);
    half_last : forall a, top None done = Some a ->
      K (V a) (all_Rejection w) /\ exists pairs, follows a pairs /\ Forall (inside d (ruler r w)) pairs
  }.

  Lemma fill_refines earlier a s todo waited w (done := earlier ++ [a]) : grows = true ->
    halfway done (s :: todo) waited w ->
    wp (py_Ladder__fill is_two L (len done)) w (fun _ w' => exists s' todo',
      halfway done (s' :: todo') waited w' /\
      advanced [] (map gamma_at (done ++ s :: todo)) (map gamma_at (done ++ s' :: todo')) w w' /\
      (gap s' = [] \/ clear_of (ruler r w') (gamma_at a) (gamma_at s'))).
  Proof.
    intros G H. pose proof H as [HL Hruler Howns Hcover Hdone Htodo Hpassed HJ Hlast].
    assert (Hs : owns w ((ref s, gamma_at s, F (gamma_at s)) :: objects F' done ++ objects F todo))
      by now apply owns_middle.
    assert (exists others, owns w ((ref a, gamma_at a, F' (gamma_at a)) :: others)) as [? Ha].
    { unfold done, objects in Howns. rewrite map_app, <- app_assoc in Howns.
      apply owns_middle in Howns. eauto. }
    assert (Hsplit : all = (cover earlier ++ gap a) ++ gamma_at a :: gap s ++ gamma_at s :: cover todo).
    { rewrite <- Hcover. unfold done. rewrite cover_app, !cover_cons. simpl. now rewrite <- !app_assoc. }
    assert (exists lower, gamma_at a = Finite lower) as [lower Elower].
    { assert (S := all_rising). rewrite Hsplit in S.
      specialize (proj2 (rising_around _ _ _ S) _ (in_elt _ _ _)).
      destruct (gamma_at a), (gamma_at s); eauto; numbers. }
    rewrite G, Elower in Hsplit. rewrite Elower in *.
    assert (Hget : list_get (map ref (done ++ s :: todo)) (len done) = Some (ref s)).
    { eapply list_get_map; [reflexivity | now left]. }
    unfold py_Ladder__fill. red in HL.
    steps. rewrite HL. reduce_fields. eapply wp_need.
    { eapply list_get_map; [unfold done; rewrite <- app_assoc; reflexivity|].
      left. unfold done. lengths. }
    steps. rewrite HL. reduce_fields. need by exact Hget. steps.
    rewrite (read_gamma _ _ _ _ _ Ha), (read_gamma _ _ _ _ _ Hs).
    need by apply doubled. steps. rewrite HL. reduce_fields. do 3 (need by reflexivity; steps).
    compare_floats Hroom; steps.
    { exists s, todo. split; [easy|]. split; [apply advanced_refl | left].
      eapply no_room; eauto. }
    need by apply doubled. steps. rewrite HL. reduce_fields. fold (ruler r w).
    compare_floats Hsmall; steps;
      [|exists s, todo; split; [easy|]; split; [apply advanced_refl | right; now left]].
    rewrite HL. reduce_fields. fold (ruler r w). need by apply doubled. steps.
    compare_floats Hlarge; steps;
      [exists s, todo; split; [easy|]; split; [apply advanced_refl | right; now right]|].
    assert (Hlower : Finite 0 <=n Finite lower).
    { apply (wide_nonnegative beta) with d_min d_max true; try easy. rewrite Hsplit. apply in_elt. }
    assert (Hspan := ruler_all _ _ _ _ Hruler). rewrite HL. reduce_fields. fold (ruler r w).
    destruct (Ruler_smallest _) as [smallest|] eqn:Esmallest, (Ruler_largest _) as [largest|];
      try (exfalso; simpl in *; lra).
    simpl in Hspan. need by apply halved. steps. apply least_exponent_refines; [lra ..|]. steps.
    eapply wp_weaken with (P := fun f w' => w' = w /\ exists e, f = Next e /\
      ((lower <= 0)%R /\ e = (least_exponent beta (smallest / 2) - 1)%Z \/
       (0 < lower)%R /\ e = Z.max (least_exponent beta (smallest / 2) - 1)
                                  (least_exponent beta lower + 1))).
    { compare_floats Hzero; steps; [eauto 6|]. rewrite HL.
      apply least_exponent_refines; [numbers ..|]. steps. split; [easy|].
      eexists. split; [easy|]. right. split; [numbers | easy]. }
    intros ? ? (-> & e & -> & He).
    edestruct (newcomer beta beta_positive d_min d_max range_ok _ _ _ _ _ Hsplit smallest largest e)
      as (under & over & Egap & Hclear); try easy; [numbers|].
    steps. rewrite HL. reduce_fields. need by exact Hget. steps. rewrite HL.
    apply guess_refines; [easy|]. steps. call (owns_copy _ _ _ _ _ _ class _ _ _ _ _ _ Hs).
    intros g w' (Howns' & [Eruler Ebill Ework Equeue Eladder] & Erejection). simpl in Eruler.
    steps. rewrite Eladder, HL. reduce_fields. rewrite map_app.
    need by (apply list_insert_at; lengths). steps.
    set (new := Finite (guess beta e)) in *. set (w'' := with_Ladder _ w').
    assert (Eruler' : ruler r w'' = ruler r w) by exact Eruler.
    destruct Htodo as [[E|(_ & a' & Ea & Htwins)] Htodo]; [rewrite Egap in E; now destruct under|].
    rewrite Egap in Htwins. assert (Enew : F new = F (gamma_at s)) by auto with datatypes.
    exists (Rung g new under), (Rung (ref s) (gamma_at s) over :: todo). rewrite Eruler'.
    split; [split | split; [split|]]; rewrite ?Eruler'; try assumption.
    - unfold Rungs.ladder_is, w''. fields. now rewrite Eladder, HL, !map_app.
    - apply (owns_frame _ _ _ _ _ _ class w'); [easy|]. simpl. rewrite Enew.
      eapply (owns_perm _ _ _ _ _ _ class), Howns'. now rewrite <- !Permutation_middle.
    - rewrite <- Hcover, !cover_cons, Egap. simpl. now rewrite <- app_assoc.
    - split; [|split; [|easy]]; right; (split; [easy|]); eexists; (split; [eauto|]); simpl.
      + intros c Hc. rewrite Enew. apply Htwins. simpl. rewrite in_app_iff. tauto.
      + intros c Hc. apply Htwins. simpl. rewrite in_app_iff. simpl. tauto.
    - change (all_Rejection w'') with (all_Rejection w'). now rewrite Erejection.
    - change (all_Rejection w'') with (all_Rejection w'). now rewrite Erejection.
    - rewrite !map_app. simpl. auto with datatypes.
    - intros weight. unfold upto, spent. rewrite G. change (entries _) with (bill w') at 1.
      rewrite Ebill. apply Nat.le_add_r.
    - intros most Hmost. unfold copied. change (entries _) with (bill w') at 1. rewrite Ebill.
      assert (size (F (gamma_at s)) <= most) by (apply Hmost; rewrite G, Hsplit; member).
      cbn [app filter is_copy]. sums. unfold bill. simpl moves. lengths.
    - destruct Hclear; [now left | right; left]. rewrite Esmallest. simpl. lra.
  Qed.

  Hypothesis round_is_ok : round_ok.

  (** The guesses in a gap that no distance has fallen in do as the one below it did. *)
  Lemma gap_follows done s todo waited w : halfway done (s :: todo) waited w ->
    (forall a, top None done = Some a -> gap s = [] \/ clear_of (ruler r w) a (gamma_at s)) ->
    gap s = [] \/ grows = true /\ exists a, top None done = Some a /\ passes (V a) /\
      forall c, In c (gap s ++ [gamma_at s]) -> F' c = F' a /\ V c = V a.
  Proof.
    intros [_ _ _ Hcover _ [[|(G & a & Ea & Htwins)] _] Hpassed HJ Hlast] Hclear; [now left|].
    destruct (Hclear a Ea) as [|Hc]; [now left | right]. split; [easy|]. exists a. split; [easy|].
    destruct (Hlast a Ea) as (_ & pairs & [_ Hfollows] & Hinside).
    destruct done as [|t done _] using rev_ind; [easy|]. rewrite top_snoc in Ea. injection Ea as <-.
    split; [apply Hpassed, in_cover, in_elt|]. intros c Hin. apply Hfollows.
    { rewrite (Htwins (gamma_at t)) by now left. apply in_snoc in Hin as [| ->]; auto with datatypes. }
    assert (S := all_rising).
    assert (E : all = (cover done ++ gap t) ++ gamma_at t :: gap s ++ gamma_at s :: cover todo).
    { rewrite <- Hcover, cover_app, !cover_cons. simpl. now rewrite <- !app_assoc. }
    rewrite E in S. rewrite Forall_forall in Hinside. intros x y Hxy%Hinside.
    assert (Hts := proj2 (rising_around _ _ _ S) _ (in_elt _ _ _)).
    apply (clear_agree d (ruler r w) _ (gamma_at s)); try easy.
    - apply (wide_nonnegative beta) with d_min d_max grows; try easy. rewrite E. apply in_elt.
    - apply in_snoc in Hin as [(_ & ? & _)%(rising_gap _ _ _ _ _ _ S)| ->];
        [destruct c, (gamma_at t) | destruct (gamma_at s), (gamma_at t)]; numbers.
    - apply in_snoc in Hin as [(_ & _ & ?)%(rising_gap _ _ _ _ _ _ S)| ->];
        [destruct c|]; destruct (gamma_at s); numbers.
  Qed.

  Lemma lowest_follows ss waited w : ready F ss waited w -> J (all_Rejection w) -> grows = true ->
    let low := Finite (guess beta (lowest beta d_min)) in
    F' low = F' (Finite 0) /\ V low = V (Finite 0).
  Proof.
    intros [_ [Hmetric _ _] Howns Hcover Hchain Hlowest] HJ G low.
    assert (Hin : In (Finite 0) all) by (rewrite G; now left). rewrite G in Hcover.
    destruct ss as [|s ss]; [easy|]. rewrite cover_cons in Hcover.
    destruct Hchain as [[E|(_ & ? & [=] & _)] _]. rewrite E in Hcover. injection Hcover as E0 _.
    simpl in Howns. rewrite E0 in Howns. assert (H := round_is_ok _ _ _ _ Hin Hmetric Howns HJ).
    unfold wp in H. destruct (round _ _) as [[]|]; [|easy].
    destruct H as (_ & _ & (pairs & _ & Hrange & H) & _). apply H; [auto|].
    rewrite Forall_forall in Hrange. intros x y Hxy%Hrange. red in Hxy. cbn [fst snd] in Hxy.
    pose proof (lowest_small beta beta_positive d_min d_max range_ok). unfold near. simpl.
    repeat destruct Rle_dec; try easy; lra.
  Qed.

  (** How the loop ends: it ran through, or it returned at the first guess that has centers. *)
  Definition ended (looked stored : list number) (f : flow unit unit Result) w : Prop :=
    match f with
    | Next _ => looked = all /\ forall c, In c all -> passes (V c)
    | Return x => exists below gamma above C,
        all = below ++ gamma :: above /\ looked = below ++ [gamma] /\
        V gamma = Centers C /\ x = result gamma C /\ (forall c, In c below -> passes (V c)) /\
        forall front a, below = front ++ [a] -> In a stored /\ K (V a) (all_Rejection w)
    | _ => False
    end.

  Theorem loop_refines ss waited w : ready F ss waited w -> J (all_Rejection w) ->
    wp (py_Ladder_iter is_two L round) w (fun f w' => exists ss' looked,
      ready F' ss' waited w' /\ advanced looked (map gamma_at ss) (map gamma_at ss') w w' /\
      J (all_Rejection w') /\ ended looked (map gamma_at ss') f w').
  Proof.
    intros Hready HJ0. assert (Hlowest := fun G => proj1 (lowest_follows _ _ _ Hready HJ0 G)).
    unfold py_Ladder_iter. steps.
    apply (wp_while (fun n i w' => exists done todo, i = len done /\ n = length (cover todo) /\
      halfway done todo waited w' /\
      advanced (cover done) (map gamma_at ss) (map gamma_at (done ++ todo)) w w') (length (cover ss))).
    { exists [], ss. destruct Hready. repeat (split; [easy|]). apply advanced_refl. }
    intros n i w1 (done & todo & -> & -> & H & Hadvanced). steps.
    rewrite (half_ladder _ _ _ _ H). reduce_fields. destruct todo as [|s todo].
    { rewrite (proj2 (Z.ltb_ge _ _)) by lengths. steps. destruct H. simpl in *.
      rewrite app_nil_r in *. exists done, (cover done). split; [now split|]. do 2 (split; [easy|]).
      split; [easy | now rewrite <- half_cover0]. }
    rewrite (proj2 (Z.ltb_lt _ _)) by lengths. steps. rewrite (half_ladder _ _ _ _ H). reduce_fields.
    assert (Hcover := half_cover _ _ _ _ H).
    pose (filled := fun w2 => exists s' todo', halfway done (s' :: todo') waited w2 /\
      advanced (cover done) (map gamma_at ss) (map gamma_at (done ++ s' :: todo')) w w2 /\
      forall a, top None done = Some a -> gap s' = [] \/ clear_of (ruler r w2) a (gamma_at s')).
    eapply wp_weaken with (P := fun b w2 => w2 = w1 /\ b = grows && (0 <? len done)%Z);
      [now destruct grows|].
    intros ? ? [-> ->]. step.
    eapply wp_weaken with (P := fun f w2 => f = Next tt /\ filled w2).
    { destruct (_ && _) eqn:E; steps.
      - apply andb_prop in E as [G E]. destruct done as [|a earlier _] using rev_ind; [easy|].
        call (fill_refines _ _ _ _ _ _ G H). intros _ w2 (s' & todo' & ? & Hfill & ?). steps.
        split; [easy|]. exists s', todo'. split; [easy|]. rewrite top_snoc. split; [|now intros ? [= <-]].
        rewrite <- (app_nil_r (cover _)). eapply advanced_trans; eauto.
      - split; [easy|]. exists s, todo. repeat (split; [easy|]). intros a Ea.
        destruct (half_todo _ _ _ _ H) as [[|[G _]] _]; [now left|]. rewrite G in E.
        destruct done; [easy | discriminate]. }
    intros ? w2 (-> & s' & todo' & H' & Hadvanced' & Hclear). clear filled Hadvanced.
    assert (Hgap := gap_follows _ _ _ _ _ H' Hclear).
    destruct H' as [HL Hruler Howns Hcover' Hdone Htodo Hpassed HJ Hlast].
    assert (Hn : length (cover todo') < length (cover (s :: todo))).
    { rewrite <- Hcover in Hcover'. apply app_inv_head in Hcover' as <-. rewrite cover_cons. lengths. }
    steps. rewrite HL. reduce_fields. need by (eapply list_get_map; [reflexivity | now left]).
    steps. apply owns_middle in Howns. rewrite cover_cons in Hcover'.
    eapply wp_weaken; [apply round_is_ok; [|apply Hruler | exact Howns | easy]|].
    { rewrite <- Hcover'. auto with datatypes. }
    intros f w3 (Howns' & HJ' & (pairs & [Eruler Ebill Ework Equeue Eladder] & Hfollows) & Hf).
    apply owns_middle in Howns'.
    destruct (notes_ok d d_min d_max pairs _ (proj1 range_ok) Hruler (proj1 Hfollows))
      as [Hruler' Hinside]. rewrite <- Eruler in Hruler', Hinside.
    assert (HL' : ladder_is w3 (done ++ s' :: todo') waited) by (red; now rewrite Eladder).
    assert (Hadvanced : advanced (cover done ++ gap s' ++ [gamma_at s'])
                          (map gamma_at ss) (map gamma_at (done ++ s' :: todo')) w w3).
    { apply (advanced_trans _ _ _ _ _ _ _ _ Hadvanced').
      assert (Hpaid : filter (fun e => negb (is_copy e)) (cost (gamma_at s')) = cost (gamma_at s') /\
                      filter is_copy (cost (gamma_at s')) = []).
      { specialize (no_copies (gamma_at s')). induction (cost (gamma_at s')) as [|e es IH] in no_copies |- *;
          [easy|]. simpl. rewrite no_copies by now left. simpl.
        destruct IH as [-> ->]; auto with datatypes. }
      split; try easy; intros; unfold upto, spent, copied; fold (bill w3) (bill w2);
        rewrite Ebill, filter_app, ?(proj1 Hpaid), ?(proj2 Hpaid); sums; [|lia].
      destruct Hgap as [->|[-> _]]; [sums; destruct grows|]; lia. }
    destruct (V (gamma_at s')) as [C|W] eqn:EV.
    - destruct Hf as (-> & EF & Erejection). steps.
      destruct Hgap as [Egap|(_ & a & _ & Ha & Hsame)];
        [|now rewrite <- (proj2 (Hsame _ (in_elt _ _ _))), EV in Ha].
      eexists _, _. split; [|split; [exact Hadvanced | split; [easy|]]].
      + split; try easy.
        * unfold objects. rewrite map_app. now rewrite EF in *.
        * now rewrite cover_app, cover_cons.
        * apply chain_app. now rewrite EF in *.
      + rewrite Egap in *. exists (cover done), (gamma_at s'), (cover todo'), C.
        repeat (split; [easy|]). intros front a E.
        destruct done as [|t done _] using rev_ind; [now destruct front|].
        rewrite cover_app, cover_cons, app_assoc in E. apply app_inj_tail in E as [_ <-].
        split; [auto 6 using in_map with datatypes|]. rewrite Erejection. apply Hlast, top_snoc.
    - destruct Hf as [Hf HK].
      assert (exists done', (len done + 1)%Z = len done' /\ halfway done' todo' waited w3 /\
        advanced (cover done') (map gamma_at ss) (map gamma_at (done' ++ todo')) w w3) as (? & ? & ?).
      2: { destruct Hf as [->| ->]; steps; eauto 8. }
      exists (done ++ [s']). split; [lengths|].
      rewrite <- app_assoc, cover_app, cover_cons. split; [|easy].
      split; rewrite ?top_snoc, ?cover_app, ?cover_cons; try easy.
      + now rewrite <- app_assoc.
      + unfold objects. now rewrite map_app, <- app_assoc.
      + now rewrite <- !app_assoc.
      + apply chain_app. split; [easy|]. split; [|easy].
        destruct Hgap as [|(G & a & Ea & _ & Hsame)]; [now left | right]. split; [easy|].
        exists a. split; [easy|]. rewrite (proj1 (Hsame _ (in_elt _ _ _))).
        intros c [<-|Hc]; [easy | apply Hsame; auto with datatypes].
      + apply Htodo.
      + intros c [|Hc]%in_app_or; [auto|]. destruct Hgap as [E|(_ & a & _ & Ha & Hsame)].
        * rewrite E in Hc. destruct Hc as [<-|[]]. now rewrite EV.
        * now rewrite (proj2 (Hsame c Hc)).
      + intros ? [= <-]. rewrite EV. eauto.
  Qed.
End Loop.

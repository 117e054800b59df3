(** The claims about the source of the (2+ε) algorithm, by induction on the requests. *)

From KCenter Require Export Source.Two.Instance.

Section Theorems.
  Context {X : Type} (d : X -> X -> R) (k : nat) (eps d_min d_max : R) (grows b : bool).
  Variables (rs : list (request X)) (w : @world X number).
  Hypothesis given : setting d k eps d_min d_max rs w.

  Notation beta := (eps / 2)%R.
  Notation all := (wide beta d_min d_max grows).
  Notation seen := (arrivals (calls rs)).
  Notation model := (model d k b (guesses beta d_min d_max)).
  Notation holding := (holding d k b beta d_min d_max grows).

  Lemma beta_positive : (0 < beta)%R.
  Proof. destruct given. lra. Qed.

  Lemma running_refines : forall done later, rs = done ++ later ->
    wp (TwoSource.running d k eps (span grows d_min d_max) b done) w (fun '(a,
        reply) w' => exists r L q,
      a = the_instance k b r L q /\
        holding r L q (model done) 0 (asks done * (length all + k)) w' /\
      forall before t, done = before ++ [Ask t] ->
      reply = reply_in d k b beta d_min d_max grows (model done)).
  Proof.
    pose proof given as [? ? ? [V _] Hfit ?]. pose proof beta_positive.
    assert (distinct seen) by (unfold distinct; rewrite serials by easy; apply seq_NoDup).
    assert (Hmodel := fun done later (E : rs = done ++ later) =>
      model_spec seen d k b (guesses beta d_min d_max) done
        ltac:(rewrite E in given; now apply setting_prefix in given as [])
        ltac:(rewrite E, calls_app, arrivals_app; now apply incl_appl)).
    induction done as [|request done IH] using rev_ind; intros later E.
    - unfold TwoSource.running, serving. cbn [fold_left]. steps.
      eapply wp_weaken; [eapply (start_refines d k b beta); eauto|].
      intros a w' (r & L & q & ? & ?).
      steps. exists r, L, q. split; [easy|]. split; [eassumption | now intros []].
    - destruct (Hmodel _ _ E) as (O' & _ & _ & W). rewrite <- app_assoc in E.
      destruct (Hmodel _ _ E) as (O & _). apply serving_snoc. call (IH _ E).
      intros [a ?] w1 (r & L & q & -> & Hholding & _). rewrite model_snoc in *.
      eapply wp_weaken; [eapply serve_refines with (seen := seen); eauto|].
      intros reply w2 [Hnext Hreply]. exists r, L, q. split; [easy|]. split.
      + unfold asks in *. now rewrite filter_app, app_length, Nat.mul_add_distr_r.
      + intros ? t [_ ->]%app_inj_tail. eauto.
  Qed.

  Definition whole_run := running_refines rs [] (eq_sym (app_nil_r rs)).
  Definition final_state := model_spec seen d k b (guesses beta d_min d_max) rs
                                       (requests_allowed _ _ _ _ _ _ _ given) (incl_refl _).

  Lemma present_fit : distances_between d d_min d_max (present rs).
  Proof. apply (distances_incl _ _ _ _ _ (present_arrived rs)), given. Qed.

  Lemma verdicts_are_ok gamma : (0 < gamma)%R ->
    verdict_ok d k 2 (verdict_at d k b (steps (model rs))) d_min (present rs) gamma.
  Proof.
    intros Hgamma. destruct given as [M ? _ _ _ _], final_state as ([P _] & E & _),
        present_fit as [_ Hfit].
    assert (S := possible_sound seen (within d gamma) k b _ (fun x => within_refl d M _ x Hgamma)
        ltac:(easy) P).
    unfold verdict_ok, verdict_at, verdict_of, sets_at.
    change (near d (Finite gamma)) with (within d gamma).
    rewrite <- E in *. set (g := held _) in *. pose proof (centers_alive _ _ _ _ _ S) as Halive.
    destruct (U g) as [|x ?] eqn:EU.
    - split; [easy|]. split; [eapply centers_NoDup; eauto|]. split; [eapply centers_few; eauto|].
      split; [|intros ?]; intros x Hx;
        destruct (clustered_near _ _ _ _ _ S x EU Hx) as (c & Hc & ?);
        exists (place c); (split; [now apply in_map|]); [easy|].
      destruct (Hfit x c); auto; lra.
    - destruct S as [(Hplaced & _ & Hfull) Hperm].
      assert (Hx : In x (U g)) by (rewrite EU; now left).
      split; [|split].
      + intros y [Hy| ->]%in_snoc; [auto|]. rewrite <- Hperm. apply in_or_app; auto.
      + unfold C. rewrite app_length, map_length, <- Hfull by now rewrite EU. easy.
      + apply separated_snoc; [exact (centers_separated d gamma M _ _ Hplaced)|].
        intros c. rewrite within_sym by easy.
        apply (far_iff (within d gamma)), (placed_far _ _ _ _ Hplaced Hx).
  Qed.

  Lemma lowest_is_exact : grows = true ->
    verdict_at d k b (steps (model rs)) (Finite (guess beta (lowest beta d_min))) =
    verdict_at d k b (steps (model rs)) (Finite 0).
  Proof.
    intros G. pose proof whole_run as H. unfold wp in H.
    destruct (TwoSource.running _ _ _ _ _ _ _) as [[[]]|]; [|easy].
    destruct H as (r & L & q & _ & [(ss & waited & R & _) _] & _). unfold verdict_at. f_equal.
    now apply R.
  Qed.

  Lemma reply_is_right : exists a, reply_in d k b beta d_min d_max grows (model rs) = Some a /\
                                   right_answer d (2 + eps) k (present rs) a.
  Proof.
    replace (2 + eps)%R with (2 * (1 + beta))%R by lra.
    apply right_in_either; auto using beta_positive, present_fit, verdicts_are_ok, lowest_is_exact;
      try apply given. lra.
  Qed.
End Theorems.

Theorem two_answers : TwoSource.answers.
Proof.
  intros X d k eps d_min d_max rs w given grows b. call (whole_run _ _ _ _ _ grows b _ _ given).
  intros [a reply] w' (_ & _ & _ & _ & _ & H) before t E. rewrite (H _ _ E).
  now apply (reply_is_right _ _ _ _ _ _ _ _ w).
Qed.

Theorem two_growing : TwoSource.growing_loses_nothing.
Proof.
  intros X d k eps d_min d_max rs t w given b. cbv zeta.
  call (whole_run _ _ _ _ _ true b _ _ given). intros [? grown] ? (_ & _ & _ & _ & _ & Hgrown).
  call (whole_run _ _ _ _ _ false b _ _ given). intros [? fixed] ? (_ & _ & _ & _ & _ & Hfixed).
  rewrite (Hgrown _ _ eq_refl), (Hfixed _ _ eq_refl).
  destruct (reply_is_right _ _ _ _ _ false b _ _ given) as (answer & E & _).
  edestruct @growing_answer as (a & ? & ?); [..| exact E | eauto];
    [eapply beta_positive, given | apply given | now apply (lowest_is_exact _ _ _ _ _ true _ _ w)].
Qed.

(** * The counts *)

Lemma no_work_counts_nothing unit : additive unit -> unit no_work = 0.
Proof. intros H. specialize (H no_work no_work). change (no_work +++ no_work) with no_work in H.
lia. Qed.

Lemma sum_of_single (f : number -> nat) gamma cs : rising cs -> In (Finite gamma) cs ->
  sum_of (fun c => if float_eq c (Finite gamma) then f c else 0) cs = f (Finite gamma).
Proof.
  intros S (front & back & ->)%in_split. apply rising_around in S as [Hfront Hback]. sums.
  cbn [float_eq exact]. rewrite !sum_of_zero.
  - destruct (number_le_spec (Finite gamma) (Finite gamma)); [simpl; lia | numbers].
  - intros c ?%Hback. now destruct (number_le_spec c (Finite gamma)).
  - intros c ?%Hfront. destruct (number_le_spec (Finite gamma) c);
      [easy | now rewrite andb_false_r].
Qed.

Lemma bills_add_up {X} (d : X -> X -> R) k b past c unit (weight : _ -> nat) (i e r : nat) :
  additive unit ->
  (forall v, weight (Insertion, Some c, v) = i * unit v /\
    weight (Deletion, Some c, v) = e * unit v /\
             weight (Reclustering, Some c, v) = r * unit v) ->
  let l := replay (near d c) k b past in
  sum_of weight (bills d k b past c) =
  i * unit (insert_work l) + e * unit (delete_work l) + r * unit (reclustering_work l).
Proof.
  intros A W. assert (Z := no_work_counts_nothing _ A). cbv zeta.
  induction past as [|x past IH]; [cbn; rewrite Z; lia|]. rewrite replay_cons.
  cbn [bills insert_work delete_work reclustering_work]. unfold bill_of, sets_at, finish.
  rewrite !A.
  destruct b, x; sums; cbn [snd];
    rewrite IH, ?Z, ?(proj1 (W _)), ?(proj1 (proj2 (W _))), ?(proj2 (proj2 (W _))); lia.
Qed.

Theorem two_refines : TwoSource.refines_the_model.
Proof.
  intros X d k eps d_min d_max rs w given N grows b. cbv zeta.
  assert (Hbeta := beta_positive _ _ _ _ _ _ _ given).
  pose proof given as [_ _ _ [V _] [Hrange _] _].
  call (whole_run _ _ _ _ _ grows b _ _ given).
  intros [a ?] w' (r & L & q & -> & [(ss & waited & R & [(extra & Hextra & _ & Hspent) _]) HQ] & _).
  rewrite model_run in * by easy. cbn [the_instance TwoInstance_Gamma].
  rewrite (ready_ladder _ _ _ _ _ _ _ _ _ _ _ _ R). cbn [Ladder_made]. set (past := steps _) in *.
  assert (Hholds : forall s, In s ss ->
    holds w' (ref s) (gamma_at s) (sets_at d k b past (gamma_at s))).
  { intros s Hs. edestruct (owns_member d r (two_class d r)) as [? H]; [apply R | exact Hs|].
    now apply two_owns_holds in H. }
  split; [easy|]. split; [rewrite map_length, <- wide_length; eapply ready_length, R|]. split.
  { intros ->. rewrite map_map, (map_ext_in _ gamma_at) by now apply Hholds.
    erewrite chain_fixed; [apply R | easy | apply R]. }
  rewrite run_guesses by easy. intros gamma l (? & [= -> <-] & Hgamma)%in_map_iff. fold past. split.
  { intros g. rewrite (ready_ladder _ _ _ _ _ _ _ _ _ _ _ _ R).
    intros (s & <- & Hs%Hholds)%in_map_iff E. now rewrite (proj1 Hs) in E; rewrite E in Hs. }
  intros unit A.
  assert (Hall : In (Finite gamma) (wide (eps / 2) d_min d_max grows))
    by (apply (in_map Finite) in Hgamma; destruct grows; unfold wide; member).
  assert (G : forall t i e r, t = Insertion /\ (i, e, r) = (1, 0, 0) \/ t = Deletion /\
    (i, e, r) = (0, 1, 0) \/
                              t = Reclustering /\ (i, e, r) = (0, 0, 1) ->
    let l := replay (within d gamma) k b past in
    upto grows (TwoSource.cost_of unit t gamma w')
         (i * unit (insert_work l) + e * unit (delete_work l) + r * unit (reclustering_work l))).
  { intros t i e r' Ht l. unfold TwoSource.cost_of.
    match goal with |- context [spent ?f _] => set (weight := f) end.
    specialize (Hspent weight). rewrite (sum_of_zero weight extra) in Hspent.
    2: { intros [[t' ?] ?] [E|E]%(proj1 (Forall_forall _ _) Hextra); simpl in E; subst t';
      now destruct t. }
    erewrite sum_of_ext, (sum_of_single (fun c => let l := replay (near d c) k b past in
      i * unit (insert_work l) + e * unit (delete_work l) + r' * unit (reclustering_work l)) gamma)
          in Hspent;
      [exact Hspent | now apply wide_rising | easy|].
    intros c _. cbv beta. destruct (float_eq c (Finite gamma)) eqn:E;
      [apply bills_add_up | apply (bills_add_up d k b past c unit weight 0 0 0)]; try easy;
      intros v; unfold weight;
        destruct Ht as [[-> [= -> -> ->]]|[[-> [= -> -> ->]]|[-> [= -> -> ->]]]];
      rewrite E; lia. }
  pose proof (G Insertion 1 0 0 ltac:(auto)). pose proof (G Deletion 0 1 0 ltac:(auto)).
  pose proof (G Reclustering 0 0 1 ltac:(auto)). clear G. destruct grows; cbv [upto] in *; lia.
Qed.

Theorem two_costs : TwoSource.costs.
Proof.
  intros X d k eps d_min d_max rs w given N grows. cbv zeta.
  assert (Hbeta := beta_positive _ _ _ _ _ _ _ given).
  pose proof given as [M Hk _ [V _] [Hrange _] _].
  call (whole_run _ _ _ _ _ grows true _ _ given).
  intros [a ?] w' (r & L & q & _ & [(ss & waited & R%ready_length & [(extra & _ & Ho & Hspent)
      Hcopied]) _] & _).
  rewrite model_run in * by easy. rewrite <- wide_length.
  destruct (run_spec (within d) k true (guesses (eps / 2) d_min d_max) _ V) as ((_ & Hlegal & _)
      & _ & En & Hwork).
  specialize (Hwork _ (le_n _)). rewrite En in *. set (past := steps _) in *.
  set (all := wide _ _ _ _) in *.
  split; [|nia]. specialize (Hspent effort).
  assert (length (calls rs) <= length rs) by (clear; induction rs as [|[] ? ?]; simpl; lia).
  assert (sum_of (fun c => sum_of effort (bills d k true past c)) all
          <= length all * (length (arrivals (calls rs)) * (15 * k + 17))).
  { apply sum_of_le. intros c Hc%wide_nonnegative; try easy.
    eapply Nat.le_trans.
    { apply Nat.eq_le_incl, (bills_add_up d k true past c operations effort 1 1 1 operations_add).
      unfold effort. simpl. lia. }
    destruct (replay_solvent (near d c) k (fun x => near_refl d c x M Hc) Hk past Hlegal)
        as (_ & ? & _ & ? & _ & ?).
    rewrite En in *. lia. }
  unfold counted. fold effort. destruct grows; cbv [upto] in Hspent; lia.
Qed.

(** From each guess's verdict to a right answer, for both algorithms. *)

From KCenter Require Export Source.Trimming Source.Claims.

Section Answers.
  Context {X : Type} (d : X -> X -> R) (k : nat) (factor : Z) (V : number -> verdict X).

  Definition scaled (gamma : number) : number :=
    match gamma with Finite g => Finite (IZR factor * g) | Infinite => Infinite end.

  Definition answer_of (below : option (number * list (item X))) gamma C : @py_Answer X number :=
    match below with
    | None => mk_Answer C gamma (Finite 0) (Finite 0) []
    | Some (lower, W) => mk_Answer C gamma (scaled gamma) lower W
    end.

  (** The answer of the first of these guesses that has centers. *)
  Fixpoint first_answer below (gammas : list number) : option py_Answer :=
    match gammas with
    | [] => None
    | gamma :: higher =>
        match V gamma with
        | Centers C => Some (answer_of below gamma C)
        | Witness W => first_answer (Some (gamma, W)) higher
        end
    end.

  Lemma first_answer_none gammas : (forall c, In c gammas -> passes (V c)) ->
    forall below, first_answer below gammas = None.
  Proof.
    induction gammas as [|c gammas IH]; intros H below; [easy|]. simpl.
    specialize (H c (or_introl eq_refl)) as Hc. destruct (V c); [easy | auto with datatypes].
  Qed.

  Lemma first_answer_after front a W rest : (forall c, In c front -> passes (V c)) ->
    V a = Witness W ->
    forall below, first_answer below (front ++ a :: rest) = first_answer (Some (a, W)) rest.
  Proof.
    intros H E. induction front as [|c front IH]; intros below; simpl; [now rewrite E|].
    specialize (H c (or_introl eq_refl)) as Hc. destruct (V c); [easy | auto with datatypes].
  Qed.

  Hypothesis factor_positive : (0 < IZR factor)%R.

  Lemma certified_above gamma C lower W r w (Q : py_Answer -> @world X number -> Prop) :
    Q (answer_of (Some (lower, W)) gamma C) w ->
    wp (py_instances_certified factor gamma C (Some lower) W r) w Q.
  Proof.
    intros H. unfold py_instances_certified. steps.
    apply (wp_need _ (scaled gamma)); [destruct gamma; simpl; [|destruct Rlt_dec]; easy|]. now steps.
  Qed.

  Variables beta d_min d_max : R.
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis range_ok : (0 < d_min <= d_max)%R.

  Lemma certified_lowest grows gamma above C r w (Q : py_Answer -> @world X number -> Prop) :
    wide beta d_min d_max grows = gamma :: above -> ruler_ok d d_min d_max (ruler r w) ->
    Q (answer_of None gamma C) w -> wp (py_instances_certified factor gamma C None [] r) w Q.
  Proof.
    intros E [_ Hspan _] H. unfold py_instances_certified. steps. need by apply doubled. steps.
    fold (ruler r w). compare_floats Hsmall; [exfalso | now steps].
    pose proof (lowest_small beta beta_positive d_min d_max range_ok). unfold wide in E.
    destruct (powers_begin beta beta_positive d_min d_max range_ok) as [? E']. rewrite E' in E.
    destruct grows; injection E as <- _; destruct (Ruler_smallest _), (Ruler_largest _);
      simpl in *; lra.
  Qed.

  Variable points : list (item X).

  Definition verdict_ok (gamma : R) : Prop :=
    match V (Finite gamma) with
    | Witness W => incl W points /\ length W = k + 1 /\ separated (within d gamma) W
    | Centers C => incl C points /\ NoDup C /\ length C <= k /\
                   covers d (map place C) (IZR factor * gamma) points /\
                   ((2 * gamma < d_min)%R -> covers d (map place C) 0 points)
    end.

  Hypothesis is_metric : metric d.
  Hypothesis k_positive : 1 <= k.
  Hypothesis points_fit : distances_between d d_min d_max points.
  Hypothesis verdicts_ok : forall gamma, (0 < gamma)%R -> verdict_ok gamma.
  Notation Γ := (guesses beta d_min d_max).
  Notation ratio := (IZR factor * (1 + beta))%R.

  Lemma witness_refutes gamma W : In gamma Γ -> V (Finite gamma) = Witness W -> refuted d k gamma points.
  Proof.
    intros H%guesses_positive%verdicts_ok E; [|easy]. red in H. rewrite E in H.
    exists W. intuition lia.
  Qed.

  Lemma first_centers gammas : (forall g, In g gammas -> passes (V (Finite g))) \/
    exists below gamma above C, gammas = below ++ gamma :: above /\ V (Finite gamma) = Centers C /\
                                forall g, In g below -> passes (V (Finite g)).
  Proof.
    induction gammas as [|g gammas IH]; [now left|]. destruct (V (Finite g)) as [C|W] eqn:E.
    - right. now exists [], g, gammas, C.
    - destruct IH as [H|(below & gamma & above & C & -> & ? & H)];
        [left | right; exists (g :: below), gamma, above, C; do 2 (split; [easy|])];
        (intros ? [<-|]; [now rewrite E | auto]).
  Qed.

  Lemma fixed_answer : exists a, first_answer None (wide beta d_min d_max false) = Some a /\
                                 right_answer d ratio k points a.
  Proof.
    assert (Hrefuted : forall g, In g Γ -> passes (V (Finite g)) -> refuted d k g points).
    { intros g Hg. destruct (V (Finite g)) eqn:E; [easy | eauto using witness_refutes]. }
    destruct (first_centers Γ) as [H|(below & gamma & above & C & E & EV & Hbelow)].
    { edestruct (top_guess d k beta d_min d_max points points) as (g & ? & []); auto using incl_refl. }
    assert (Hpositive := guesses_positive beta beta_positive d_min d_max). rewrite E in Hpositive.
    assert (H := verdicts_ok gamma (Hpositive _ (in_elt _ _ _))). red in H. rewrite EV in H.
    destruct H as (Hincl & Hnodup & Hlength & Hcovers & Hexact).
    assert (Happroximates : approximates d ratio k C points).
    { repeat (split; [easy|]).
      apply (ratio_argument d is_metric k beta _ d_min d_max below gamma above); try easy; [lra|].
      intros g Hg. apply Hrefuted; [rewrite E; member | auto]. }
    unfold wide. rewrite E, map_app. destruct below as [|lower below _] using rev_ind.
    - simpl. rewrite EV. eexists. split; [easy|]. split; [easy|]. exists 0%R, 0%R.
      repeat (split; [easy || lra|]). split; [eapply Hexact, lowest_guess, E; easy|]. split; [lra | auto].
    - specialize (Hbelow lower (in_elt _ _ _)) as Hlower.
      assert (Hpos : (0 < lower)%R) by (apply Hpositive; member).
      assert (Hruled := Hrefuted lower ltac:(rewrite E; member) Hlower).
      assert (H := verdicts_ok lower Hpos). red in H. destruct (V (Finite lower)) as [|W] eqn:EW; [easy|].
      rewrite map_app, <- app_assoc. cbn [map app]. rewrite (first_answer_after _ _ W); try easy.
      2: { intros ? (g & <- & ?)%in_map_iff. auto with datatypes. }
      simpl. rewrite EV. eexists. split; [easy|]. split; [easy|]. eexists _, _.
      repeat (split; [easy|]). split; [apply next_guess in E as ->; [lra | easy]|].
      right. repeat (split; [easy|]). split; [|intros; eapply refuted_radius; eauto].
      destruct H as (_ & _ & H). simpl. clear - H. induction H as [|p ? H]; constructor; [|easy].
      revert H. apply Forall_impl. intros q. apply within_false.
  Qed.

  Hypothesis lowest_agrees : V (Finite (guess beta (lowest beta d_min))) = V (Finite 0).

  Lemma growing_answer b : first_answer None (wide beta d_min d_max false) = Some b ->
    exists a, first_answer None (wide beta d_min d_max true) = Some a /\ same_answer a b.
  Proof.
    unfold wide. destruct (powers_begin beta beta_positive d_min d_max range_ok) as [rest ->].
    simpl. rewrite lowest_agrees. destruct (V (Finite 0)) as [C|W].
    - intros [= <-]. eexists. split; [easy | now right].
    - intros H. exists b. split; [|now left]. revert H. generalize (Some (Finite (guess beta (lowest beta d_min)), W)).
      induction rest as [|g rest IH]; [easy|]. simpl. destruct (V (Finite g)); auto.
  Qed.
End Answers.

Lemma same_right {X} (d : X -> X -> R) ratio k points a b :
  same_answer a b -> right_answer d ratio k points b -> right_answer d ratio k points a.
Proof. intros [->|[Eb Ea]]; [easy|]. rewrite Eb. now rewrite Ea at 2. Qed.

Lemma right_in_either {X} (d : X -> X -> R) k factor V beta d_min d_max points grows :
  (0 < IZR factor)%R -> (0 < beta)%R -> metric d -> 1 <= k ->
  distances_between d d_min d_max points ->
  (forall gamma, (0 < gamma)%R -> verdict_ok d k factor V d_min points gamma) ->
  (grows = true -> V (Finite (guess beta (lowest beta d_min))) = V (Finite 0)) ->
  exists a, first_answer factor V None (wide beta d_min d_max grows) = Some a /\
            right_answer d (IZR factor * (1 + beta)) k points a.
Proof.
  intros ? ? ? ? Hfit ? Hlowest. pose proof (proj1 Hfit).
  edestruct (fixed_answer d k factor V) with (beta := beta) as (b & E & Hb); try eassumption.
  destruct grows; [|eauto]. apply growing_answer in E as (a & ? & ?); eauto using same_right.
Qed.

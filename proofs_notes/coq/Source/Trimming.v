(** The other methods of a Ladder: `settle`, `trim` and `below`. *)

From KCenter Require Export Source.Loop.

Lemma for_map {W A B V R} (f : A -> B) xs (round : B -> V -> program W (flow V V R)) v w Q :
  wp (for_ xs (fun x => round (f x)) v) w Q -> wp (for_ (map f xs) round v) w Q.
Proof.
  revert v w. induction xs as [|x xs IH]; intros v w; [easy|]. unfold wp in *. simpl. unfold bind.
  destruct (round (f x) v w) as [[[] ?]|]; auto; apply IH.
Qed.

Section Trimming.
  Context {X T : Type} (d : X -> X -> R) (beta d_min d_max : R) (grows : bool) (r L : nat).
  Context {is_two : bool} {size : T -> nat} {listing : T -> list (list (item X))}
          {owns : @world X number -> list (nat * number * T) -> Prop}.
  Hypothesis class : guess_class d r is_two size listing owns.
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis range_ok : (0 < d_min <= d_max)%R.
  Variable F : number -> T.
  Implicit Types (w : @world X number) (ss : list rung).

  Notation all := (wide beta d_min d_max grows).
  Notation ready := (ready d beta d_min d_max grows r L owns).

  Lemma ready_frame ss waited w w' : ready F ss waited w ->
    all_Ladder w' = all_Ladder w -> all_Ruler w' = all_Ruler w -> guess_heaps w' = guess_heaps w ->
    ready F ss waited w'.
  Proof.
    intros [] EL ER EG. split; unfold ladder_is, ruler in *; rewrite ?EL, ?ER; try easy.
    now apply (owns_frame _ _ _ _ _ _ class w).
  Qed.

  Lemma ready_in ss waited w s : ready F ss waited w -> In s ss -> In (gamma_at s) all.
  Proof. intros [_ _ _ <-]. apply in_cover. Qed.

  Lemma ready_length ss waited w : ready F ss waited w -> length ss <= length all.
  Proof. intros [_ _ _ <-]. apply cover_length. Qed.

  Lemma settle_refines ss waited w : ready F ss waited w ->
    wp (py_Ladder_settle is_two L) w (fun _ w' => exists ss', ready F ss' waited w' /\
      advanced (size := size) beta d_min d_max grows F (fun _ => [])
               all (map gamma_at ss) (map gamma_at ss') w w' /\
      all_Rejection w' = all_Rejection w).
  Proof.
    intros H. unfold py_Ladder_settle. steps.
    call (loop_refines d beta d_min d_max grows r L class beta_positive range_ok F F (fun _ => [])
            (fun _ => Witness []) (fun _ _ => tt) (eq (all_Rejection w)) (fun _ _ => True));
      [easy | | exact H | easy |].
    - intros g gamma others w1 _ _ Howns E. steps. repeat split; auto. now exists [].
    - intros [] w' (ss' & looked & ? & ? & ? & Hend); try easy.
      + destruct Hend as [-> _]. steps. eauto.
      + now destruct Hend as (? & ? & ? & ? & _ & _ & [=] & _).
  Qed.

  Lemma below_refines ss waited w below gamma above : ready F ss waited w ->
    all = below ++ gamma :: above ->
    wp (py_Ladder_below is_two L gamma) w (fun found w' => w' = w /\ (below = [] -> found = None) /\
      forall front a, below = front ++ [a] -> In a (map gamma_at ss) ->
        exists s, In s ss /\ gamma_at s = a /\ found = Some (ref s)).
  Proof.
    intros [HL _ Howns Hcover _ _] E. assert (S := all_rising _ _ _ grows beta_positive range_ok).
    assert (Hbelow : forall s, In s ss -> gamma_at s <n gamma -> In (gamma_at s) below).
    { intros s Hs%in_cover Hlt. rewrite Hcover in Hs. rewrite E in S, Hs.
      apply in_app_or in Hs as [|[E'|Hs%(rising_around _ _ _ S)]]; [easy | rewrite <- E' in Hlt |];
        exfalso; destruct gamma, (gamma_at s); numbers. }
    unfold py_Ladder_below. steps. rewrite HL. apply for_map.
    apply (wp_for (fun done _ found w' => w' = w /\
      (found = None /\ (forall t, In t done -> ~ gamma_at t <n gamma) \/
       exists s, found = Some (ref s) /\ In s ss /\ gamma_at s <n gamma /\
                 forall t, In t done -> gamma_at t <n gamma -> gamma_at t <=n gamma_at s)));
      [now split; [|left]| |].
    - intros done s rest found ? Ess [-> H]. assert (Hs : In s ss) by (rewrite Ess; apply in_elt).
      destruct (owns_member d r class _ _ _ _ Howns Hs) as [? Hg].
      steps. rewrite (read_gamma d r class _ _ _ _ _ Hg). compare_floats Hlt; steps; (split; [easy|]).
      + destruct H as [[? H]|(t & ? & ? & ? & H)]; [left | right; exists t]; repeat (split; [easy|]);
          intros u [| ->]%in_snoc; auto; tauto.
      + right. exists s. repeat (split; [easy|]).
        rewrite <- Hcover, Ess, cover_app, cover_cons, app_assoc in S.
        intros t [Ht%in_cover| ->]%in_snoc _; [|destruct (gamma_at s); numbers].
        assert (gamma_at t <n gamma_at s) by (apply (rising_around _ _ _ S); auto with datatypes).
        destruct (gamma_at s), (gamma_at t); numbers.
    - intros found ? [-> H]. steps. split; [easy|]. split.
      { intros ->. destruct H as [[]|(s & _ & Hs & Hlt & _)]; [easy | now apply Hbelow in Hlt]. }
      intros front a -> (t & <- & Ht)%in_map_iff. rewrite E in S.
      assert (Hlt : gamma_at t <n gamma) by apply (rising_around _ _ _ S), in_elt.
      destruct H as [[_ H]|(s & -> & Hs & Hslt & H)]; [now apply H in Ht|].
      exists s. repeat split; try easy. specialize (H t Ht Hlt).
      apply Hbelow, in_snoc in Hslt as [Hin|]; try easy. rewrite <- app_assoc in S.
      now apply (rising_around _ _ _ S) in Hin.
  Qed.

  (** * Trimming *)

  Hypothesis listing_tells : forall a b, In a all -> In b all ->
    list_eqb (list_eqb same) (listing (F a)) (listing (F b)) = true -> F a = F b.

  Lemma spare_refines ss a s b w : owns w (objects F ss) -> cover ss = all -> incl [a; s; b] ss ->
    wp (py_Ladder__spare is_two L (ref a) (ref s) (ref b)) w (fun spare w' =>
      w' = w /\ (spare = true -> F (gamma_at a) = F (gamma_at s) /\ F (gamma_at s) = F (gamma_at b))).
  Proof.
    intros Howns Hcover Hin.
    assert (Hall : forall t, In t [a; s; b] -> In (gamma_at t) all)
      by (intros t ?%Hin; rewrite <- Hcover; now apply in_cover).
    assert (Hlisting : forall t (Q : _ -> _ -> Prop), In t [a; s; b] ->
      Q (listing (F (gamma_at t))) w ->
      wp ((if is_two then py_TwoGuess_listing else py_SixGuess_listing) (ref t)) w Q).
    { intros t Q [? H]%Hin%(owns_member d r class _ _ _ _ Howns) HQ.
      call (owns_listing _ _ _ _ _ _ class _ _ _ _ _ H). now intros ? ? [-> ->]. }
    unfold py_Ladder__spare. steps. need by apply doubled. step.
    eapply wp_weaken with (P := fun _ w' => w' = w).
    { destruct float_le; steps; [need by apply doubled; steps|]; easy. }
    intros [] ? ->; steps; [easy|]. do 2 (apply Hlisting; [member | steps]).
    destruct list_eqb eqn:E; steps; [|easy]. do 2 (apply Hlisting; [member | steps]).
    split; [easy|]. split; apply listing_tells; try easy; apply Hall; member.
  Qed.

  Definition arranged ss w := owns w (objects F ss) /\ cover ss = all /\ chain grows F None ss.

  Lemma drop_one kept a s b rest w : grows = true ->
    F (gamma_at a) = F (gamma_at s) -> F (gamma_at s) = F (gamma_at b) ->
    arranged ((kept ++ [a]) ++ s :: b :: rest) w ->
    arranged ((kept ++ [a]) ++ Rung (ref b) (gamma_at b) (gap s ++ gamma_at s :: gap b) :: rest) w.
  Proof.
    intros G Eas Esb (Howns & Hcover & Hchain). split; [|split].
    - unfold objects in *. rewrite map_app in *.
      now apply (owns_middle d r class), (owns_tail _ _ _ _ _ _ class) in Howns.
    - rewrite <- Hcover, !(cover_app (_ ++ _)), !cover_cons. simpl. now rewrite <- !app_assoc.
    - rewrite chain_app, top_snoc in *. destruct Hchain as (? & Hs & Hb & ?).
      split; [easy|]. split; [|easy]. right. split; [easy|]. eexists. split; [easy|]. simpl.
      intros c [<-|[Hc|[<-|Hc]]%in_app_or]; try congruence.
      + destruct Hs as [E|(_ & ? & _ & Hs)]; [now rewrite E in Hc | rewrite Hs; auto with datatypes].
      + destruct Hb as [E|(_ & ? & _ & Hb)]; [now rewrite E in Hc | auto with datatypes].
  Qed.

  Lemma trim_refines ss waited w : ready F ss waited w ->
    wp (py_Ladder_trim is_two L) w (fun _ w' => exists ss' waited', ready F ss' waited' w' /\
      the_books w' = the_books w /\ all_Queue w' = all_Queue w /\
      (ss' = ss /\ waited' <= waited + 1 \/
       waited' = 0 /\ exists c, In c all /\ size (F c) <= waited + 1)).
  Proof.
    intros H. pose proof H as [HL Hruler Howns Hcover Hchain Hlowest]. red in HL.
    unfold py_Ladder_trim. steps. rewrite HL. reduce_fields.
    destruct (bool_dec grows true) as [G|G%not_true_is_false]; rewrite G at 1; steps.
    2: { exists ss, waited. repeat (split; [easy|]). left. split; [easy | lia]. }
    assert (exists a s rest, ss = a :: s :: rest) as (a & s & rest & Ess).
    { destruct ss as [|a [|s rest]]; [| |eauto]; rewrite G in Hcover; [easy|].
      destruct Hchain as [[E|(_ & ? & [=] & _)] _]. rewrite cover_cons, E in Hcover.
      injection Hcover as _ []%app_cons_not_nil. }
    assert (Ha : In a ss) by (rewrite Ess; now left).
    assert (Hfirst : list_get (map ref ss) 0 = Some (ref a)) by now rewrite Ess.
    rewrite HL. reduce_fields. need by exact Hfirst. steps.
    destruct (owns_member d r class _ _ _ _ Howns Ha) as [? Hown].
    eapply wp_weaken.
    { eapply (owns_size _ _ _ _ _ _ class), (owns_frame _ _ _ _ _ _ class w), Hown. easy. }
    intros ? ? [-> ->]. steps. destruct (Z.ltb _ _) eqn:Ewait; steps.
    { exists ss, (waited + 1). split; [|auto 6]. split; try easy.
      - red. fields. rewrite HL. cbv -[Z.add Z.of_nat Nat.add map]. f_equal. lia.
      - now apply (owns_frame _ _ _ _ _ _ class w). }
    set (w1 := with_Ladder _ (with_Ladder _ w)).
    assert (HL1 : ladder_is beta grows r L w1 ss 0) by (unfold ladder_is, w1; fields; now rewrite HL).
    assert (Howns1 : owns w1 (objects F ss)) by now apply (owns_frame _ _ _ _ _ _ class w).
    assert (Hsame : the_books w1 = the_books w /\ all_Queue w1 = all_Queue w /\
                    all_Ruler w1 = all_Ruler w) by easy.
    clearbody w1. red in HL1. rewrite HL. reduce_fields. need by exact Hfirst.
    steps. rewrite HL1. reduce_fields.
    apply (wp_for (fun done todo kept w' => w' = w1 /\ exists ks k t ts seen,
      kept = map ref (ks ++ [k]) /\ map ref ss = seen ++ map ref (t :: ts) /\
      length seen = 1 + length done /\ arranged ((ks ++ [k]) ++ t :: ts) w1 /\
      length ts = length todo)).
    { split; [easy|]. exists [], a, s, rest, [ref a]. simpl app. rewrite <- Ess.
      repeat split; try easy; [now rewrite Ess|].
      unfold range. rewrite map_length, seq_length, Ess. lengths. }
    - intros done i todo ? ? [-> _]%range_at (-> & ks & k & t & ts & seen & -> & E & Hseen & Harr & Hts).
      destruct ts as [|u ts]; [easy|].
      assert (Hget : list_get (map ref ss) (1 + len done) = Some (ref t))
        by (eapply list_get_at; [exact E | left; lengths]).
      steps. need by (eapply list_get_map; [reflexivity | now right]).
      steps. rewrite HL1. need by exact Hget. steps. rewrite HL1.
      need by (eapply (list_get_at _ (seen ++ [ref t])); [rewrite <- app_assoc; exact E | left; lengths]).
      steps. call spare_refines; [apply Harr | apply Harr | intros ? ?; member |].
      intros [] ? [-> Htwins]; steps.
      + destruct Htwins as [Ekt Etu]; [easy|]. split; [easy|].
        eexists ks, k, _, ts, (seen ++ [ref t]). split; [easy|].
        split; [|split; [lengths | split; [now apply (drop_one _ _ t u) | lengths]]].
        now rewrite <- app_assoc.
      + rewrite HL1. need by exact Hget. steps. split; [easy|].
        exists (ks ++ [k]), t, u, ts, (seen ++ [ref t]). rewrite (map_app _ _ [t]).
        rewrite <- (app_assoc seen), <- (app_assoc _ [t]). repeat (split; [easy || lengths|]). lengths.
    - intros ? ? (-> & ks & k & t & [|] & seen & -> & E & _ & (Howns' & Hcover' & Hchain') & [=]).
      steps. rewrite HL1. need by (eapply list_get_at; [exact E | now right]).
      change [ref t] with (map ref [t]). steps. rewrite <- map_app.
      assert (Hlong : exists c, In c all /\ size (F c) <= waited + 1).
      { exists (gamma_at a). split; [now apply (ready_in _ _ _ _ H) | apply Z.ltb_ge in Ewait; lia]. }
      destruct Hsame as (Ebooks & Equeue & Eruler), Hruler as [? ? ?]. unfold ruler in *.
      destruct Z.leb; unfold py_Ruler_keep_recent, py_Ruler_restart_recent; steps;
        [exists ((ks ++ [k]) ++ [t]), 0 | exists ss, 0]; (split; [|auto]);
        split; try easy; try (now apply (owns_frame _ _ _ _ _ _ class w1));
        unfold ladder_is, ruler; fields; rewrite ?HL1; fields; rewrite ?Eruler; now try split.
  Qed.
End Trimming.

(** The loops over Γ of the (2+ε) algorithm, with the books that they keep. *)

From KCenter Require Export Source.Two.Guess Source.Two.History.

Section Sweeps.
  Context {X : Type} (d : X -> X -> R) (k : nat) (b : bool) (beta d_min d_max : R) (grows : bool).
  Variables (seen : list (item X)) (r L q : nat).
  Hypothesis is_metric : metric d.
  Hypothesis k_positive : 1 <= k.
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis seen_fit : distances_between d d_min d_max seen.
  Hypothesis seen_distinct : distinct seen.
  Implicit Types (past : list (step X)) (w : @world X number) (e : step X).

  Notation all := (wide beta d_min d_max grows).
  Notation ready := (ready d beta d_min d_max grows r L two_owns).
  Notation advanced := (advanced (size := fun s => length (points s)) beta d_min d_max grows).
  Notation possible := (possible seen).
  Notation entry := (cell number * tally)%type.
  Notation range_ok := (proj1 seen_fit).

  Definition the_state := mk_TwoState (Z.of_nat k) r L q tt b.
  Definition sets_at past gamma : sets X := held (replay (near d gamma) k b past).

  Definition bill_of e past gamma : list entry :=
    let edited := edit (near d gamma) k e (sets_at past gamma) in
    (if b then [(Reclustering, Some gamma,
        snd (finish b (near d gamma) k (fst edited)))] else []) ++
    [(if e then Insertion else Deletion, Some gamma, snd edited)].
  Fixpoint bills past gamma : list entry :=
    match past with [] => [] | e :: past => bill_of e past gamma ++ bills past gamma end.

  Definition overhead (x : entry) : Prop := fst (fst x) = Update \/ fst (fst x) = Querying.
  Definition effort (x : entry) : nat := operations (snd x).

  (** Beside each guess's bills, at most o operations were counted. Each arrival brings two coins
      for each guess: one pays to copy the point, and one, saved while [waited] rises, pays to copy
      it again after a trim. [due] is 1 between an arrival and its call of `trim`. *)
  Record audited past (due o stored waited : nat) w : Prop := {
    audited_spent : exists extra, Forall overhead extra /\
      sum_of effort extra + operations (queue_work (the_books w)) <= o /\
      forall weight, upto grows (spent weight w)
                          (sum_of weight extra + sum_of (fun c => sum_of weight (bills past c))
                              all);
    audited_copied :
      copied w + length all * (length (alive past) + waited + due)
        <= 2 * length all * inserts past + length (alive past) * stored
  }.

  Definition tracks past (due o : nat) w : Prop :=
    exists ss waited, ready (sets_at past) ss waited w /\ audited past due o (length ss) waited w.

  Lemma sound_at past c : possible past -> In c all -> sound (near d c) k past (sets_at past c).
  Proof.
    intros H Hc%(wide_nonnegative _ beta_positive _ _ range_ok).
    apply (possible_sound seen); auto using near_refl.
  Qed.

  Lemma size_at past c : possible past -> In c all ->
    length (points (sets_at past c)) = length (alive past).
  Proof. intros H Hc. now apply Permutation_length, sound_at. Qed.

  Lemma points_seen past c : possible past -> In c all -> incl (points (sets_at past c)) seen.
  Proof. intros H Hc x. rewrite (proj2 (sound_at _ _ H Hc)). now apply possible_alive. Qed.

  Lemma tracks_mono past due o o' w : tracks past due o w -> o <= o' -> tracks past due o' w.
  Proof.
    intros (ss & waited & H & [(extra & ? & ? & ?) ?]) ?. exists ss, waited.
    repeat (split; [easy|]).
    split; [exists extra; repeat split; auto; lia | easy].
  Qed.

  Lemma tracks_queue past due o w f n : tracks past due o w ->
    tracks past due (o + bit_length n) (with_books (on_heap_used (Z.of_nat n)) (with_Queue f w)).
  Proof.
    intros (ss & waited & H & [(extra & ? & ? & ?) ?]). exists ss, waited.
    split; [now apply (ready_frame _ _ _ _ _ _ _ (two_class d r) _ _ _ _ _ H)|].
    split; [exists extra; repeat split; auto | easy].
    cbn [the_books with_books with_Queue on_heap_used queue_work]. rewrite Nat2Z.id. count.
  Qed.

  Lemma tracks_enter past due o w : tracks past due o w ->
    tracks past due (o + 1) (with_books (on_enter Update None) w).
  Proof.
    intros (ss & waited & H & [(extra & ? & ? & Hspent) ?]). exists ss, waited.
    split; [now apply (ready_frame _ _ _ _ _ _ _ (two_class d r) _ _ _ _ _ H)|].
    split; [|easy]. exists ((Update, None, entered) :: extra). split; [now constructor; [left|]|].
    split.
    - sums. change (effort _) with 1. change (queue_work _) with (queue_work (the_books w)). lia.
    - intros weight. specialize (Hspent weight).
      change (spent weight _) with (weight (Update, None, entered) + spent weight w).
      sums. destruct grows; simpl upto in *; lia.
  Qed.

  (** A loop that changes no guess. *)
  Lemma audited_idle past due o cost looked ss ss' waited w w' : possible past ->
    audited past due o (length ss) waited w ->
    advanced (sets_at past) cost looked (map gamma_at ss) (map gamma_at ss') w w' ->
    (forall c, Forall overhead (cost c)) ->
    audited past due (o + sum_of (fun c => sum_of effort (cost c)) looked) (length ss') waited w'.
  Proof.
    intros P [(extra & ? & ? & Hspent) ?] [_ _ Hqueue Hmore Hcopied] Hcost.
    assert (E : forall f, sum_of f (flat_map cost looked) =
        sum_of (fun c => sum_of f (cost c)) looked)
      by (clear; intros f; induction looked; simpl flat_map; sums; congruence).
    split.
    - exists (flat_map cost looked ++ extra). split; [|split].
      + apply Forall_app. split; [apply Forall_flat_map, Forall_forall|]; auto.
      + sums. rewrite E, Hqueue. lia.
      + intros weight. specialize (Hspent weight). specialize (Hmore weight). sums. rewrite E.
        destruct grows; simpl upto in *; lia.
    - specialize (Hcopied (length (alive past)) ltac:(intros; now rewrite size_at)).
      rewrite !map_length in Hcopied. lia.
  Qed.

  Lemma settling past due o w : possible past -> tracks past due o w ->
    wp (py_Ladder_settle true L) w (fun _ w' => tracks past due o w' /\ all_Queue w' = all_Queue w).
  Proof.
    intros P (ss & waited & H & A).
    call (settle_refines d _ _ _ _ r L (two_class d r) beta_positive range_ok _ _ _ _ H).
    intros _ w' (ss' & H' & Hadvanced & _). split; [|apply Hadvanced]. exists ss', waited.
    split; [easy|]. eapply audited_idle in A; eauto; [|constructor].
    now rewrite sum_of_zero, Nat.add_0_r in A.
  Qed.

  Lemma listing_tells past a c : possible past -> In a all -> In c all ->
    let listing (s : sets X) := C s :: U s :: map members (D s) in
    list_eqb (list_eqb same) (listing (sets_at past a)) (listing (sets_at past c)) = true ->
    sets_at past a = sets_at past c.
  Proof.
    intros P Ha Hc listing E.
    assert (Hseen : forall c xs, In c all -> In xs (listing (sets_at past c)) -> incl xs seen).
    { intros g xs Hg Hxs x Hx. apply (points_seen _ _ P Hg), in_or_app.
      destruct Hxs as [<-|[<-|(own & <- & ?)%in_map_iff]]; [left | now right | left].
      - destruct (sound_at _ _ P Hg) as [[Hplaced _] _]. now apply (placed_centers _ _ _ Hplaced).
      - apply in_flat_map. eauto. }
    apply (listings_equal seen) in E; [|easy | intros ? [|]%in_app_or; eauto].
    destruct (sets_at past a) as [cs ?], (sets_at past c) as [cs' ?]. injection E as E1 -> E2.
    f_equal. unfold C in E1. simpl in E1. clear - E1 E2. revert cs' E1 E2.
    induction cs as [|[] cs IH]; intros [|[] cs']; try easy. intros [= -> ?] [= -> ?]. f_equal.
    auto.
  Qed.

  Lemma trimming past o w : possible past -> tracks past 1 o w ->
    wp (py_Ladder_trim true L) w (fun _ w' => tracks past 0 o w' /\ all_Queue w' = all_Queue w).
  Proof.
    intros P (ss & waited & H & [Hspent Hcopied]). eapply wp_weaken.
    { eapply (trim_refines d _ _ _ _ r L (two_class d r)); try exact H; try easy;
        try apply seen_fit.
      intros a c. now apply listing_tells. }
    intros _ w' (ss' & waited' & H' & Hbooks & ? & Hcases). split; [|easy]. exists ss', waited'.
    split; [easy|]. apply ready_length in H.
    split; unfold spent, copied in *; rewrite Hbooks; [easy|].
    destruct Hcases as [[-> ?]|(-> & c & Hc & Hsize)]; [nia|]. rewrite size_at in Hsize by easy.
    pose proof (Nat.mul_le_mono _ _ _ _ H Hsize). nia.
  Qed.

  (** * Lines 1.3 and 1.5 *)

  Definition py_step e g : program (@world X number) unit :=
    match e with Insert p => py_two_insert the_state p g |
      Delete p => py_two_delete the_state p g end.

  Lemma sets_at_cons e past c :
    sets_at (e :: past) c = fst (finish b (near d c) k (fst (edit (near d c)
        k e (sets_at past c)))).
  Proof. unfold sets_at. now rewrite replay_cons. Qed.

  Lemma step_refines e past g c others w : possible (e :: past) -> In c all -> measures d r w ->
    two_owns w ((g, c, sets_at past c) :: others) ->
    wp (py_step e g) w (fun _ => refines d r k b (if e then Insertion else Deletion)
                                         (fun near => edit near k e (sets_at past c))
                                             seen g c others w).
  Proof.
    intros P Hc M O. pose proof (possible_tail _ _ _ P) as P'.
    destruct (sound_at _ _ P' Hc) as [Hfits Hperm].
    assert (Hrefl : forall x, near d c x x = true)
      by (intros; eapply near_refl, wide_nonnegative, Hc; easy || apply seen_fit).
    assert (W : forall t f p w', In p seen ->
      refines d r k b t f (p :: points (sets_at past c)) g c others w w' ->
      refines d r k b t f seen g c others w w').
    { intros t f p w' Hp (? & pairs & ? & A & ?). split; [easy|]. exists pairs.
      repeat (split; [easy|]).
      split; [|easy]. intros x y []%A.
      split; now apply (incl_map place (incl_cons Hp (points_seen _ _ P' Hc))). }
    destruct e as [p|p]; (eapply wp_weaken; [|intros ? w'; apply (W _ _ p)]); simpl in P.
    - apply (insert_refines d r k the_state); try easy.
      intros x. rewrite Hperm. intros []%(possible_alive seen); [lia | easy].
    - easy.
    - apply (delete_refines d r k the_state); try easy. now rewrite Hperm.
    - now apply (possible_alive seen past).
  Qed.

  Lemma sweep e past o (round : nat -> program world (flow unit unit unit)) w :
    (forall g w post, wp (py_step e g) w (fun _ => post (Next tt)) -> wp (round g) w post) ->
    possible (e :: past) -> tracks past 0 o w ->
    wp (py_Ladder_iter true L round) w (fun f w' =>
      f = Next tt /\ tracks (e :: past) (if e then 1 else 0) o w' /\ all_Queue w' = all_Queue w).
  Proof.
    intros Hround P (ss & waited & H & [(extra & ? & ? & Hspent) Hcopied]).
    call (loop_refines d beta d_min d_max grows r L (two_class d r) beta_positive range_ok
            (sets_at past) (sets_at (e :: past)) (bill_of e past) (fun _ => Witness [])
            (fun _ _ => tt) (fun _ => True) (fun _ _ => True)); [| | exact H | easy |].
    - unfold bill_of. intros c x Hx. destruct b, e; simpl in Hx; intuition now subst.
    - intros g c others w1 Hc M O _. apply Hround. call (step_refines _ _ _ _ _ _ P Hc M O).
      intros _ w2 (? & pairs & ? & ? & Hdecides). rewrite sets_at_cons. do 2 (split; [easy|]).
      split; [|auto]. exists pairs. split; [easy|]. split; [eapply among_in_range; eauto|].
      intros c' E Hagree. split; [|easy]. rewrite !sets_at_cons, E. now apply Hdecides.
    - intros [[]| | |] w' (ss' & looked & H' & [_ ? Hqueue Hmore Hcopies] & _ & Hend); try easy.
      2: now destruct Hend as (? & ? & ? & ? & _ & _ & [=] & _).
      destruct Hend as [-> _]. repeat (split; [easy|]). split; [|easy]. exists ss', waited.
      split; [easy|]. split.
      + exists extra. rewrite Hqueue. repeat (split; [easy|]). intros weight.
        specialize (Hspent weight). specialize (Hmore weight). cbn [bills].
        rewrite (sum_of_ext _ _ all (fun c _ => sum_of_app weight (bill_of e past c)
            (bills past c))), sum_of_add.
        destruct grows; simpl upto in *; lia.
      + specialize (Hcopies (length (alive past))
                            ltac:(intros; rewrite size_at; eauto using possible_tail)).
        rewrite !map_length in Hcopies. apply ready_length in H'. destruct e as [p|p].
        * simpl alive. simpl inserts. rewrite app_length. simpl length. nia.
        * rewrite (Permutation_length (possible_delete _ _ _ P)) in *. simpl inserts.
          cbn [length] in *. nia.
  Qed.

  (** * Algorithm 7 *)

  Definition verdict_of (s : sets X) : verdict X :=
    match U s with [] => Centers (C s) | x :: _ => Witness (C s ++ [x]) end.
  Definition verdict_at past c := verdict_of (sets_at past c).

  Lemma search past o w : possible past -> tracks past 0 o w ->
    wp (py_two_query the_state) w (fun found w' => exists ss waited looked,
      ready (sets_at past) ss waited w' /\
        audited past 0 (o + (length all + k)) (length ss) waited w' /\
      all_Queue w' = all_Queue w /\
      ended beta d_min d_max grows (verdict_at past) (fun c cs => Some (c,
          cs)) (fun _ _ => True) looked
            (map gamma_at ss) (if found then Return found else Next tt) w').
  Proof.
    intros P (ss & waited & H & A). unfold py_two_query. steps.
    set (cost c := [(Querying, Some c, if U (sets_at past c)
                                       then entered +++ scanned (length (D (sets_at past c)))
                                           else entered)]).
    call (loop_refines d beta d_min d_max grows r L (two_class d r) beta_positive range_ok
            (sets_at past) (sets_at past) cost (verdict_at past)
            (fun c cs => Some (c, cs)) (fun _ => True) (fun _ _ => True)); [| | exact H | easy |].
    - now intros c x [<-|[]].
    - intros g c others w1 _ _ O _.
      destruct (two_owns_holds _ _ _ _ _ O) as (Egamma & EC & Eell & _ & EU & _).
      assert (Hfollows : follows d d_min d_max (sets_at past) (sets_at past) (verdict_at past) c [])
        by (split; [easy|]; unfold verdict_at; now intros ? ->).
      steps. rewrite EU, Egamma. cbn [Cluster_members]. unfold cost, verdict_at at 2, verdict_of.
      destruct (U (sets_at past c)); steps; rewrite ?Egamma, ?EC, ?Eell;
        (split; [now apply (owns_frame _ _ _ _ _ _ (two_class d r) w1)|]); repeat split; auto;
        exists []; (split; [|easy]); split; try easy.
      unfold len, on_scanned. now rewrite Nat2Z.id.
    - intros f w' (ss' & looked & H' & Hadvanced & _ & Hend).
      eapply audited_idle in A; eauto; [|intros; constructor; [now right | easy]].
      assert (Hpass : forall cs, (forall c, In c cs -> passes (verdict_at past c)) ->
                        sum_of (fun c => sum_of effort (cost c)) cs <= length cs * 1).
      { intros cs Hcs. apply sum_of_le. intros c Hc%Hcs. unfold verdict_at, verdict_of, cost in *.
        now destruct (U (sets_at past c)). }
      assert (A' : audited past 0 (o + (length all + k)) (length ss') waited w').
      { destruct A as [(extra & ? & Ho & ?) ?]. split; [|easy]. exists extra.
        repeat (split; [easy|]).
        split; [|easy]. rewrite Ho. apply Nat.add_le_mono_l. destruct f; try easy.
        - destruct Hend as [-> ?%Hpass]. lia.
        - destruct Hend as (below & c & above & ? & E & -> & _ & _ & ?%Hpass & _).
          destruct (sound_at past c P) as [(_ & ? & _) _]; [rewrite E; member|].
          rewrite E, app_length. sums. unfold cost at 2, effort at 2. sums. cbn [snd].
          destruct (U (sets_at past c)); count. }
      destruct f as [[]| | |found]; try easy; steps; exists ss', waited, looked;
        repeat (split; [easy || apply Hadvanced|]); [easy|].
      destruct found; [easy|]. now destruct Hend as (? & ? & ? & ? & _ & _ & _ & [=] & _).
  Qed.
End Sweeps.

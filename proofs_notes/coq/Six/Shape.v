(** What each procedure does to the sets of one guess, and the shape that they all keep. *)

From KCenter Require Export Ratio Six.Model.

Lemma filter_all_or_not {T} (f : T -> bool) l :
  filter f l = l \/ exists x, In x l /\ f x = false /\ length (filter f l) < length l.
Proof.
  induction l as [|y l IH]; simpl; [auto|]. destruct (f y) eqn:E.
  - destruct IH as [->|(x & ? & ? & ?)]; [auto|]. right. exists x. simpl. auto with arith.
  - right. exists y. pose proof (filter_length_le f l). auto with arith.
Qed.

Lemma filter_but_one {T} (f : T -> bool) l x :
  NoDup l -> In x l -> (forall y, In y l -> f y = false <-> y = x) ->
  1 + length (filter f l) = length l.
Proof.
  intros N (front & back & ->)%in_split H. apply NoDup_remove_2 in N.
  rewrite filter_app. cbn [filter]. rewrite (proj2 (H x (in_elt _ _ _)) eq_refl), <- filter_app.
  destruct (filter_all_or_not f (front ++ back)) as [->|(y & Hy & E & _)].
  - rewrite !app_length. simpl. lia.
  - apply H in E as ->; [easy|]. rewrite in_app_iff in *. simpl. tauto.
Qed.

Lemma NoDup_map_filter {T U} (f : T -> U) wanted l :
  NoDup (map f l) -> NoDup (map f (filter wanted l)).
Proof.
  induction l as [|x l IH]; simpl; [easy|]. intros [Hx Hl]%NoDup_cons_iff.
  destruct (wanted x); simpl; [constructor|]; auto.
  contradict Hx. revert Hx. apply incl_map, incl_filter.
Qed.

Section Shape.
  Context {X : Type} (near : X -> X -> bool) (k : nat) (drops_ties : bool).
  Hypothesis near_refl : forall x, near x x = true.
  Implicit Types (p q r : item X) (a b : entry X) (g : sets X) (seen : list (item X)).

  Definition close p q : Prop := near (place p) (place q) = true.

  (** [seen] lists the arrivals so far. *)
  Record shape seen g : Prop := {
    seen_distinct : NoDup (map serial seen);
    R_seen : incl (R g) seen;
    R_distinct : NoDup (R g);
    A_seen : forall a, In a (A g) -> In (attractor a) seen;
    rep_in_R : forall a, In a (A g) -> In (rep a) (R g);
    rep_close : forall a, In a (A g) -> close (attractor a) (rep a);
    rep_lasts : forall a, In a (A g) -> t_del (attractor a) <=t t_del (rep a);
    reps_distinct : NoDup (map rep (A g));
    A_apart : separated near (map attractor (A g))
  }.

  Lemma same_iff seen g p q : shape seen g -> In p seen -> In q seen -> same p q = true <-> p = q.
  Proof.
    intros S Hp Hq. unfold same. rewrite Nat.eqb_eq. split; [|congruence].
    apply (NoDup_map_inj serial seen); auto. apply S.
  Qed.

  Lemma A_distinct seen g : shape seen g -> NoDup (map attractor (A g)).
  Proof. intros S. apply (separated_NoDup near); auto. apply S. Qed.

  Lemma A_le_R seen g : shape seen g -> length (A g) <= length (R g).
  Proof.
    intros S. rewrite <- (map_length rep). apply NoDup_incl_length; [apply S|].
    intros r (a & <- & Ha)%in_map_iff. now apply S.
  Qed.

  Lemma not_orphan seen g q :
    shape seen g -> In q (R g) -> orphan g q = false <-> In q (map rep (A g)).
  Proof.
    intros S Hq. unfold orphan. rewrite negb_false_iff, existsb_exists, in_map_iff.
    assert (forall a, In a (A g) -> same (rep a) q = true <-> rep a = q) as E.
    { intros a Ha. apply (same_iff _ _ _ _ S); apply (R_seen _ _ S); [now apply S | easy]. }
    split; intros (a & ? & ?); exists a; split; auto; now apply E.
  Qed.

  Lemma shape_filter_A seen g f : shape seen g -> shape seen (Sets (filter f (A g)) (R g)).
  Proof.
    intros []. split; simpl; auto using NoDup_map_filter; try (intros a [? _]%filter_In; now auto).
    revert A_apart0. generalize (A g). induction l as [|a l IH]; simpl; [easy|].
    inversion_clear 1 as [|? ? Ha Hl]. destruct (f a); [constructor|]; try now apply IH.
    revert Ha. apply incl_Forall, incl_map, incl_filter.
  Qed.

  Lemma shape_filter_R seen g f :
    shape seen g -> (forall a, In a (A g) -> f (rep a) = true) ->
    shape seen (Sets (A g) (filter f (R g))).
  Proof.
    intros [] H. split; simpl; auto using NoDup_filter.
    - intros r [? _]%filter_In; auto.
    - intros a Ha. apply filter_In; auto.
  Qed.

  Lemma shape_expire seen t g : shape seen g -> shape seen (fst (remove_expired t g)).
  Proof.
    intros S. apply (shape_filter_R _ (Sets _ _)); [now apply shape_filter_A|].
    intros a [Ha%(rep_lasts _ _ S) ?]%filter_In. times.
  Qed.

  (** * Cleanup *)

  Lemma soonest_spec (l : list (entry X)) : 0 < length l ->
    exists b, soonest l = Some (attractor b) /\ In b l /\
              forall a, In a l -> t_del (attractor b) <=t t_del (attractor a).
  Proof.
    induction l as [|c l IH]; simpl; [lia|]. intros _. destruct l as [|c' l].
    - exists c. repeat split; auto. intros a [<-|[]]. times.
    - destruct IH as (b & -> & Hb & H); [simpl; lia|].
      destruct (earlier _ _) eqn:E; [exists b | exists c]; repeat split; auto;
        intros a [<-|Ha%H]; times.
  Qed.

  Lemma shape_evict seen g : shape seen g -> shape seen (fst (evict k g)).
  Proof.
    intros S. unfold evict. destruct (_ =? _); [destruct soonest|]; auto. now apply shape_filter_A.
  Qed.

  Lemma evict_R g : R (fst (evict k g)) = R g.
  Proof. unfold evict. now destruct (_ =? _); [destruct soonest|]. Qed.

  Lemma evict_A seen g (kept := A (fst (evict k g))) :
    shape seen g ->
    length (A g) <> k + 2 /\ kept = A g \/
    length (A g) = k + 2 /\ length kept = k + 1 /\
    exists b, In b (A g) /\ (forall a, In a kept <-> In a (A g) /\ attractor a <> attractor b) /\
              forall a, In a (A g) -> t_del (attractor b) <=t t_del (attractor a).
  Proof.
    intros S. subst kept. unfold evict.
    destruct (Nat.eqb_spec (length (A g)) (k + 2)) as [L|]; auto.
    right. destruct (soonest_spec (A g)) as (b & -> & Hb & Hmin); [lia|]. simpl.
    assert (E : forall a, In a (A g) ->
                same (attractor a) (attractor b) = true <-> attractor a = attractor b).
    { intros a Ha. apply (same_iff _ _ _ _ S); now apply (A_seen _ _ S). }
    assert (N := A_distinct _ _ S). split; [easy|]. split.
    - rewrite <- (filter_but_one (fun a => negb (same (attractor a) (attractor b))) _ b) in L;
        [lia | eapply NoDup_map_inv, N | easy |].
      intros a Ha. rewrite negb_false_iff, E by easy. split; [|congruence].
      now apply (NoDup_map_inj _ _ _ _ N).
    - exists b. split; [easy|]. split; [|easy]. intros a.
      rewrite filter_In, negb_true_iff, <- not_true_iff_false. specialize (E a). tauto.
  Qed.

  Lemma prune_A g : A (fst (prune k drops_ties g)) = A g.
  Proof. unfold prune. now destruct (_ =? _); [destruct soonest|]. Qed.

  Lemma prune_cases g :
    length (A g) <> k + 1 /\ fst (prune k drops_ties g) = g \/
    length (A g) = k + 1 /\
    exists b, In b (A g) /\ (forall a, In a (A g) -> t_del (attractor b) <=t t_del (attractor a)) /\
      fst (prune k drops_ties g) =
      Sets (A g) (filter (fun q => negb (useless drops_ties g (t_del (attractor b)) q)) (R g)).
  Proof.
    unfold prune. destruct (Nat.eqb_spec (length (A g)) (k + 1)) as [L|]; auto.
    destruct (soonest_spec (A g)) as (b & -> & Hb & Hmin); [lia|]. eauto 6.
  Qed.

  Lemma shape_prune seen g : shape seen g -> shape seen (fst (prune k drops_ties g)).
  Proof.
    intros S. destruct (prune_cases g) as [[_ ->]|(_ & b & Hb & Hmin & ->)]; [easy|].
    apply shape_filter_R; [easy|]. intros a Ha. unfold useless.
    rewrite (proj2 (not_orphan _ _ _ S (rep_in_R _ _ S a Ha))), andb_false_r, orb_false_r
      by now apply in_map.
    apply negb_true_iff. specialize (Hmin a Ha). apply (rep_lasts _ _ S) in Ha. times.
  Qed.

  Lemma cleanup_sets g :
    fst (cleanup k drops_ties g) = fst (prune k drops_ties (fst (evict k g))).
  Proof. unfold cleanup. destruct evict. simpl. now destruct prune. Qed.

  Lemma cleanup_small seen g :
    shape seen g -> length (A g) <= k + 2 -> length (A (fst (cleanup k drops_ties g))) <= k + 1.
  Proof.
    intros S. rewrite cleanup_sets, prune_A.
    destruct (evict_A _ _ S) as [[? ->]|(_ & ? & _)]; lia.
  Qed.

  Lemma cleanup_A seen g : shape seen g -> incl (A (fst (cleanup k drops_ties g))) (A g).
  Proof.
    intros S. rewrite cleanup_sets, prune_A.
    destruct (evict_A _ _ S) as [[_ ->]|(_ & _ & b & _ & H & _)]; [easy|].
    now intros a Ha%H.
  Qed.

  Lemma cleanup_R g : incl (R (fst (cleanup k drops_ties g))) (R g).
  Proof.
    rewrite cleanup_sets, <- (evict_R g).
    destruct (prune_cases (fst (evict k g)))
      as [[_ ->]|(_ & b & _ & _ & ->)]; [easy | apply incl_filter].
  Qed.

  (** * An arrival *)

  Variant reception p g : sets X -> Prop :=
  | attracts : (forall a, In a (A g) -> near (place (attractor a)) (place p) = false) ->
      reception p g (fst (cleanup k drops_ties (add_attractor p g)))
  | forgotten a : In a (A g) -> close (attractor a) p -> t_del p <=t t_del (rep a) ->
      reception p g g
  | represents a : In a (A g) -> close (attractor a) p -> t_del (rep a) <t t_del p ->
      reception p g (replace_rep a p g).

  Lemma receive_cases p g : reception p g (fst (fst (receive near k drops_ties p g))).
  Proof.
    unfold receive. set (E := filter _ (A g)).
    assert (HE : forall a, In a E <-> In a (A g) /\ close (attractor a) p)
      by (intros; apply filter_In).
    destruct E as [|b E].
    - rewrite (surjective_pairing (cleanup _ _ _)). apply attracts.
      intros a Ha. apply not_true_iff_false. intros ?. now apply (HE a).
    - assert (HE' := fun a => filter_In (fun a => outlives (t_del (rep a)) p) a (b :: E)).
      destruct (filter _ (b :: E)) as [|a E'].
      + apply (forgotten _ _ b); try (apply HE; now left).
        apply not_true_iff_false. intros ?. apply (HE' b). simpl; auto.
      + destruct (proj1 (HE' a)) as [[? ?]%HE ?]; [now left|]. now apply represents.
  Qed.

  Section Arrival.
    Variables (seen : list (item X)) (g : sets X) (p : item X).
    Hypothesis S : shape seen g.
    Hypothesis fresh : ~ In (serial p) (map serial seen).

    Lemma fresh_R : ~ In p (R g).
    Proof. now intros H%(R_seen _ _ S)%(in_map serial). Qed.

    Lemma fresh_rep : ~ In p (map rep (A g)).
    Proof. intros (a & E & Ha%(rep_in_R _ _ S))%in_map_iff. rewrite E in Ha. now apply fresh_R. Qed.

    Lemma shape_forget : shape (seen ++ [p]) g.
    Proof.
      destruct S. split; auto using incl_appl, in_or_app. rewrite map_app. now apply NoDup_snoc.
    Qed.

    Lemma shape_add :
      (forall a, In a (A g) -> near (place (attractor a)) (place p) = false) ->
      shape (seen ++ [p]) (add_attractor p g).
    Proof.
      intros Hfar. destruct shape_forget. split; simpl; rewrite ?(map_app _ (A g)); simpl;
        auto using NoDup_snoc, fresh_R, fresh_rep;
        try (intros a [Ha| ->]%in_snoc; simpl; auto; rewrite ?in_snoc; auto).
      - apply near_refl.
      - times.
      - apply separated_snoc; [easy|]. intros w (a & <- & Ha)%in_map_iff. auto.
    Qed.

    Variable a : entry X.
    Hypothesis chosen : In a (A g).

    Lemma same_rep q : In q (R g) -> same q (rep a) = true <-> q = rep a.
    Proof. intros Hq. apply (same_iff _ _ _ _ S); apply (R_seen _ _ S); [easy | now apply S]. Qed.

    Lemma replace_R q : In q (R (replace_rep a p g)) <-> In q (R g) /\ q <> rep a \/ q = p.
    Proof.
      simpl. rewrite in_snoc, filter_In, negb_true_iff, <- not_true_iff_false.
      pose proof (same_rep q). tauto.
    Qed.

    Lemma replace_A b :
      In b (A (replace_rep a p g)) <-> In b (A g) /\ rep b <> rep a \/ b = Entry (attractor a) p.
    Proof.
      assert (E := fun c Hc => same_rep (rep c) (rep_in_R _ _ S c Hc)).
      simpl. rewrite in_map_iff. split.
      - intros (c & <- & Hc). specialize (E c Hc).
        destruct (same _ _); [right | left; intuition easy].
        now rewrite (NoDup_map_inj rep (A g) c a (reps_distinct _ _ S)) by tauto.
      - intros [[Hb N]| ->]; [exists b; specialize (E b Hb) | exists a; specialize (E a chosen)];
          destruct (same _ _); intuition easy.
    Qed.

    Lemma replace_attractors : map attractor (A (replace_rep a p g)) = map attractor (A g).
    Proof. simpl. rewrite map_map. apply map_ext. intros b. now destruct (same _ _). Qed.

    Lemma replace_reps_distinct : NoDup (map rep (A (replace_rep a p g))).
    Proof.
      assert (E := fun c Hc => same_rep (rep c) (rep_in_R _ _ S c Hc)).
      assert (N := reps_distinct _ _ S). assert (F := fresh_rep). revert E N F. simpl.
      generalize (A g). induction l as [|b l IH]; simpl; intros E N F; constructor;
        apply NoDup_cons_iff in N as [Hb N]; [|apply IH; auto].
      rewrite map_map. intros (c & Ec & Hc)%in_map_iff.
      pose proof (E b (or_introl eq_refl)) as [Eb _]. pose proof (E c (or_intror Hc)) as [Ec' _].
      apply (in_map rep) in Hc.
      destruct (same (rep b) _), (same (rep c) _); simpl in Ec; intuition congruence.
    Qed.

    Lemma shape_replace :
      close (attractor a) p -> t_del (rep a) <t t_del p -> shape (seen ++ [p]) (replace_rep a p g).
    Proof.
      intros Hclose Hlater. destruct shape_forget.
      split; rewrite ?replace_attractors; auto using replace_reps_distinct;
        try (intros b [[Hb ?]| ->]%replace_A; rewrite ?replace_R; simpl; auto).
      - intros q [[? _]| ->]%replace_R; [auto | apply in_snoc; auto].
      - apply NoDup_snoc; [now apply NoDup_filter|]. intros [? _]%filter_In. now apply fresh_R.
      - specialize (rep_lasts0 a chosen). times.
    Qed.
  End Arrival.
End Shape.

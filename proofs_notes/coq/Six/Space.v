(** Lemma 4.4 for one guess.

    Every orphan matters, so it outlives the last arrival q that does not. So at most H orphans
    arrived before q. No attractor that arrived after q has left A, so each later orphan holds the
    place of one of the k+1 attractors that were in A when q had arrived. *)

From KCenter Require Export Six.Coverage.

Section Space.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_refl : forall x, near x x = true.
  Implicit Types (p r x : item X) (a b : entry X) (g : sets X) (seen : list (item X)).
  Notation shape := (shape near).
  Notation matters := (matters k true).

  Definition orphans_matter t g : Prop :=
    forall r, In r (R g) -> In r (map rep (A g)) \/ matters t (A g) (t_del r).

  (** k+1 places hold the representatives of the attractors before arrival m, and the orphans
      from m on. *)
  Definition placed (m : nat) g : Prop :=
    exists places, length places <= k + 1 /\
      (forall a, In a (A g) -> serial (attractor a) < m -> In (rep a) places) /\
      (forall r, In r (R g) -> m <= serial r -> In r places \/ In r (map rep (A g))).

  Definition all_matter_from (m : nat) seen t g : Prop :=
    forall x, In x seen -> m <= serial x -> matters t (A g) (t_del x).

  Definition compact seen t g : Prop :=
    orphans_matter t g /\
    forall m, m <= length seen -> all_matter_from m seen t g -> placed m g.

  Lemma placed_narrow m g g' :
    placed m g -> incl (A g') (A g) -> incl (R g') (R g) ->
    (forall a, In a (A g) -> m <= serial (attractor a) -> In a (A g')) -> placed m g'.
  Proof.
    intros (places & L & Hearly & Hlate) HA HR Hstays. exists places. repeat split; auto.
    intros r Hr Hm. destruct (Hlate r) as [|(a & <- & Ha)%in_map_iff]; auto.
    destruct (le_lt_dec m (serial (attractor a))); auto using in_map.
  Qed.

  Lemma compact_expire seen t t' g :
    shape seen g -> length (A g) <= k + 1 -> t <=t t' ->
    compact seen t g -> compact seen t' (fst (remove_expired t' g)).
  Proof.
    intros S Hsmall Ht [Horphans Hplaced]. split.
    - intros r [Hr Halive]%filter_In. simpl.
      destruct (filter_all_or_not (fun a => outlives t' (attractor a)) (A g))
        as [->|(_ & _ & _ & L)].
      + destruct (Horphans r Hr) as [|[_ M]]; [auto | right; now split].
      + right. split; [easy | lia].
    - intros m Hm Hall. apply (placed_narrow _ g); try apply incl_filter.
      + apply Hplaced; [easy|]. intros x Hx Hlate. eapply matters_expire; eauto.
      + intros a Ha Hlate. apply filter_In. split; [easy|].
        apply Hall; [now apply (A_seen _ _ _ S) | easy].
  Qed.

  Lemma orphans_matter_cleanup seen t g :
    shape seen g -> length (A g) <= k + 2 -> (forall r, In r (R g) -> t <t t_del r) ->
    orphans_matter t (fst (cleanup k true g)).
  Proof.
    intros S L%(cleanup_small near k true near_refl _ _ S) Halive r.
    rewrite cleanup_sets, prune_A in *.
    rewrite <- (evict_R k) in Halive. apply (shape_evict near k) in S.
    destruct (prune_cases k true (fst (evict k g))) as [[? ->]|(_ & b & Hb & _ & ->)].
    - right. split; [auto | lia].
    - intros [Hr Hkept]%filter_In. rewrite <- (not_orphan _ _ _ _ S Hr). unfold useless in Hkept.
      destruct (orphan _ r); [right | now left]. split; [auto|]. right. exists b. split; [easy|].
      unfold outlives in Hkept. simpl. now destruct (earlier (t_del r) _), (earlier _ (t_del r)).
  Qed.

  Lemma placed_cleanup seen t m g :
    shape seen g -> placed m g -> all_matter_from m seen t (fst (cleanup k true g)) ->
    placed m (fst (cleanup k true g)).
  Proof.
    intros S H Hall. apply (placed_narrow _ g); eauto using cleanup_A, cleanup_R.
    intros a Ha Hlate. destruct (Hall _ (A_seen _ _ _ S a Ha) Hlate) as [_ M].
    rewrite cleanup_sets, prune_A in *.
    destruct (evict_A near k near_refl _ _ S) as [[_ ->]|(_ & L & b & _ & Hkept & Hmin)]; [easy|].
    destruct M as [|(c & [Hc%Hmin _]%Hkept & M)]; [lia|].
    apply Hkept. split; [easy|]. intros E. rewrite E in M. simpl in M. times.
  Qed.

  Lemma placed_add m p g : m <= serial p -> placed m g -> placed m (add_attractor p g).
  Proof.
    intros Hm (places & L & Hearly & Hlate). exists places. simpl. repeat split; [easy|..].
    - intros a [Ha| ->]%in_snoc; [auto | simpl; lia].
    - intros r. rewrite map_app. simpl. rewrite !in_snoc. specialize (Hlate r). tauto.
  Qed.

  Section Replace.
    Variables (seen : list (item X)) (g : sets X) (p : item X) (a : entry X).
    Hypothesis S : shape seen g.
    Hypothesis chosen : In a (A g).

    Lemma replace_rep_or (P : Prop) r :
      (In r (R g) -> r <> rep a -> In r (map rep (A g)) \/ P) ->
      In r (R (replace_rep a p g)) -> In r (map rep (A (replace_rep a p g))) \/ P.
    Proof.
      rewrite (replace_R near seen) by easy. intros H [[Hr N]| ->].
      - destruct H as [(b & <- & Hb)%in_map_iff|]; auto. left. eapply in_map, replace_A; eauto.
      - left. apply (in_map rep _ (Entry (attractor a) p)). eapply replace_A; eauto.
    Qed.

    Lemma placed_replace m : placed m g -> placed m (replace_rep a p g).
    Proof.
      intros (places & L & Hearly & Hlate).
      set (renew := fun r => if same r (rep a) then p else r).
      assert (Hothers : forall r, In r (R g) -> r <> rep a -> In r places ->
                                  In r (map renew places)).
      { intros r Hr%(same_rep near _ _ S a chosen) N Hin. apply in_map_iff. exists r.
        unfold renew. destruct (same _ _); tauto. }
      exists (map renew places). rewrite map_length. repeat split; [easy|..].
      - intros b. rewrite (replace_A near seen) by easy. intros [[Hb N]| ->] Hm.
        + apply Hothers; auto. now apply S.
        + apply in_map_iff. exists (rep a). unfold renew, same. rewrite Nat.eqb_refl. auto.
      - intros r Hr Hm. apply or_comm. revert Hr. apply replace_rep_or.
        intros Hr N. destruct (Hlate r); auto.
    Qed.
  End Replace.

  Lemma compact_receive seen t p g g' :
    shape seen g -> length (A g) <= k + 1 -> (forall r, In r (R g) \/ r = p -> t <t t_del r) ->
    map serial (seen ++ [p]) = seq 0 (length seen) ++ [length seen] ->
    shape (seen ++ [p]) g' -> length (A g') <= k + 1 ->
    reception near k true p g g' -> compact seen t g -> compact (seen ++ [p]) t g'.
  Proof.
    intros S Hsmall Halive Hserials S' Hsmall' Hcase [Horphans Hplaced].
    pose proof Hserials as E. rewrite map_app in E. apply app_inj_tail in E as [E Ep].
    assert (fresh : ~ In (serial p) (map serial seen)) by (rewrite E, in_seq; lia).
    assert (Sadd := shape_add near near_refl _ _ _ S fresh). split.
    - destruct Hcase as [Hfar| |a Ha]; [|easy|].
      + eapply orphans_matter_cleanup; eauto; simpl; [rewrite app_length; simpl; lia|].
        intros r ?%in_snoc; auto.
      + intros r. apply (replace_rep_or seen); auto. intros [|M]%Horphans _; [auto|right].
        revert M. apply matters_attractors. now rewrite replace_attractors.
    - intros m _ Hall. destruct (le_lt_dec m (length seen)) as [Hm|Hm].
      + assert (H : placed m g).
        { apply Hplaced; [easy|]. intros x Hx Hlate.
          eapply matters_receive; eauto. apply Hall; [apply in_snoc|]; auto. }
        destruct Hcase; [|easy|eapply placed_replace; eauto].
        eapply placed_cleanup; eauto. apply placed_add; [lia | easy].
      + exists (map rep (A g')). rewrite map_length. repeat split; auto using in_map.
        intros r Hr%(R_seen _ _ _ S')%(in_map serial). rewrite Hserials, in_snoc, in_seq in Hr. lia.
  Qed.

  Lemma matters_or_not t (entries : list (entry X)) u :
    matters t entries u \/ ~ matters t entries u.
  Proof.
    unfold Coverage.matters, after. rewrite <- existsb_exists.
    destruct (earlier t u), (existsb _ _), (le_dec (length entries) k); intuition easy.
  Qed.

  Lemma few_representatives H seen t g :
    shape seen g -> length (A g) <= k + 1 -> compact seen t g ->
    map serial seen = seq 0 (length seen) ->
    (forall p q, In p seen -> In q seen -> serial p + H < serial q -> t_del p <=t t_del q) ->
    length (R g) <= 2 * (k + 1) + H.
  Proof.
    intros S Hsmall [Horphans Hplaced] Hserials Hordered.
    assert (Hinj := fun p q => NoDup_map_inj serial seen p q (seen_distinct _ _ _ S)).
    assert (Hcount : forall m, placed m g ->
      (forall r, In r (R g) -> matters t (A g) (t_del r) -> serial r < m ->
                 m - 1 - H <= serial r < m - 1) ->
      length (R g) <= 2 * (k + 1) + H).
    { intros m (places & L & _ & Hlate) Hearly. rewrite <- (map_length serial).
      transitivity (length (map serial (places ++ map rep (A g)) ++ seq (m - 1 - H) H));
        [|rewrite app_length, map_length, app_length, map_length, seq_length; lia].
      apply NoDup_incl_length.
      - assert (N := R_distinct _ _ _ S). assert (I := R_seen _ _ _ S). clear - N I Hinj.
        induction N as [|r l Hr N IH]; constructor; apply incl_cons_inv in I as [? I]; auto.
        intros (q & E & Hq)%in_map_iff. apply Hinj in E as ->; auto.
      - intros n (r & <- & Hr)%in_map_iff. rewrite in_app_iff, in_seq.
        destruct (le_lt_dec m (serial r)); [left; apply in_map, in_or_app; auto|].
        destruct (Horphans r Hr) as [|M]; [left; apply in_map, in_or_app; auto|].
        apply Hearly in M; auto. lia. }
    enough (Hcut : forall m, m <= length seen -> all_matter_from m seen t g ->
                             length (R g) <= 2 * (k + 1) + H).
    { apply (Hcut _ (le_n _)). intros x Hx%(in_map serial). rewrite Hserials, in_seq in Hx. lia. }
    induction m as [|m IH]; intros Hm Hall; [apply (Hcount 0); [auto | lia]|].
    assert (Hq : In m (map serial seen)) by (rewrite Hserials, in_seq; lia).
    apply in_map_iff in Hq as (q & <- & Hq).
    destruct (matters_or_not t (A g) (t_del q)) as [M|M].
    - apply IH; [lia|]. intros x Hx [E|]%Nat.lt_eq_cases%or_comm; [apply Hinj in E as <-|]; auto.
    - apply (Hcount (1 + serial q)); [auto|]. intros r Hr%(R_seen _ _ _ S) Mr Hearly.
      assert (~ t_del r <=t t_del q) by (contradict M; eapply matters_later; eauto).
      assert (serial r <> serial q) by (intros E; apply Hinj in E as ->; auto).
      assert (~ serial r + H < serial q) by auto. lia.
  Qed.
End Space.

(** Lemma 4.1 for one guess: each point that still matters shares an attractor with a point of R. *)

From KCenter Require Export Six.Shape.

Section Coverage.
  Context {X : Type} (near : X -> X -> bool) (k : nat) (drops_ties : bool).
  Hypothesis near_refl : forall x, near x x = true.
  Implicit Types (p r x : item X) (a b : entry X) (g : sets X) (seen : list (item X)).
  Notation shape := (shape near).
  Notation close := (close near).

  Definition after (s u : time) : Prop := if drops_ties then s <t u else s <=t u.

  (** At time t, a point that expires at u may still be active when this guess next answers.
      The proofs rest on this: what has ceased to matter never matters again. *)
  Definition matters (t : time) (entries : list (entry X)) (u : time) : Prop :=
    t <t u /\ (length entries <= k \/ exists a, In a entries /\ after (t_del (attractor a)) u).

  Ltac after := unfold after in *; destruct drops_ties; times.

  Lemma matters_later t entries u v : matters t entries u -> u <=t v -> matters t entries v.
  Proof.
    intros [Ht H] Hv. split; [times|]. destruct H as [|(a & Ha & H)]; auto.
    right. exists a. split; [easy | after].
  Qed.

  Lemma matters_expire t t' g u :
    t <=t t' -> matters t' (A (fst (remove_expired t' g))) u -> matters t (A g) u.
  Proof.
    intros Ht [Hu H]. split; [times|]. simpl in H.
    destruct (filter_all_or_not (fun a => outlives t' (attractor a)) (A g)) as [E|(a & Ha & ? & _)].
    - now rewrite E in H.
    - right. exists a. split; [easy | clear H; after].
  Qed.

  Lemma matters_attract seen t p g u :
    shape seen (add_attractor p g) -> length (A g) <= k + 1 ->
    matters t (A (fst (cleanup k drops_ties (add_attractor p g)))) u -> matters t (A g) u.
  Proof.
    intros S Hsmall [Hu H]. split; [easy|]. rewrite cleanup_sets, prune_A in H.
    destruct (evict_A near k near_refl _ _ S) as [[L _]|(_ & L & b & Hb & Hkept & Hmin)].
    - simpl in L. rewrite app_length in L. simpl in L. left; lia.
    - destruct H as [|(a & [Ha N]%Hkept & H)]; [lia|]. right. specialize (Hmin a Ha).
      apply in_snoc in Ha as [Ha| ->]; [eauto|]. apply in_snoc in Hb as [Hb| ->]; [|easy].
      exists b. split; [easy | after].
  Qed.

  Lemma matters_attractors t entries entries' u :
    map attractor entries' = map attractor entries -> matters t entries' u -> matters t entries u.
  Proof.
    intros E [Hu H]. split; [easy|]. rewrite <- (map_length attractor), E, map_length in H.
    destruct H as [|(a & Ha%(in_map attractor) & H)]; auto.
    rewrite E in Ha. apply in_map_iff in Ha as (b & Eb & Hb). rewrite <- Eb in H. eauto.
  Qed.

  (** [middle] is the attractor that took x, the paper's ψ. It may have left A since. *)
  Definition stood_for seen g x : Prop :=
    exists middle r,
      In middle seen /\ In r (R g) /\ close middle x /\ close middle r /\ t_del x <=t t_del r /\
      forall a, In a (A g) -> rep a = r -> attractor a = middle.

  Definition covered seen t g : Prop :=
    forall x, In x seen -> matters t (A g) (t_del x) -> stood_for seen g x.

  Lemma stood_for_narrow seen g g' x :
    stood_for seen g x -> incl (A g') (A g) ->
    (forall r, In r (R g) -> t_del x <=t t_del r -> In r (R g')) -> stood_for seen g' x.
  Proof. intros (middle & r & H) HA HR. exists middle, r. intuition. Qed.

  Lemma covered_expire seen t t' g :
    t <=t t' -> covered seen t g -> covered seen t' (fst (remove_expired t' g)).
  Proof.
    intros Ht H x Hx M. apply (stood_for_narrow _ g);
      [eauto using matters_expire | apply incl_filter |].
    intros r Hr ?. apply filter_In. destruct M as [? _]. split; [easy | times].
  Qed.

  Lemma cleanup_keeps t g r (g' := fst (cleanup k drops_ties g)) :
    In r (R g) -> matters t (A g') (t_del r) -> In r (R g').
  Proof.
    subst g'. rewrite cleanup_sets, prune_A, <- (evict_R k g). intros Hr [_ M].
    destruct (prune_cases k drops_ties (fst (evict k g)))
      as [[_ ->]|(L & b & _ & Hmin & ->)]; [easy|].
    destruct M as [|(a & Ha%Hmin & H)]; [lia|]. apply filter_In. split; [easy|].
    unfold useless, after in *. replace (earlier (t_del r) _) with false by (symmetry; after).
    destruct drops_ties; [|easy]. now replace (outlives _ r) with true by (symmetry; times).
  Qed.

  Lemma stood_for_rep seen g a x :
    shape seen g -> In a (A g) -> close (attractor a) x -> t_del x <=t t_del (rep a) ->
    stood_for seen g x.
  Proof.
    intros [] Ha Hx Ht. exists (attractor a), (rep a). repeat split; auto.
    intros b Hb E. f_equal. eapply NoDup_map_inj; eauto.
  Qed.

  Section Arrival.
    Variables (seen : list (item X)) (t : time) (g : sets X) (p : item X).
    Hypothesis S : shape seen g.
    Hypothesis fresh : ~ In (serial p) (map serial seen).
    Hypothesis small : length (A g) <= k + 1.

    Lemma stood_for_add x : stood_for seen g x -> stood_for (seen ++ [p]) (add_attractor p g) x.
    Proof.
      intros (middle & r & H). exists middle, r. simpl. rewrite !in_snoc. repeat split; try tauto.
      intros a [Ha| ->]%in_snoc; [now apply H|]. simpl. intros <-.
      now destruct (fresh_R near _ _ _ S fresh).
    Qed.

    Lemma stood_for_replace a x :
      In a (A g) -> close (attractor a) p -> t_del (rep a) <t t_del p ->
      stood_for seen g x \/ x = p -> stood_for (seen ++ [p]) (replace_rep a p g) x.
    Proof.
      intros Ha Hp Hlater H.
      assert (Hnew : close (attractor a) x -> t_del x <=t t_del p ->
                     stood_for (seen ++ [p]) (replace_rep a p g) x).
      { apply (stood_for_rep _ _ (Entry (attractor a) p)); [now apply shape_replace|].
        eapply replace_A; eauto. }
      destruct H as [(middle & r & ? & Hr & ? & ? & ? & Hmiddle)| ->];
        [|apply Hnew; [easy | times]].
      assert (E := same_rep near _ _ S a Ha r Hr). destruct (same r (rep a)).
      - rewrite (proj1 E) in * by easy. apply Hnew; [now rewrite Hmiddle | times].
      - exists middle, r. rewrite in_snoc, (replace_R near seen) by easy. repeat split; auto.
        + left. intuition easy.
        + intros b. rewrite (replace_A near seen) by easy. intros [[Hb _]| ->]; [auto|].
          simpl. intros <-. now destruct (fresh_R near _ _ _ S fresh).
    Qed.

    Lemma matters_receive g' u :
      reception near k drops_ties p g g' -> matters t (A g') u -> matters t (A g) u.
    Proof.
      intros [Hfar| |]; [|easy|apply matters_attractors, replace_attractors].
      eapply matters_attract; eauto using shape_add.
    Qed.

    Lemma covered_receive g' :
      reception near k drops_ties p g g' -> covered seen t g -> covered (seen ++ [p]) t g'.
    Proof.
      intros Hcase H x Hx M.
      assert (Hold : stood_for seen g x \/ x = p).
      { apply in_snoc in Hx as [|]; eauto using matters_receive. }
      destruct Hcase as [Hfar|a|a]; [| |now apply stood_for_replace].
      - assert (S' := shape_add near near_refl _ _ _ S fresh Hfar).
        apply (stood_for_narrow _ (add_attractor p g));
          eauto using cleanup_A, cleanup_keeps, matters_later.
        destruct Hold as [| ->]; [now apply stood_for_add|].
        apply (stood_for_rep _ _ (Entry p p));
          [easy | apply in_snoc; auto | apply near_refl | simpl; times].
      - destruct Hold as [(middle & r & ?)| ->].
        + exists middle, r. rewrite in_snoc. tauto.
        + apply (stood_for_rep _ _ a); auto using shape_forget.
    Qed.
  End Arrival.
End Coverage.

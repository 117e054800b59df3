(** Several guesses in one world, which share no object. *)

From KCenter Require Export Source.Two.Parts.

Section Owning.
  Context {X : Type}.
  Implicit Types (w : @world X number) (gs : list (nat * number * sets X)) (s : sets X).

  Definition sets_of w (g : nat) : list nat :=
    TwoGuess_U (at_ (all_TwoGuess w) g) :: TwoGuess_D (at_ (all_TwoGuess w) g).
  Definition names gs : list nat := map (fun e => fst (fst e)) gs.
  Definition footprint w gs : list nat := flat_map (sets_of w) (names gs).

  Record two_owns w gs : Prop := {
    each_holds : forall g gamma s, In (g, gamma, s) gs -> holds w g gamma s /\ distinct (points s);
    names_apart : NoDup (names gs);
    names_bound : forall g, In g (names gs) -> g < allocated (all_TwoGuess w);
    sets_apart : NoDup (footprint w gs);
    sets_bound : forall a, In a (footprint w gs) -> a < allocated (all_Cluster w)
  }.

  Lemma two_owns_nil w : two_owns w [].
  Proof. split; try easy; constructor. Qed.

  Lemma two_owns_holds w g gamma s gs : two_owns w ((g, gamma, s) :: gs) -> holds w g gamma s.
  Proof. intros H. apply H. now left. Qed.

  Lemma two_owns_distinct w g gamma s gs : two_owns w ((g, gamma, s) :: gs) -> distinct (points s).
  Proof. intros H. eapply H. now left. Qed.

  Lemma two_owns_tail w e gs : two_owns w (e :: gs) -> two_owns w gs.
  Proof.
    intros [? [_ ?]%NoDup_cons_iff ? (_ & ? & _)%(NoDup_app_iff (sets_of w _)) Hbound].
    split; auto with datatypes; [simpl in *; auto|].
    intros a Ha. apply Hbound, (in_or_app (sets_of w _)). now right.
  Qed.

  Lemma two_owns_perm w gs gs' : Permutation gs gs' -> two_owns w gs -> two_owns w gs'.
  Proof. intros E []. split; unfold footprint, names in *; now setoid_rewrite <- E. Qed.

  Lemma flat_map_ext_in {A B} (f f' : A -> list B) l :
    (forall a, In a l -> f a = f' a) -> flat_map f l = flat_map f' l.
  Proof. intros H. rewrite !flat_map_concat_map. f_equal. now apply map_ext_in. Qed.

  (** The guesses gs do not notice what happens to other objects. *)
  Lemma two_owns_frame w w' gs : two_owns w gs ->
    (forall g, In g (names gs) ->
       g < allocated (all_TwoGuess w') /\ at_ (all_TwoGuess w') g = at_ (all_TwoGuess w) g) ->
    (forall a, In a (footprint w gs) ->
       a < allocated (all_Cluster w') /\ at_ (all_Cluster w') a = at_ (all_Cluster w) a) ->
    two_owns w' gs /\ footprint w' gs = footprint w gs.
  Proof.
    intros [Hholds ? _ ? _] Hguess Hset.
    assert (E : footprint w' gs = footprint w gs).
    { apply flat_map_ext_in. intros g [_ E]%Hguess. unfold sets_of. now rewrite E. }
    split; [|easy]. split; rewrite ?E; auto; [|apply Hguess | apply Hset].
    intros g gamma s Hin.
    assert (Hg : In g (names gs)) by exact (in_map (fun e => fst (fst e)) _ _ Hin).
    assert (Hown : forall a, In a (sets_of w g) -> at_ (all_Cluster w') a = at_ (all_Cluster w) a)
      by (intros a Ha; apply Hset, in_flat_map; eauto).
    generalize (Hholds _ _ _ Hin). unfold holds. cbv zeta. rewrite (proj2 (Hguess g Hg)).
    rewrite Hown by now left.
    rewrite (map_ext_in (at_ (all_Cluster w')) (at_ (all_Cluster w)))
      by (intros; apply Hown; now right).
    intros [(? & ? & ? & ? & ? & Hhome) ?]. repeat split; auto.
    erewrite flat_map_ext_in; [exact Hhome|]. intros a Ha. cbv beta. now rewrite Hown.
  Qed.

  (** * From a guess to its parts, and back *)

  Lemma named_clusters (set : nat -> py_Cluster) refs : forall cs : list (cluster X),
    map set refs = map cluster_object cs ->
    exists bs, refs = map fst bs /\ cs = map snd bs /\
               forall p, In p (parts bs) -> set (ref p) = object (head p) (crowd p).
  Proof.
    induction refs as [|a refs IH]; intros [|c cs] [=]; [now exists []|].
    destruct (IH cs) as (bs & -> & -> & ?); [easy|]. exists ((a, c) :: bs). repeat split.
    intros p [<-|]; auto.
  Qed.

  Lemma handles_read (set : nat -> @py_Cluster X) ps :
    (forall p, In p ps -> set (ref p) = object (head p) (crowd p)) ->
    flat_map (fun a => map (fun x => (x, a)) (Cluster_members (set a))) (map ref ps) = handles ps.
  Proof. induction ps as [|p ps IH]; [easy|]. simpl. intros H. rewrite IH, H; auto. Qed.

  Lemma refs_parts a c u (bs : list (nat * cluster X)) :
    map ref (Part a c u :: parts bs) = a :: map fst bs.
  Proof. simpl. now rewrite map_map. Qed.

  Lemma points_parts a c u (bs : list (nat * cluster X)) :
    Permutation (points (Sets (map snd bs) u)) (crowds (Part a c u :: parts bs)).
  Proof. simpl. rewrite crowds_parts. apply Permutation_app_comm. Qed.

  Lemma two_owns_open w g gamma s gs : two_owns w ((g, gamma, s) :: gs) ->
    exists bs a home, D s = map snd bs /\
      at_ (all_TwoGuess w) g
        = mk_TwoGuess gamma tt (heads bs) (map fst bs) a (Z.of_nat (length bs)) home /\
      stored (all_Cluster w) (footprint w gs) (all_Cluster w) home (Part a None (U s) :: parts bs).
  Proof.
    intros H. assert (Hdistinct := two_owns_distinct _ _ _ _ _ H).
    generalize (two_owns_holds _ _ _ _ _ H) (sets_apart _ _ H) (sets_bound _ _ H).
    change (footprint w (_ :: gs)) with (sets_of w g ++ footprint w gs). unfold holds, sets_of.
    destruct (at_ _ g) as [? [] ? refs a ? home], s as [cs u]. reduce_fields. cbn [D U].
    intros (-> & -> & -> & (bs & -> & -> & Hbs)%named_clusters & Hu & Hhome).
    rewrite <- (refs_parts a None u) in *. intros ? ?. exists bs, a, home.
    split; [easy|]. split; [unfold len; now rewrite map_length|].
    assert (Hobjects : forall p, In p (Part a None u :: parts bs) ->
                         at_ (all_Cluster w) (ref p) = object (head p) (crowd p)).
    { intros p [<-|]; auto. simpl. now rewrite object_waiting. }
    split; auto; [now rewrite <- (handles_read _ _ Hobjects)|].
    revert Hdistinct. apply distinct_perm, points_parts.
  Qed.

  Lemma two_owns_close w0 w g gamma bs a u home gs :
    two_owns w0 gs -> ~ In g (names gs) -> g < allocated (all_TwoGuess w) ->
    (forall g, In g (names gs) ->
       g < allocated (all_TwoGuess w) /\ at_ (all_TwoGuess w) g = at_ (all_TwoGuess w0) g) ->
    at_ (all_TwoGuess w) g
      = mk_TwoGuess gamma tt (heads bs) (map fst bs) a (Z.of_nat (length bs)) home ->
    stored (all_Cluster w0) (footprint w0 gs) (all_Cluster w) home (Part a None u :: parts bs) ->
    two_owns w ((g, gamma, Sets (map snd bs) u) :: gs).
  Proof.
    intros H Hnew Hg Hguess E [Hapart Hbound Hkept Hobjects Hhome Hdistinct].
    destruct (two_owns_frame w0 w gs H Hguess) as [[] F]; [auto with datatypes|].
    assert (F' : footprint w ((g, gamma, Sets (map snd bs) u) :: gs)
                 = map ref (Part a None u :: parts bs) ++ footprint w0 gs).
    { change (footprint w (_ :: gs)) with (sets_of w g ++ footprint w gs). unfold sets_of.
      now rewrite refs_parts, F, E. }
    split; rewrite ?F'; auto; [|now constructor | intros ? [<-|]; auto].
    intros ? ? ? [[= <- <- <-]|]; auto. split.
    - unfold holds. rewrite E. reduce_fields. cbn [D U]. repeat split.
      + unfold len. now rewrite map_length.
      + rewrite !map_map. apply map_ext_in. intros b Hb.
        apply (Hobjects (part_of b)). right. now apply in_map.
      + rewrite <- object_waiting. apply (Hobjects (Part a None u)). now left.
      + now rewrite <- (refs_parts a None u), handles_read.
    - revert Hdistinct. apply distinct_perm. symmetry. apply points_parts.
  Qed.

  Lemma two_owns_new w gs gamma observer : two_owns w gs ->
    two_owns
      (with_TwoGuess (allocate (mk_TwoGuess gamma observer [] [] (allocated (all_Cluster w)) 0 []))
         (with_Cluster (allocate (mk_Cluster None [] 0 0)) w))
      ((allocated (all_TwoGuess w), gamma, Sets [] []) :: gs).
  Proof.
    intros H. destruct observer.
    apply (two_owns_close w _ _ _ [] (allocated (all_Cluster w)) [] []); auto; reduce_fields;
      rewrite ?allocated_allocate; auto.
    - intros ?%(names_bound _ _ H). lia.
    - intros g ?%(names_bound _ _ H). rewrite at_allocate_other; [split|]; auto; lia.
    - apply at_allocate.
    - apply stored_allocate. split; try easy; try apply H. constructor.
  Qed.
End Owning.

(** `remove_expired` and `cleanup` on one guess do what the model does, at the same counts. *)

From KCenter Require Export Source.Six.Working.

Lemma for_filter {W T V U} wanted (xs : list T) (round : T -> V -> program W (flow V V U)) v w Q :
  wp (for_ xs (fun x v => if wanted x : bool then round x v else ret (Next v)) v) w Q ->
  wp (for_ (filter wanted xs) round v) w Q.
Proof.
  revert v w. induction xs as [|x xs IH]; intros v w; [easy|]. unfold wp in *. simpl.
  destruct (wanted x); [|apply IH]. simpl. unfold bind.
  destruct (round x v w) as [[[] ?]|]; auto; apply IH.
Qed.

Section Dropping.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (r g : nat) (w0 : @world X number).
  Variable gamma : number.
  Notation working := (working d r g w0).
  Implicit Types s : sets X.

  (** A loop over R whose rounds remove each point that is not wanted. *)
  Lemma sweep {U} wanted (round : item X -> unit -> program _ (flow unit unit U))
      w s pairs c v new h :
    working w (object gamma s) pairs ((c, v) :: new) h -> unique (R s) ->
    (forall q w (Q : _ -> _ -> Prop),
       (if wanted q : bool then Q (Next tt) w
        else wp (py_SixGuess_remove_representative g q) w (fun _ => Q (Next tt))) ->
       wp (round q tt) w Q) ->
    wp (for_ (R s) round tt) w (fun f w' => f = Next tt /\
      working w' (object gamma (fst (keep wanted s))) pairs
              ((c, v +++ snd (keep wanted s)) :: new) h).
  Proof.
    intros H UR Hround.
    apply (wp_for (fun done rest _ w' => unique (filter wanted done ++ rest) /\
      working w' (object gamma (Sets (A s) (filter wanted done ++ rest))) pairs
        ((c, v +++ moved (length done - length (filter wanted done))) :: new) h)).
    - split; [easy|]. simpl. restate.
    - clear H. intros done q rest [] w1 _ [U' H]. pose proof (filter_length_le wanted done).
      apply Hround. cbn [go_on]. rewrite filter_app. simpl filter. destruct (wanted q).
      + rewrite <- app_assoc. split; [easy | restate].
      + works. need by apply keys_del_in, in_elt. cbn [R]. rewrite except_middle, app_nil_r by easy.
        works. split; [now apply unique_middle in U' | restate].
    - intros [] w1 [_ H']. now rewrite app_nil_r in H'.
  Qed.

  Lemma remove_expired_refines t w s pairs c v new h :
    working w (object gamma s) pairs ((c, v) :: new) h -> tidy s ->
    wp (py_SixGuess_remove_expired g t) w (fun _ w' =>
      working w' (object gamma (fst (remove_expired t s))) pairs
              ((c, v +++ snd (remove_expired t s)) :: new) h).
  Proof.
    intros H [UA UR]. unfold py_SixGuess_remove_expired. works.
    apply (wp_collect_filter (outlives t)). rewrite filter_map. works.
    apply (wp_collect_over attractor (fun a => [pair_of a])).
    { intros a [Ha _]%filter_In. works. need by now apply dict_get_entry. now steps. }
    rewrite flat_map_one. works. rewrite dict_of_entries in H by now apply unique_filter.
    apply (wp_collect_filter (fun q => negb (outlives t q))). works. apply for_filter.
    call (sweep (outlives t) _ _ (Sets _ (R s))); [exact H | easy | |].
    - intros q ? Q HQ. destruct (outlives t q); steps; [easy|]. now apply (wp_weaken _ _ _ _ HQ).
    - clear H. intros ? ? [-> H]. works. simpl in *. restate.
  Qed.

  Lemma tidy_evict k s : tidy s -> tidy (fst (evict k s)).
  Proof.
    intros []. unfold evict. destruct (_ =? _); [destruct soonest|]; try easy.
    split; [now apply unique_filter | easy].
  Qed.

  Lemma len_eqb {T} (xs : list T) k n :
    (len xs =? Z.of_nat k + Z.of_nat n)%Z = (length xs =? k + n).
  Proof. apply eq_true_iff_eq. rewrite Z.eqb_eq, Nat.eqb_eq. lengths. Qed.

  Lemma cleanup_refines S k w s pairs new h :
    working w (object gamma s) pairs new h -> tidy s -> SixState_k S = Z.of_nat k ->
    wp (py_six_cleanup S g) w (fun _ w' =>
      working w' (object gamma (fst (cleanup k true s))) pairs
              ((Cleanup, Some gamma, snd (cleanup k true s)) :: new) h).
  Proof.
    intros H T Ek. unfold py_six_cleanup, cleanup. rewrite Ek. works.
    rewrite (len_eqb _ k 2), map_length.
    eapply wp_weaken with (P := fun f w' => f = Next tt /\
      working w' (object gamma (fst (evict k s))) pairs
              ((Cleanup, Some gamma, entered +++ snd (evict k s)) :: new) h).
    { unfold evict. destruct (Nat.eqb_spec (length (A s)) (k + 2)); works; [|easy].
      destruct (soonest_spec (A s)) as (a & Ea & Ha & _); [lia|]. apply wp_collect_each. works.
      need by now rewrite best_soonest, Ea. works.
      need by (apply list_remove_in; [apply T | now apply in_map]). works.
      need by (apply dict_del_entry; [apply T | easy]). works. rewrite Ea. split; [easy|].
      unfold except in H. rewrite filter_map in H. cbn [fst snd]. restate. }
    clear H. intros ? ? [-> H]. apply (tidy_evict k) in T. destruct (evict k s) as [s' v].
    cbn [fst snd] in *. works. rewrite (len_eqb _ k 1), map_length. unfold prune.
    destruct (Nat.eqb_spec (length (A s')) (k + 1)); works; [|cbn [fst snd]; restate].
    destruct (soonest_spec (A s')) as (a & Ea & Ha & _); [lia|]. apply wp_collect_each. works.
    need by now rewrite best_soonest, Ea. works. rewrite Ea.
    call (sweep (fun q => negb (useless true s' (t_del (attractor a)) q))); [exact H | apply T | |].
    - intros q ? Q. unfold useless, time_eqb, time_le, outlives. rewrite orphan_has. unfold pair_of.
      destruct (earlier (t_del q) _), (earlier _ (t_del q)), (has _ q); intros HQ;
        cbn [negb andb orb] in *; steps; try easy; now apply (wp_weaken _ _ _ _ HQ).
    - clear H. intros ? ? [-> H]. works. simpl in *. restate.
  Qed.
End Dropping.

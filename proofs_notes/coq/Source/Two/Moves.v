(** Cluster.count, TwoGuess.move and TwoGuess.add_center. *)

From KCenter Require Export Source.Two.Working.

Section Moves.
  Context {X : Type} (d : X -> X -> R) (r g : nat) (gamma : number) (t : task).
  Variables (gs : list (nat * number * sets X)) (w0 : @world X number).
  Implicit Types (w : @world X number) (x : item X).
  Notation working := (working d r g gamma t gs w0).

  Definition counted x (z : Z) (o : py_Cluster) : py_Cluster :=
    if lasting (Cluster_center o) x then set_Cluster_persistent (Cluster_persistent o + z) o
    else set_Cluster_vanishing (Cluster_vanishing o + z) o.

  Lemma wp_count a x z w (Q : unit -> _ -> Prop) :
    (forall h, changed a (counted x z (at_ (all_Cluster w) a)) (all_Cluster w) h ->
               Q tt (with_Cluster (fun _ => h) w)) ->
    wp (py_Cluster_count a x z) w Q.
  Proof.
    unfold py_Cluster_count, counted. intros HQ. steps.
    destruct (Cluster_center _) as [c|] eqn:E; cbn [lasting] in HQ; steps.
    - rewrite E. repeat (steps; apply wp_expiry). steps. rewrite expiry_precedes.
      destruct (precedes c x); steps; apply HQ, changed_alter.
    - apply HQ, changed_alter.
  Qed.

  Lemma counted_object c m m' x z :
    Permutation m' (x :: m) /\ z = 1%Z \/ Permutation m (x :: m') /\ z = (-1)%Z ->
    counted x z (set_Cluster_members m' (object c m)) = object c m'.
  Proof.
    unfold counted, object, set_Cluster_members, set_Cluster_persistent, set_Cluster_vanishing, len.
    reduce_fields. rewrite <- !sum_count.
    intros [[E ->]|[E ->]]; rewrite !(sum_perm _ E); cbn [sum];
      destruct (lasting c x); cbn [negb Nat.b2n]; f_equal; lia.
  Qed.

  Definition arrives x (target : option nat) (qs ps' : list (part X)) : Prop :=
    match target with
    | None => ps' = qs
    | Some a => exists c m rest, qs = Part a c m :: rest /\ ps' = Part a c (m ++ [x]) :: rest
    end.

  Lemma wp_move {w Cs Ds Ua ell ps pairs v} x target qs ps' (Q : unit -> _ -> Prop) :
    working w Cs Ds Ua ell ps pairs v -> leaves x ps qs -> arrives x target qs ps' ->
    (forall w', working w' Cs Ds Ua ell ps' pairs (v +++ moved 1) -> Q tt w') ->
    wp (py_TwoGuess_move g x target) w Q.
  Proof.
    intros H Hleaves Harrives HQ. unfold py_TwoGuess_move. works. do 2 step.
    apply wp_weaken with (P := fun f w' =>
      f = Next tt /\ working w' Cs Ds Ua ell qs pairs (v +++ moved 1) /\ absent x (crowds qs)).
    - destruct (working_objects _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ H) as (home & (_ & E & _) & S).
      rewrite E. reduce_fields. destruct Hleaves as [[Hx P]|(a & c & m & rest & Hx & P & P')].
      + rewrite (proj1 (dict_absent _ _ 0 (absent_perm (stored_keys _ _ S) Hx))). steps.
        split; [easy|]. split; [now restate H|]. revert Hx. apply absent_perm. now rewrite P.
      + apply (stored_perm _ _ P) in S.
        destruct (stored_handle _ _ _ x S (in_eq _ _) Hx) as (Hget & home' & Hdel & Hhome).
        assert (Hobject := stored_object _ _ _ _ _ S _ (in_eq _ _)).
        cbn [ref head crowd] in *. rewrite Hget. steps. rewrite E.
        need by exact Hget. steps. need by exact Hdel. steps. rewrite Hobject.
        need by now apply keys_del_present. steps. apply wp_count. fields. intros h Hh. steps.
        assert (Hdistinct := stored_distinct _ _ _ _ _ S). cbn [flat_map crowd] in Hdistinct.
        assert (Hm := without_perm x m (proj1 (distinct_app _ _ Hdistinct)) Hx).
        apply (distinct_perm (Permutation_app_tail _ Hm)), distinct_cons in Hdistinct as [Hgone ?].
        rewrite Hobject, counted_object in Hh by auto. split; [easy|]. split.
        * apply (working_heaps _ _ _ _ _ _ _ H _ h _ _ _ _ home').
          { change (mk_TwoGuess _ _ _ _ _ _ home')
              with (set_TwoGuess_home home' (mk_TwoGuess gamma tt Cs Ds Ua ell home)).
            rewrite <- E. apply changed_alter. }
          apply (stored_perm _ _ P'), (stored_change _ _ _ _ _ S);
            [eauto using changed_trans, changed_alter | | easy].
          apply (Permutation_cons_inv (a := (x, a))). rewrite <- Hhome, (stored_home _ _ _ _ _ S).
          simpl. now rewrite Hm at 1.
        * revert Hgone. apply absent_perm. now rewrite <- P'.
    - clear H. intros ? w' (-> & H & Hx). destruct target as [a|]; steps.
      2: { apply HQ. now rewrite Harrives. }
      destruct Harrives as (c & m & rest & -> & ->).
      destruct (working_objects _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ H) as (home & (_ & E & _) & S).
      assert (Hobject := stored_object _ _ _ _ _ S _ (in_eq _ _)). cbn [ref head crowd] in Hobject.
      apply wp_count. fields. rewrite E, Hobject. cbn [TwoGuess_home object Cluster_members].
      rewrite (proj2 (dict_absent _ _ a (absent_perm (stored_keys _ _ S) Hx))).
      rewrite keys_set_absent by now apply (absent_app x m) in Hx.
      rewrite counted_object by (left; split; [perm | easy]). intros h Hh. steps. apply HQ.
      apply (working_heaps _ _ _ _ _ _ _ H _ h _ _ _ _ (home ++ [(x, a)])).
      { change (mk_TwoGuess _ _ _ _ _ _ (home ++ ?e))
          with (set_TwoGuess_home (home ++ e) (mk_TwoGuess gamma tt Cs Ds Ua ell home)).
        rewrite <- E. apply changed_alter. }
      apply (stored_change _ _ _ _ _ S); [eauto using changed_trans, changed_alter | |].
      + rewrite (stored_home _ _ _ _ _ S). simpl. lists. perm.
      + apply (@distinct_perm _ (x :: m ++ crowds rest)); [perm|].
        apply distinct_cons. split; [easy | apply S].
  Qed.

  Lemma wp_move_out {w Cs Ds Ua ell ps pairs v x qs} (Q : unit -> _ -> Prop) :
    working w Cs Ds Ua ell ps pairs v -> leaves x ps qs ->
    (forall w', working w' Cs Ds Ua ell qs pairs (v +++ moved 1) -> Q tt w') ->
    wp (py_TwoGuess_move g x None) w Q.
  Proof. intros H L. now apply (wp_move _ _ _ _ _ H L). Qed.

  Lemma wp_move_to {w Cs Ds Ua ell ps pairs v x a c m rest} (Q : unit -> _ -> Prop) :
    working w Cs Ds Ua ell ps pairs v -> leaves x ps (Part a c m :: rest) ->
    (forall w', working w' Cs Ds Ua ell (Part a c (m ++ [x]) :: rest) pairs (v +++ moved 1) ->
                Q tt w') ->
    wp (py_TwoGuess_move g x (Some a)) w Q.
  Proof. intros H L. apply (wp_move _ _ _ _ _ H L). now exists c, m, rest. Qed.

  Lemma wp_add_center {w Cs Ds Ua ell ps pairs v x qs} (Q : unit -> _ -> Prop) :
    working w Cs Ds Ua ell ps pairs v -> leaves x ps qs ->
    (forall a w', working w' (Cs ++ [x]) (Ds ++ [a]) Ua ell (Part a (Some x) [x] :: qs) pairs
                          (v +++ moved 1) -> Q tt w') ->
    wp (py_TwoGuess_add_center g x) w Q.
  Proof.
    intros H L HQ. unfold py_TwoGuess_add_center. works.
    need by (eapply list_get_at; [reflexivity | now right]). works.
    apply (wp_move_to _ H (leaves_empty _ _ _ _ _ L)). intros. steps. eauto.
  Qed.
End Moves.

(** Run the `move` or `add_center` that comes next. H describes the world, and L the parts without
    the point, the target first. *)
Ltac move_by H L :=
  let w := fresh "w" in
  lazymatch goal with
  | |- wp (py_TwoGuess_move _ _ None) _ _ =>
      apply (wp_move_out _ _ _ _ _ _ _ _ H L); clear H; intros w H
  | |- wp (py_TwoGuess_move _ _ _) _ _ =>
      apply (wp_move_to _ _ _ _ _ _ _ _ H L); clear H; intros w H
  | |- wp (py_TwoGuess_add_center _ _) _ _ =>
      apply (wp_add_center _ _ _ _ _ _ _ _ H L); clear H; let a := fresh "a" in intros a w H
  end.

(** The pairs of places that each procedure of the model asks about, in order. They are places of
    its points, and the answers for them decide its result. *)

From KCenter Require Export Source.Two.Containers.

Section Asked.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Implicit Types (p x : item X) (xs : list (item X)) (s : sets X) (cs : list (cluster X)).

  Fixpoint join_pairs x cs : list (X * X) :=
    match cs with
    | [] => []
    | c :: cs =>
        (place x, place (center c)) :: if reaches near (center c) x then [] else join_pairs x cs
    end.

  Definition gather_pairs x xs : list (X * X) :=
    map (fun y => (place y, place (latest x xs))) (without (latest x xs) (x :: xs)).

  Fixpoint reassign_pairs n xs s : list (X * X) :=
    match xs with
    | [] => []
    | x :: xs => join_pairs x (D s) ++ reassign_pairs n xs (fst (settle near k n x s))
    end.

  Definition promote_pairs xs := match xs with [] => [] | x :: xs => gather_pairs x xs end.

  Definition delete_pairs p s : list (X * X) :=
    match around p (D s) with
    | None => []
    | Some (front, own, back) =>
        let n := 1 + length front in
        let xs := without p (members own) in
        reassign_pairs n xs (Sets back (U s)) ++
        promote_pairs (U (fst (reassign near k n xs (Sets back (U s)))))
    end.

  Fixpoint rebuild_pairs (rounds : nat) xs : list (X * X) :=
    match rounds, xs with
    | S rounds, x :: xs => gather_pairs x xs ++ rebuild_pairs rounds (snd (fst (gather near x xs)))
    | _, _ => []
    end.

  Definition reclustering_pairs s : list (X * X) :=
    match dissolved s with None => [] | Some (i, xs) => rebuild_pairs (k - i) xs end.

  (** * Another nearness that agrees on these pairs gives the same result *)

  Variable other : X -> X -> bool.
  Definition agrees := Forall (fun e => other (fst e) (snd e) = near (fst e) (snd e)).

  Lemma join_agrees x cs : agrees (join_pairs x cs) -> join other x cs = join near x cs.
  Proof.
    induction cs as [|c cs IH]; [easy|]. simpl. unfold reaches. intros [E H]%Forall_cons_iff.
    simpl in E. rewrite E. destruct (near _ _); [easy | now rewrite IH].
  Qed.

  Lemma settle_agrees n x s :
    agrees (join_pairs x (D s)) -> settle other k n x s = settle near k n x s.
  Proof. unfold settle. now intros ->%join_agrees. Qed.

  Lemma insert_agrees p s : agrees (join_pairs p (D s)) -> insert other k p s = insert near k p s.
  Proof. unfold insert. now intros ->%(settle_agrees 0). Qed.

  Lemma gather_agrees x xs : agrees (gather_pairs x xs) -> gather other x xs = gather near x xs.
  Proof.
    intros H%Forall_map. rewrite Forall_forall in H. unfold gather. rewrite !partition_filter.
    rewrite (filter_ext_in (reaches other _) (reaches near (latest x xs)) _ H).
    erewrite (filter_ext_in (fun y => negb (reaches other _ y))); [reflexivity|].
    intros y Hy. cbv beta. f_equal. now apply H.
  Qed.

  Lemma reassign_agrees n xs : forall s,
    agrees (reassign_pairs n xs s) -> reassign other k n xs s = reassign near k n xs s.
  Proof.
    induction xs as [|x xs IH]; [easy|]. simpl. intros s [->%(settle_agrees n) H%IH]%Forall_app.
    destruct (settle near k n x s). simpl in H. now rewrite H.
  Qed.

  Lemma delete_agrees p s : agrees (delete_pairs p s) -> delete other k p s = delete near k p s.
  Proof.
    unfold delete_pairs, delete. destruct (around p (D s)) as [[[front own] back]|]; [|easy].
    intros [->%reassign_agrees H]%Forall_app. destruct (reassign near k _ _ _) as [[cs [|x u]] v];
      [easy|]. unfold promote. cbn [U]. now rewrite gather_agrees.
  Qed.

  Lemma rebuild_agrees rounds : forall xs,
    agrees (rebuild_pairs rounds xs) -> rebuild other rounds xs = rebuild near rounds xs.
  Proof.
    induction rounds as [|rounds IH]; intros [|x xs]; try easy. cbn [rebuild rebuild_pairs].
    intros [->%gather_agrees H%IH]%Forall_app. destruct (gather near x xs) as [[] ?].
    simpl in H. now rewrite H.
  Qed.

  Lemma reclustering_agrees s :
    agrees (reclustering_pairs s) -> reclustering other k s = reclustering near k s.
  Proof.
    unfold reclustering_pairs, reclustering. destruct (dissolved s) as [[i xs]|]; [|easy].
    now intros ->%rebuild_agrees.
  Qed.

  (** * The pairs are places of the points *)

  Hypothesis near_refl : forall a, near a a = true.
  Variable l : list (item X).

  Lemma among_app pairs pairs' : among l pairs -> among l pairs' -> among l (pairs ++ pairs').
  Proof. intros H H' x y [?|?]%in_app_or; auto. Qed.

  Lemma join_among n x s :
    fits near k n s -> In x l -> incl (points s) l -> among l (join_pairs x (D s)).
  Proof.
    intros [H%placed_centers _] Hx [Hs _]%incl_app_inv. generalize (incl_tran H Hs). clear H Hs.
    induction (D s) as [|c cs IH]; [easy|]. intros [Hc Hcs]%incl_cons_inv a b [[= <- <-]|Hab].
    - auto using in_map.
    - destruct (reaches near _ x); [easy | now apply IH].
  Qed.

  Lemma gather_among x xs : incl (x :: xs) l -> among l (gather_pairs x xs).
  Proof.
    intros H a b (y & [= <- <-] & [Hy _]%in_without)%in_map_iff.
    split; apply in_map, H; [easy | apply latest_spec].
  Qed.

  Lemma reassign_among n xs : forall s,
    fits near k n s -> incl (xs ++ points s) l -> among l (reassign_pairs n xs s).
  Proof.
    induction xs as [|x xs IH]; [easy|]. intros s H [Hx [Hxs Hs]%incl_app_inv]%incl_cons_inv.
    apply among_app; [now apply (join_among n)|]. apply (settle_spec near k near_refl n x) in H.
    destruct (settle near k n x s), H as (? & Hperm & _). apply IH, incl_app; auto.
    intros y. cbn [fst]. rewrite Hperm. intros [<-|]; auto.
  Qed.

  Lemma delete_among p s : fits near k 0 s -> distinct (points s) -> In p (points s) ->
    incl (points s) l -> among l (delete_pairs p s).
  Proof.
    intros Hfits Hdistinct Hp Hl. unfold delete_pairs.
    destruct (around p (D s)) as [[[front own] back]|] eqn:E; [|easy]. apply among_app.
    - eapply Deletion.parts in E as (_ & _ & Hback & _ & E); eauto. apply reassign_among; [easy|].
      intros x Hx. apply Hl. rewrite E. rewrite !in_app_iff, in_without in *. tauto.
    - destruct (reassign near k _ _ _) as [later v] eqn:R.
      eapply mid_sets in R as [_ Hperm]; eauto. destruct later as [cs [|x u]]; [easy|].
      apply gather_among. intros y Hy. apply Hl. rewrite Hperm. right. apply in_or_app. now right.
  Qed.

  Lemma rebuild_among rounds : forall xs, incl xs l -> among l (rebuild_pairs rounds xs).
  Proof.
    induction rounds as [|rounds IH]; intros [|x xs] H; try easy.
    apply among_app; [now apply gather_among|]. apply IH. unfold gather. rewrite partition_filter.
    intros y [[? _]%in_without _]%filter_In. auto.
  Qed.

  Lemma reclustering_among s : incl (points s) l -> among l (reclustering_pairs s).
  Proof.
    unfold reclustering_pairs, dissolved, points. intros [HD HU]%incl_app_inv.
    destruct (first_unbalanced _ _) as [[[i|] ?] ?]; [|easy].
    apply rebuild_among, incl_app; [easy|].
    rewrite <- (firstn_skipn i (D s)), flat_map_app in HD. now apply incl_app_inv in HD.
  Qed.
End Asked.

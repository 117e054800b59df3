(** two.insert and two.delete. *)

From KCenter Require Export Source.Two.Settling Source.Two.Rebuilding.

(** What they do to a guess: the [edit] of the model, and then reclustering, if b. *)
Definition refines {X} (d : X -> X -> R) (r k : nat) (b : bool) (t : task)
    (edit : (X -> X -> bool) -> sets X * tally) (points : list (item X))
    (g : nat) (gamma : number) gs (w w' : @world X number) : Prop :=
  let nr := near d gamma in
  let final near := finish b near k (fst (edit near)) in
  two_owns w' ((g, gamma, fst (final nr)) :: gs) /\
  exists pairs,
    did d r pairs ((if b then [(Reclustering, Some gamma, snd (final nr))] else []) ++
                   [(t, Some gamma, snd (edit nr))]) w w' /\
    among points pairs /\ decides (fun near => fst (final near)) nr pairs.

Ltac work_to_loop :=
  repeat (cbv beta; lazymatch goal with |- wp (loop _ _) _ _ => fail | _ => work end).

(** So that a lemma about one program fails at once on another. *)
Local Opaque bind.

Section Editing.
  Context {X : Type} (d : X -> X -> R) (r k : nat) (S : py_TwoState).
  Variables (p : item X) (g : nat) (gamma : number) (s : sets X).
  Variables (gs : list (nat * number * sets X)) (w0 : @world X number).
  Notation near := (near d gamma).
  Hypothesis k_is : TwoState_k S = Z.of_nat k.
  Hypothesis d_is : TwoState_d S = r.
  Hypothesis near_refl : forall x, near x x = true.
  Hypothesis measuring : measures d r w0.
  Hypothesis owned : two_owns w0 ((g, gamma, s) :: gs).
  Hypothesis fitting : fits near k 0 s.

  (** The call of reclustering, after the edit. *)
  Lemma finish_refines t edit l pairs w :
    two_owns w ((g, gamma, fst (edit near)) :: gs) /\
      did d r pairs [(t, Some gamma, snd (edit near))] w0 w ->
    fits near k 0 (fst (edit near)) -> incl (points (fst (edit near))) l -> among l pairs ->
    (forall other, agrees near other pairs -> edit other = edit near) ->
    wp (py_two_reclustering S g) w
       (fun _ => refines d r k (TwoState_reclustering S) t edit l g gamma gs w0).
  Proof.
    intros [Howns Hdid] (_ & Hroom & _) Hl Hamong Hagrees.
    call (reclustering_refines d r g gamma gs k S _ w k_is d_is
            (measures_did _ _ _ _ _ _ Hdid measuring) Howns Hroom).
    intros _ w' [? Hdid']. split; [easy|]. eexists (pairs ++ _). split; [|split].
    - destruct Hdid as [Hruler Hbill], Hdid' as [Hruler' Hbill']. split; try congruence.
      + rewrite fold_left_app, <- Hruler. exact Hruler'.
      + now rewrite Hbill', Hbill, app_assoc.
    - apply among_app; [easy|].
      destruct (TwoState_reclustering S); [now apply reclustering_among | easy].
    - intros other Hother. assert (A : agrees near other (pairs ++ _))
        by (apply Forall_forall; intros [x y]; apply Hother).
      apply Forall_app in A as [->%Hagrees A]. unfold finish.
      destruct (TwoState_reclustering S); [now rewrite (reclustering_agrees near) | easy].
  Qed.

  Lemma insert_refines : (forall x, In x (points s) -> serial x <> serial p) ->
    wp (py_two_insert S p g) w0 (fun _ =>
      refines d r k (TwoState_reclustering S) Insertion (fun near => insert near k p s)
              (p :: points s) g gamma gs w0).
  Proof.
    intros Hnew. unfold py_two_insert. rewrite k_is, d_is. works. enter d r owned bs Ua E H.
    work_to_loop. assert (Es : s = Sets (map snd bs) (U s)) by (rewrite <- E; now destruct s).
    call (settle_refines d r g gamma Insertion gs w0 k measuring p 0 (Cs := []) (Ds := [])
            (rest := []) 0%Z H); try reflexivity.
    { rewrite app_nil_r. apply leaves_none, (absent_perm (points_parts _ _ _ _)).
      rewrite <- Es. intros x Hx. now apply Nat.eqb_neq, Hnew. }
    clear H. rewrite <- Es, <- E. intros ? w' (-> & bs' & u & v & Hsettle & H). works.
    assert (F := settle_spec near k near_refl 0 p s fitting). rewrite Hsettle in F.
    call (finish_refines Insertion (fun near => insert near k p s) (p :: points s)
            (join_pairs near p (D s))); [unfold insert; rewrite Hsettle.. | | | now intros; steps].
    - apply working_end with Ua. restate H.
    - apply F.
    - destruct F as (_ & F & _). intros x. cbn [fst]. now rewrite F.
    - apply (join_among near k _ 0); auto with datatypes.
    - intros other. apply insert_agrees.
  Qed.

  (** Lines 3.5 to 3.14. The dying cluster a holds the points xs that are yet to settle. *)
  Lemma reassign_refines {Cs Ds Ua a c rest} n
      (round : item X -> unit -> program world (flow unit unit unit)) :
    let now w bs u ps := working d r g gamma Deletion gs w0 w (Cs ++ heads bs) (Ds ++ map fst bs) Ua
                           (Z.of_nat (n + length bs)) ps in
    (forall x w bs u ps others pairs v,
       now w bs u ps pairs v -> leaves x ps (Part Ua None u :: parts bs ++ others) ->
       wp (round x tt) w (fun f w' => f = Next tt /\ exists bs' u' v',
         settle near k n x (Sets (map snd bs) u) = (Sets (map snd bs') u', v') /\
         now w' bs' u' (Part Ua None u' :: parts bs' ++ others)
             (pairs ++ join_pairs near x (map snd bs)) (v +++ v'))) ->
    forall xs m w bs u pairs v,
    now w bs u (Part Ua None u :: parts bs ++ Part a c m :: rest) pairs v ->
    Permutation m (p :: xs) ->
    wp (for_ xs round tt) w (fun f w' => f = Next tt /\ exists bs' u' v',
      reassign near k n xs (Sets (map snd bs) u) = (Sets (map snd bs') u', v') /\
      now w' bs' u' (Part a c [p] :: Part Ua None u' :: parts bs' ++ rest)
          (pairs ++ reassign_pairs near k n xs (Sets (map snd bs) u)) (v +++ v')).
  Proof.
    cbv zeta. intros Hround. induction xs as [|x xs IH]; intros m w bs u pairs v H Hm.
    { apply Permutation_sym, Permutation_length_1_inv in Hm as ->. steps. split; [easy|].
      do 3 eexists. split; [reflexivity | restate H]. }
    reorder H (Part a c m :: Part Ua None u :: parts bs ++ rest).
    assert (Hx : In x m) by (rewrite Hm; simpl; auto).
    assert (Hdistinct := proj1 (distinct_app _ _ (working_distinct _ _ _ _ _ _ _ H))).
    apply wp_for_cons. call (Hround x _ _ u _ (Part a c (without x m) :: rest) _ _ H).
    { eapply leaves_perm; [now apply leaves_first | perm]. }
    clear H. intros ? w' (-> & bs' & u' & v' & E & H). cbn [go_on reassign reassign_pairs].
    rewrite E. call (IH _ _ _ _ _ _ H).
    - apply (Permutation_cons_inv (a := x)). rewrite <- without_perm, Hm by easy. perm.
    - clear H. intros ? ? (-> & bs'' & u'' & v'' & -> & H). split; [easy|].
      do 3 eexists. split; [reflexivity | restate H].
  Qed.

  Lemma delete_refines : In p (points s) ->
    wp (py_two_delete S p g) w0 (fun _ =>
      refines d r k (TwoState_reclustering S) Deletion (fun near => delete near k p s)
              (p :: points s) g gamma gs w0).
  Proof.
    intros Hp. assert (Hdistinct := two_owns_distinct _ _ _ _ _ owned).
    unfold py_two_delete. rewrite k_is, d_is. works. enter d r owned bs Ua E H. works. step.
    assert (exists own, In own (Part Ua None (U s) :: parts bs) /\ In p (crowd own) /\
              match head own with Some c => same c p | None => false end
              = negb (is_none (around p (D s)))) as (own & Hown & Hin & Hcenter).
    { assert (A := around_spec p (D s)). destruct (around p (D s)) as [[[front own] back]|] eqn:F.
      - destruct (found_center near k p s fitting Hdistinct Hp _ _ _ F) as [ED Hc].
        assert (Hown : In own (map snd bs)) by (rewrite <- E, ED; apply in_elt).
        apply in_map_iff in Hown as (b & <- & Hb). exists (part_of b).
        split; [right; now apply in_map|]. split; [|apply A].
        eapply Deletion.parts in F as (_ & _ & _ & F & _); eauto. simpl. rewrite F. now left.
      - assert (Hin : In p (crowds (Part Ua None (U s) :: parts bs)))
          by now rewrite <- points_parts, <- E.
        apply in_flat_map in Hin as (own & Hown & Hin). exists own. do 2 (split; [easy|]).
        destruct Hown as [<-|(b & <- & Hb)%in_map_iff]; [easy|]. apply A. rewrite E.
        now apply in_map. }
    works. need by apply (working_handle _ _ _ _ _ _ _ H _ _ Hown Hin). works. step.
    destruct own as [a c m]. cbn [ref head] in *.
    rewrite (working_part _ _ _ _ _ _ _ H _ _ _ Hown). cbn [object Cluster_center].
    rewrite Hcenter. clear a c m Hown Hin Hcenter. step.
    apply wp_weaken with (P := fun f w' => f = Next tt /\
      two_owns w' ((g, gamma, fst (delete near k p s)) :: gs) /\
      did d r (delete_pairs near k p s) [(Deletion, Some gamma, snd (delete near k p s))] w0 w').
    2: { intros ? w' [-> Hdone]. works.
         destruct (delete_anytime near k near_refl p s fitting Hdistinct Hp) as [Hfits Hperm].
         call (finish_refines _ (fun near => delete near k p s) (p :: points s) _ _ Hdone Hfits).
         - intros x Hx. right. rewrite Hperm. now right.
         - apply delete_among; auto with datatypes.
         - intros other. apply delete_agrees.
         - now intros; steps. }
    unfold delete, delete_pairs. destruct (around p (D s)) as [[[front own] back]|] eqn:F; works.
    2: { assert (L := leaves_take p _ [] (working_distinct _ _ _ _ _ _ _ H)
                        ltac:(now rewrite <- points_parts, <- E)).
         rewrite !app_nil_r in L. move_by H L. works. split; [easy|]. cbn [fst snd].
         set (strip := fun c => Cluster _ _). replace (map strip (D s))
           with (map snd (map (fun b => (fst b, strip (snd b))) bs)) by now rewrite E, !map_map.
         apply working_end with Ua. unfold take in H. cbn [map] in H.
         rewrite !map_map, map_length in *. exact H. }
    destruct (found_center near k p s fitting Hdistinct Hp _ _ _ F) as [ED Hc].
    eapply Deletion.parts in F as (Hfront%placed_centers & _ & _ & Hown & Hpoints); eauto.
    rewrite E in ED. apply map_eq_app in ED as (fs & ? & -> & <- & ED).
    apply map_eq_cons in ED as ([a ?] & bs & -> & <- & <-). destruct c as [c m].
    cbn [snd center members] in *. subst c.
    eapply wp_need.
    { lists. apply list_index_at. intros x Hx%Hfront. rewrite Hpoints in Hdistinct.
      refine (proj1 (distinct_middle _ p (without p m ++ points (Sets (map snd bs) (U s))) _) x Hx).
      refine (distinct_perm _ Hdistinct). now rewrite Hown at 1. }
    works. need by (lists; eapply list_get_at; [reflexivity | left; lengths]).
    set (n := 1 + length (map snd fs)).
    assert (H' : working d r g gamma Deletion gs w0 w ((heads fs ++ [p]) ++ heads bs)
                   ((map fst fs ++ [a]) ++ map fst bs) Ua (Z.of_nat (n + length bs))
                   (Part Ua None (U s) :: parts bs ++ Part a (Some p) m :: parts fs) [] entered)
      by (subst n; restate H).
    update H H'. clear H'. works.
    apply (wp_collect_pure (fun x => if negb (same x p) then [x] else []));
      [now intros x _; destruct (same x p)|].
    replace (flat_map _ m) with (without p m)
      by (clear; induction m as [|x m]; simpl; [|destruct (same x p); simpl]; congruence).
    works. eapply wp_weaken; [eapply (reassign_refines n); [|exact H | exact Hown]|]; clear H.
    { intros x ? bs' u ps others pairs v H L. work_to_loop.
      call (settle_refines d r g gamma Deletion gs w0 k measuring x n _ H L); [subst n; lengths..|].
      intros ? ? [-> ?]. now steps. }
    intros ? w' (-> & bs' & u & v & -> & H). works.
    eassert (L : leaves p (Part a (Some p) [p] :: Part Ua None u :: parts bs' ++ parts fs) _)
      by apply leaves_first, in_eq.
    move_by H L. clear L.
    update H (working_drop _ _ _ _ _ _ _ H [_] _ eq_refl ltac:(simpl; now rewrite same_refl)).
    works. do 2 (need by (rewrite <- app_assoc; eapply list_del_at; [reflexivity | left; lengths]);
                 works).
    unfold promote. cbn [D U fst]. rewrite <- (map_app snd fs). destruct u as [|x u]; works.
    { split; [easy|]. apply working_end with Ua. subst n. cbn [snd promote_pairs]. restate H. }
    take_latest.
    eassert (L : leaves (latest x u) (Part Ua None (x :: u) :: parts bs' ++ parts fs) _)
      by apply leaves_first, latest_spec.
    move_by H L. works. call (gather_refines H); [subst n; sweep_round|].
    clear H. intros ? ? (-> & taken & outside & v' & -> & H). works. split; [easy|].
    cbn [fst snd promote_pairs].
    rewrite <- (map_app snd _ [(a0, Cluster (latest x u) taken)]).
    apply working_end with Ua. subst n. restate H.
  Qed.
End Editing.

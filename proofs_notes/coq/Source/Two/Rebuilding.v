(** two.first_unbalanced and two.reclustering. *)

From KCenter Require Export Source.Two.Gathering.

(** The end of Algorithms 2 and 3, which [b = false] skips. *)
Definition finish {X} (b : bool) (near : X -> X -> bool) (k : nat) (s : sets X) :=
  if b then reclustering near k s else (s, no_work).

Section Rebuilding.
  Context {X : Type} (d : X -> X -> R) (r g : nat) (gamma : number).
  Variables (gs : list (nat * number * sets X)) (k : nat).
  Implicit Types (w : @world X number) (cs : list (cluster X)).
  Notation near := (near d gamma).

  Lemma first_unbalanced_refines cs (u : list (item X)) w :
    wp (py_two_first_unbalanced (map (fun c => len (P c)) cs) (map (fun c => len (V c)) cs) (len u))
       w (fun i w' => i = option_map Z.of_nat (fst (fst (first_unbalanced cs (length u)))) /\
         w' = w).
  Proof.
    unfold py_two_first_unbalanced. steps.
    apply (wp_for (fun _ left variables w' => w' = w /\ exists front back, cs = front ++ back /\
      left = rev (range 0 (len front)) /\
      let '(first, p, v) := first_unbalanced back (length u) in
      variables = (option_map (fun i => Z.of_nat (length front + i)) first,
                   Z.of_nat p - Z.of_nat v + len u)%Z)).
    - split; [easy|]. exists cs, []. unfold len. rewrite app_nil_r, map_length.
      repeat split. cbn [first_unbalanced option_map]. f_equal. lia.
    - intros _ h left variables ? _ (-> & front & back & -> & E & Hvariables).
      destruct front as [|c front _] using rev_ind; [easy|]. unfold len in E.
      rewrite last_length, range_snoc, rev_unit in E. injection E as -> ->.
      destruct (first_unbalanced back _) as [[first p] v] eqn:F. subst variables. steps.
      do 2 (need by (lists; eapply list_get_at; [reflexivity | left; lengths]); steps).
      destruct (Z.ltb_spec (len u) (Z.of_nat p - Z.of_nat v + len u + (len (P c) - len (V c))));
        steps; (split; [easy|]); exists front, (c :: back); (split; [now lists|]); (split; [easy|]);
        cbn [first_unbalanced]; rewrite F;
        destruct (Nat.ltb_spec (length (V c) + v) (length (P c) + p)); try lengths;
        destruct first; cbn [option_map]; repeat (lengths || f_equal).
    - intros variables ? (-> & front & back & -> & E & Hvariables).
      destruct front as [|c front _] using rev_ind.
      + cbn [app]. destruct (first_unbalanced back _) as [[first p] v]. subst variables. now steps.
      + unfold len in E. now rewrite last_length, range_snoc, rev_unit in E.
  Qed.

  Section Call.
    Variable w0 : @world X number.
    Notation working := (working d r g gamma Reclustering gs w0).

    (** Line 4.3. The parts that have been emptied are forgotten. *)
    Lemma pour_refines {Cs Ds Ua ell pairs} a rest xs : forall sources m w v,
      working w Cs Ds Ua ell (sources ++ Part a None m :: rest) pairs v -> crowds sources = xs ->
      wp (for_ xs (fun x _ => _ <- py_TwoGuess_move g x (Some a) ;; ret (Next tt)) tt) w
         (fun (f : flow unit unit unit) w' => f = Next tt /\
            working w' Cs Ds Ua ell (Part a None (m ++ xs) :: rest)
                pairs (v +++ moved (length xs))).
    Proof.
      induction xs as [|x xs IH]; intros sources m w v H E.
      { steps. split; [easy|]. restate (working_drop _ _ _ _ _ _ _ H _ _ eq_refl E). }
      assert (Hdistinct := working_distinct _ _ _ _ _ _ _ H). rewrite flat_map_app in Hdistinct.
      apply distinct_app in Hdistinct as [Hdistinct _].
      assert (L : leaves x (sources ++ Part a None m :: rest)
          (Part a None m :: take x sources ++ rest)).
      { eapply leaves_perm; [apply leaves_take; [easy | rewrite E; now left] | perm]. }
      apply wp_for_cons. works. move_by H L. works.
      reorder H (take x sources ++ Part a None (m ++ [x]) :: rest). call (IH _ _ _ _ H).
      - rewrite take_crowds, E in *. now apply (without_middle []).
      - clear H. intros ? ? [-> H]. split; [easy | restate H].
    Qed.

    (** A round of the loop of line 4.5, where a is U'. *)
    Definition rebuilds (round : Z -> unit -> program world (flow unit unit unit))
        Ua ell a : Prop :=
      forall bs xs w pairs v,
      working w (heads bs) (map fst bs) Ua ell (Part a None xs :: parts bs) pairs v ->
      wp (round (len bs) tt) w (fun f w' =>
        match xs with
        | [] => f = Break tt /\
            working w' (heads bs) (map fst bs) Ua (len bs) (Part a None [] :: parts bs) pairs v
        | x :: xs => f = Next tt /\ exists b outside v', gather near x xs = (snd b, outside, v') /\
            working w' (heads (bs ++ [b])) (map fst (bs ++ [b])) Ua ell
              (Part a None outside :: parts (bs ++ [b])) (pairs ++ gather_pairs x xs) (v +++ v')
        end).

    Lemma rebuild_refines {round Ua ell a} rounds : rebuilds round Ua ell a ->
      forall bs xs w pairs v, length bs + rounds = k ->
      working w (heads bs) (map fst bs) Ua ell (Part a None xs :: parts bs) pairs v ->
      wp (for_ (range (len bs) (Z.of_nat k)) round tt) w (fun f w' => exists new xs' v' ell',
        rebuild near rounds xs = (Sets (map snd new) xs', v') /\
        (f = Break tt /\ ell' = len (bs ++ new) \/ f = Next tt /\ k = length (bs ++ new)) /\
        working w' (heads (bs ++ new)) (map fst (bs ++ new)) Ua ell'
          (Part a None xs' :: parts (bs ++ new)) (pairs ++ rebuild_pairs near rounds xs)
              (v +++ v')).
    Proof.
      intros Hround. induction rounds as [|rounds IH]; intros bs xs w pairs v Hk H.
      { rewrite range_nil by lengths. steps. exists [], xs, no_work, ell. split; [easy|].
        split; [right; split; [easy | lengths] | restate H]. }
      rewrite range_cons by lengths. apply wp_for_cons. call (Hround _ _ _ _ _ H).
      clear H. intros f w'. destruct xs as [|x xs].
      - intros [-> H]. exists [], [], no_work, (len bs). split; [easy|].
        split; [left; split; [easy | lengths] | restate H].
      - intros (-> & b & outside & v1 & E & H). cbn [go_on rebuild rebuild_pairs]. rewrite E.
        replace (len bs + 1)%Z with (len (bs ++ [b])) by lengths.
        eapply wp_weaken; [eapply IH; [|exact H]; lengths|]. clear H.
        intros f w'' (new & xs' & v2 & ell' & -> & Hend & H). rewrite <- app_assoc in Hend.
        exists (b :: new), xs', (v1 +++ v2), ell'. do 2 (split; [easy|]). restate H.
    Qed.
  End Call.

  Lemma reclustering_refines S s w0 :
    TwoState_k S = Z.of_nat k -> TwoState_d S = r -> measures d r w0 ->
    two_owns w0 ((g, gamma, s) :: gs) -> length (D s) <= k ->
    let b := TwoState_reclustering S in
    wp (py_two_reclustering S g) w0 (fun _ w' =>
      two_owns w' ((g, gamma, fst (finish b near k s)) :: gs) /\
      did d r (if b then reclustering_pairs near k s else [])
          (if b then [(Reclustering, Some gamma, snd (finish b near k s))] else []) w0 w').
  Proof.
    intros Hk Hd measuring Howns Hroom. unfold py_two_reclustering. rewrite Hk, Hd. cbv zeta.
    destruct (TwoState_reclustering S); works; [|easy]. enter d r Howns bs Ua E H.
    destruct s as [cs u]. cbn [D U] in *. subst cs. clear Howns. works.
    apply (wp_collect_map (fun a => Cluster_persistent (at_ (all_Cluster w) a))); [easy|]. works.
    apply (wp_collect_map (fun a => Cluster_vanishing (at_ (all_Cluster w) a))); [easy|]. works.
    rewrite <- !(map_map (at_ _)), (working_clusters _ _ _ _ _ _ _ H bs), !(map_map cluster_object)
      by auto with datatypes.
    call (first_unbalanced_refines (map snd bs) u). intros ? ? [-> ->].
    assert (F := first_unbalanced_spec (map snd bs) (length u)).
    unfold finish, reclustering_pairs, reclustering, dissolved. cbn [D U].
    destruct (first_unbalanced _ _) as [[[i|] ?] ?]; cbn [fst option_map]; works.
    2: { apply working_end with Ua. cbn [snd]. restate H. }
    assert (exists front back, bs = front ++ back /\ i = length front) as (front & back & -> & ->).
    { exists (firstn i bs), (skipn i bs). rewrite firstn_skipn, firstn_length_le; [easy|].
      destruct F as (_ & _ & F & _). rewrite map_length in F. lia. }
    clear F. rewrite map_length, app_length in Hroom.
    need by apply list_from_nat. rewrite !firstn_map, !skipn_map, firstn_front, skipn_front. works.
    apply (wp_collect_pure (fun a => Cluster_members (at_ (all_Cluster w) a))).
    { intros ? _. steps. apply (wp_collect_map (fun x => x)); [easy|]. steps. now rewrite map_id. }
    reorder H ((Part Ua None u :: parts back) ++ Part a None [] :: parts front).
    cbn [app flat_map]. erewrite (working_part _ _ _ _ _ _ _ H Ua) by find_part.
    rewrite flat_map_concat_map, <- (map_map (at_ _)), (working_clusters _ _ _ _ _ _ _ H back),
      (map_map cluster_object), <- flat_map_concat_map by auto with datatypes.
    change (flat_map _ (map snd back)) with (contents (map snd back)). cbn [object Cluster_members].
    works. call (pour_refines _ _ _ _ _ _ _ _ H); [simpl; now rewrite crowds_parts|].
    clear H. intros ? w' [-> H]. works.
    do 2 (need by apply list_del_from_nat; rewrite !firstn_map, firstn_front; works).
    eapply wp_weaken; [eapply (rebuild_refines w0 (k - length front)); [| |exact H]; [|lia]|];
      clear H.
    - intros bs [|x xs] ? pairs v H; works; [easy|]. take_latest.
      eassert (L : leaves (latest x xs) (Part a None (x :: xs) :: parts bs) _)
        by apply leaves_first, latest_spec.
      move_by H L. works. call (gather_refines H); [sweep_round|].
      clear H. intros ? ? (-> & m & outside & v' & E & H). works. split; [easy|].
      exists (a0, Cluster (latest x xs) m), outside, v'. split; [easy | restate H].
    - intros f ? (new & xs & v' & ell & E & Hend & H). cbn [app] in E. rewrite E. cbn [fst snd D U].
      rewrite <- map_app.
      destruct Hend as [[-> ->]|[-> Hend]]; works; apply working_end with a; restate H.
      now rewrite Hend at 1.
  Qed.
End Rebuilding.

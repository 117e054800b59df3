(** The binary heap behaves as the sorted list of the model. *)

From KCenter Require Export Source.Two.HeapArray Two.Runs.

Lemma parent_index j : 0 < j -> exists i, child i j /\ ((Z.of_nat j - 1) / 2)%Z = Z.of_nat i.
Proof.
  intros H. exists ((j - 1) / 2). split; [now apply child_parent|]. rewrite Nat2Z.inj_div.
  f_equal. lia.
Qed.

Section Heap.
  Context {X : Type}.
  Implicit Types (w : @world X number) (queue : list (item X)).

  Ltac before H i j := apply (wp_before _ _ H i j); [unfold child in *; lia|].
  Ltac swapping H i j :=
    apply (wp_swap _ _ H i j); [unfold child in *; lia|]; clear H; intros ? H.

  Lemma heap_nil : heap_holds (mk_Queue tt [] []) (@nil (item X)).
  Proof. repeat split; [constructor.. | now intros []]. Qed.

  Lemma heap_length o queue : heap_holds o queue -> length (Queue_heap o) = length queue.
  Proof. intros H. apply Permutation_length, H. Qed.

  Lemma first_refines q x rest w :
    heap_holds (at_ (all_Queue w) q) (x :: rest) -> ordered (x :: rest) ->
    wp (py_Queue_first q) w (fun y w' => y = x /\ w' = w).
  Proof.
    intros (f & [E Hperm _ _] & Horder)%(array_open x) [_ Hrest]%StronglySorted_inv.
    unfold py_Queue_first. steps. rewrite E. need by (apply (table_get _ _ 0); simpl; lia). steps.
    split; [|easy]. destruct (Permutation_in (f 0) Hperm) as [|Hlater]; [now left | easy|].
    assert (Hx := Permutation_in x (Permutation_sym Hperm) (in_eq _ _)).
    apply in_map_iff in Hx as (j & Ej & Hj%in_seq). rewrite Forall_forall in Hrest.
    apply Hrest in Hlater. now rewrite <- Ej, (heaped_root _ _ Horder j) in Hlater.
  Qed.

  Lemma push_refines q p queue w :
    heap_holds (at_ (all_Queue w) q) queue -> (forall x, In x queue -> serial x <> serial p) ->
    wp (py_Queue_push q p) w (fun _ w' => exists h,
      w' = with_books (on_heap_used (Z.of_nat (1 + length queue))) (with_Queue (fun _ => h) w) /\
      heap_holds (at_ h q) (push p queue)).
  Proof.
    intros Hholds Hnew. unfold py_Queue_push. steps. unfold len at 1 2.
    rewrite (heap_length _ _ Hholds). apply (array_open p) in Hholds as (f & H & Horder).
    apply (array_append _ _ _ _ p) in H; [|intros x Hx; now apply Nat.eqb_neq, Hnew].
    set (n := length queue) in *.
    apply (wp_while (fun i index w' => index = Z.of_nat i /\ i < S n /\ exists f,
      arranged q w w' (S n) f (p :: queue) /\ holed (S n) i f /\ over_children (S n) i f) n).
    { repeat split; auto. eexists. split; [eexists; split; [reflexivity | fields; exact H]|].
      repeat split; intro; intros; exchanges. apply Horder; unfold child; lia. }
    clear f H Horder. intros i ? w' (-> & Hi & f & H & Hholed & Hover).
    assert (Hend : under_parent i f -> exists h,
      with_books (on_heap_used (len (Queue_heap (at_ (all_Queue w') q)))) w'
        = with_books (on_heap_used (Z.of_nat (1 + n))) (with_Queue (fun _ => h) w) /\
      heap_holds (at_ h q) (push p queue)).
    { rewrite (arranged_length _ _ H). destruct H as (h & -> & H). exists h. split; [easy|].
      apply array_close in H as [? ?]; [|now apply (holed_heaped _ i)].
      split; [now rewrite push_perm | easy]. }
    destruct (Z.ltb_spec 0 (Z.of_nat i)); steps; [|apply Hend; intros ? []; lia].
    destruct (parent_index i) as (j & Hj & ->); [lia|]. before H i j. steps.
    destruct (precedes (f i) (f j)) eqn:E; steps.
    - swapping H i j. steps. exists j. repeat (split; [unfold child in Hj; lia|]).
      eexists. split; [exact H|].
      split; [now apply holed_rises | now apply rises_over, precedes_no_later].
    - apply Hend. intros j' ?. now replace j' with j by (unfold child in *; lia).
  Qed.

  Lemma remove_refines q p queue w :
    heap_holds (at_ (all_Queue w) q) queue -> In p queue ->
    wp (py_Queue_remove q p) w (fun _ w' => exists h,
      w' = with_books (on_heap_used (Z.of_nat (length queue))) (with_Queue (fun _ => h) w) /\
      heap_holds (at_ h q) (without p queue)).
  Proof.
    intros Hholds Hp. unfold py_Queue_remove. steps. unfold len at 1.
    rewrite (heap_length _ _ Hholds). apply (array_open p) in Hholds as (f & H & Horder).
    rewrite <- (array_points _ _ _ _ H) in Hp. apply in_map_iff in Hp as (i & Hp & [_ Hi]%in_seq).
    destruct (length queue) as [|n]; [lia|]. set (w0 := with_books _ w).
    need by (apply H; exists i; now rewrite Hp). steps.
    apply wp_weaken with (P := fun flow w' => flow = Break 0%Z /\ exists f,
      arranged q w0 w' (S n) f queue /\ holed (S n) 0 f /\ f 0 = p).
    { apply (wp_while (fun i index w' => index = Z.of_nat i /\ i < S n /\ exists f,
        arranged q w0 w' (S n) f queue /\ holed (S n) i f /\ f i = p) i).
      { repeat split; auto. exists f. split; [now exists (all_Queue w) | auto using heaped_holed]. }
      clear f i H Horder Hi Hp. intros i ? w' (-> & Hi & f & H & Hholed & Hp).
      destruct (Z.ltb_spec 0 (Z.of_nat i)); steps; [|replace i with 0 in * by lia; eauto].
      destruct (parent_index i) as (j & Hj & ->); [lia|]. swapping H i j. steps. exists j.
      repeat (split; [unfold child in Hj; lia|]). eexists. split; [exact H|].
      split; [now apply holed_rises | now exchanges]. }
    clear f i H Horder Hi Hp. intros ? w' (-> & f & H & [Hholed _] & Hp). steps.
    rewrite (arranged_length _ _ H). swapping H 0 n. destruct H as (h & -> & H).
    apply array_shorten in H as (rest & m & Hrest & Hm & H).
    replace (f (exchange 0 n n)) with p in * by now exchanges.
    steps. need by exact Hrest. steps. need by exact Hm. steps.
    apply (wp_while (fun left index w' => exists i f, index = Z.of_nat i /\ left = n - i /\
      arranged q w0 w' n f (without p queue) /\ holed n i f /\ under_parent i f) (n - 0)).
    { exists 0. eexists. do 2 (split; [easy|]).
      split; [eexists; split; [reflexivity | fields; exact H]|].
      repeat split; intro; intros; exchanges. apply Hholed; lia. }
    clear. intros ? ? w' (i & f & -> & -> & H & Hholed & Hunder).
    assert (Hend : over_children n i f -> exists h,
      w' = with_books (on_heap_used (Z.of_nat (S n))) (with_Queue (fun _ => h) w) /\
      heap_holds (at_ h q) (without p queue)).
    { destruct H as (h & -> & H). exists h. eauto using array_close, holed_heaped. }
    steps. rewrite (arranged_length _ _ H).
    destruct (Z.ltb_spec (2 * Z.of_nat i + 1) (Z.of_nat n)); [|steps; apply Hend; intros ? []; lia].
    steps. rewrite (arranged_length _ _ H).
    apply wp_weaken with (P := fun (right : bool) w'' => w'' = w' /\
      let c := 2 * i + 1 + Nat.b2n right in
      c < n /\ forall j, child i j -> j < n -> no_later (f c) (f j)).
    { destruct (Z.ltb_spec (2 * Z.of_nat i + 1 + 1) (Z.of_nat n)); steps;
        [before H (2 * i + 2) (2 * i + 1); steps; destruct (precedes _ _) eqn:E|];
        cbn [Nat.b2n]; (split; [easy|]); (split; [lia|]); intros j [-> | ->] ?; try lia;
        rewrite ?Nat.add_0_r, <- ?Nat.add_assoc; cbn [Nat.add];
        auto using precedes_no_later; apply precedes_irrefl. }
    cbv zeta. intros right ? (-> & Hc & Hleast). steps.
    apply wp_weaken with (P := fun flow w'' =>
      flow = Next (Z.of_nat (2 * i + 1 + Nat.b2n right)) /\ w'' = w').
    { destruct right; steps; (split; [f_equal; cbn [Nat.b2n]; lia | easy]). }
    intros ? ? [-> ->]. assert (Hchild : child i (2 * i + 1 + Nat.b2n right))
      by (unfold child; destruct right; cbn [Nat.b2n]; lia).
    set (c := 2 * i + 1 + _) in *. clearbody c. steps. before H i c. steps.
    destruct (precedes (f i) (f c)) eqn:E; steps.
    - apply Hend. intros j ? ?. eauto using no_later_trans, precedes_no_later.
    - swapping H i c. steps. exists (n - c). split; [unfold child in *; lia|]. exists c. eexists.
      do 2 (split; [easy|]). split; [exact H|]. split; [now apply holed_sinks|].
      intros j ?. now exchanges.
  Qed.

  Lemma pop_refines q x rest w :
    heap_holds (at_ (all_Queue w) q) (x :: rest) -> ordered (x :: rest) ->
    wp (py_Queue_pop q) w (fun y w' => y = x /\ exists h,
      w' = with_books (on_heap_used (Z.of_nat (length (x :: rest)))) (with_Queue (fun _ => h) w) /\
      heap_holds (at_ h q) rest).
  Proof.
    intros H Hordered. unfold py_Queue_pop. steps. call (first_refines _ _ _ _ H Hordered).
    intros ? ? [-> ->]. steps. call (remove_refines _ _ _ _ H (in_eq _ _)).
    rewrite (without_middle [] x rest : _ -> without x (x :: rest) = rest); [now intros; steps|].
    destruct H as (Hperm & Hdistinct & _). exact (distinct_perm Hperm Hdistinct).
  Qed.
End Heap.

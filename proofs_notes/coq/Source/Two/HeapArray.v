(** A Queue as a function from positions to points, in any order; Queue._swap and Queue._before. *)

From KCenter Require Export Source.Two.HeapOrder.

Section Tables.
  Context {A : Type}.
  Implicit Types f : nat -> A.

  Definition table n f := map f (seq 0 n).

  Lemma table_length n f : length (table n f) = n.
  Proof. unfold table. now rewrite map_length, seq_length. Qed.

  Lemma table_S n f : table (S n) f = table n f ++ [f n].
  Proof. unfold table. now rewrite seq_S, map_app. Qed.

  Lemma table_ext n f f' : (forall i, i < n -> f i = f' i) -> table n f = table n f'.
  Proof. intros H. apply map_ext_in. intros i ?%in_seq. apply H. lia. Qed.

  Lemma table_nth n f i x : nth_error (table n f) i = Some x <-> i < n /\ x = f i.
  Proof.
    destruct (Nat.lt_ge_cases i n) as [H|H].
    - unfold table. erewrite map_nth_error by (apply (nth_error_nth' _ 0); now rewrite seq_length).
      rewrite seq_nth by easy. simpl. intuition congruence.
    - rewrite (proj2 (nth_error_None _ _)) by now rewrite table_length. split; [easy | lia].
  Qed.

  Lemma table_of (default : A) xs : xs = table (length xs) (fun i => nth i xs default).
  Proof.
    unfold table. induction xs as [|x xs IH]; [easy|]. cbn [length seq map].
    rewrite <- seq_shift, map_map. simpl. now f_equal.
  Qed.

  Lemma table_get n f i : i < n -> list_get (table n f) (Z.of_nat i) = Some (f i).
  Proof.
    intros. unfold list_get. rewrite (position_front _ _ i); rewrite ?table_length; auto.
    now apply table_nth.
  Qed.

  Lemma table_set n f i x : i < n ->
    list_set (table n f) (Z.of_nat i) x = Some (table n (fun m => if m =? i then x else f m)).
  Proof.
    intros H. unfold list_set. rewrite (position_front _ _ i); rewrite ?table_length; auto.
    cbn [option_map]. f_equal. unfold table. revert f i H.
    induction n as [|n IH]; intros f [|i] ?; try lia; cbn [seq]; rewrite <- seq_shift;
      cbn [map]; rewrite !map_map; [easy|].
    cbn [Nat.eqb]. rewrite <- (IH (fun m => f (S m)) i) by lia. reflexivity.
  Qed.

  Lemma table_exchange n f i j : i < n -> j < n ->
    Permutation (table n f) (table n (fun m => f (exchange i j m))).
  Proof.
    intros. unfold table. rewrite <- (map_map (exchange i j) f).
    apply Permutation_map, NoDup_Permutation_bis; [apply seq_NoDup | now rewrite map_length|].
    intros m ?%in_seq. apply in_map_iff. exists (exchange i j m). rewrite in_seq.
    unfold exchange. destruct (Nat.eqb_spec m j), (Nat.eqb_spec m i); exchanges; lia.
  Qed.
End Tables.

Section Arrays.
  Context {X : Type}.
  Implicit Types (x y : item X) (f : nat -> item X) (queue : list (item X)).

  Lemma dict_get_set (m : list (item X * Z)) x v y :
    dict_get (dict_set m x v) y = if same x y then Some v else dict_get m y.
  Proof.
    induction m as [|[z u] m IH]; [easy|]. simpl. destruct (same z x) eqn:E; simpl; rewrite ?IH;
      revert E; unfold same; exchanges; easy.
  Qed.

  Lemma dict_get_del (m : list (item X * Z)) x y :
    dict_get (filter (fun e => negb (same (fst e) x)) m) y =
        if same x y then None else dict_get m y.
  Proof.
    induction m as [|[z u] m IH]; simpl; [now destruct (same x y)|].
    destruct (same z x) eqn:E; simpl; rewrite IH; revert E; unfold same; exchanges; easy.
  Qed.

  (** [find] gives the position of each of the n points, and of no other. *)
  Definition locates (find : item X -> option Z) n f : Prop :=
    forall x z, find x = Some z <-> exists i, i < n /\ z = Z.of_nat i /\ serial (f i) = serial x.

  Lemma list_index_locates n f : distinct (table n f) -> locates (list_index (table n f)) n f.
  Proof.
    intros H x z. transitivity
      (exists i y, nth_error (table n f) i = Some y /\ z = Z.of_nat i /\ same y x = true).
    2: { setoid_rewrite table_nth. setoid_rewrite Nat.eqb_eq.
         split; [intros (i & ? & [? ->] & ?); exists i | intros (i & ? & ?); exists i, (f i)];
           easy. }
    split.
    - clear H. revert z. induction (table n f) as [|y l IH]; [easy|]. simpl. intros z.
      destruct (same y x) eqn:E; [intros [= <-]; now exists 0, y|].
      destruct (list_index l x); [|easy]. intros [= <-].
      destruct (IH _ eq_refl) as (i & y' & ? & -> & ?). exists (S i), y'. repeat split; auto; lia.
    - intros (i & y & (front & back & E & <-)%nth_error_split & -> & Hy%Nat.eqb_eq). rewrite E in *.
      fold (len front). rewrite <- (list_index_at front y back) by apply (distinct_middle _ _ _ H).
      generalize (front ++ y :: back). intros l. induction l; [easy|]. simpl. unfold same.
      now rewrite IHl, Hy.
  Qed.

  Record array (o : py_Queue) n f queue : Prop := {
    array_heap : Queue_heap o = table n f;
    array_points : Permutation (table n f) queue;
    array_distinct : distinct queue;
    array_position : locates (dict_get (Queue_position o)) n f
  }.

  Lemma array_open (default : item X) o queue : heap_holds o queue ->
    exists f, array o (length queue) f queue /\ heaped (length queue) f.
  Proof.
    intros (Hperm & Hdistinct & Hposition & Horder). assert (E := table_of default (Queue_heap o)).
    rewrite (Permutation_length Hperm) in E. revert E.
    generalize (fun i => nth i (Queue_heap o) default).
    intros f E. rewrite E in *. exists f. split; [split; auto|].
    - exact (distinct_perm Hperm Hdistinct).
    - intros x z. rewrite Hposition. now apply list_index_locates.
    - intros i j Hi Hj. assert (Hi' := child_parent j). unfold child in *.
      apply (Horder j); apply table_nth; [easy|]. split; [|f_equal]; lia.
  Qed.

  Lemma array_close o n f queue : array o n f queue -> heaped n f -> heap_holds o queue.
  Proof.
    intros [E Hperm Hdistinct%(distinct_perm (Permutation_sym Hperm)) Hposition] Horder.
    unfold heap_holds. rewrite E. repeat split; auto.
    - intros x. assert (L := list_index_locates _ _ Hdistinct x).
      setoid_rewrite <- (Hposition x) in L.
      destruct (dict_get _ x) as [z|]; [symmetry; now apply (L z)|].
      destruct (list_index _ x) as [z|]; [now apply (L z) | easy].
    - intros [|j] ? ? [? ->]%table_nth [_ ->]%table_nth; [apply precedes_irrefl|].
      apply Horder; [apply child_parent; lia | easy].
  Qed.

  Lemma locates_injective {find n f} : locates find n f ->
    forall i j, i < n -> j < n -> serial (f i) = serial (f j) -> i = j.
  Proof.
    intros H i j ? ? ?. enough (Some (Z.of_nat i) = Some (Z.of_nat j)) as [= ?] by lia.
    transitivity (find (f j)); [symmetry|]; apply H; eauto.
  Qed.

  Lemma array_append o n f queue x : array o n f queue -> absent x queue ->
    array (set_Queue_position (dict_set (Queue_position o) x (Z.of_nat n))
             (set_Queue_heap (Queue_heap o ++ [x]) o))
          (S n) (fun i => if i =? n then x else f i) (x :: queue).
  Proof.
    intros [E Hperm ? Hposition] Hx.
    assert (T : table (S n) (fun i => if i =? n then x else f i) = table n f ++ [x]).
    { rewrite table_S, Nat.eqb_refl. f_equal. apply table_ext. intros. now exchanges. }
    split; reduce_fields; rewrite ?T; [congruence | rewrite Hperm; perm | now apply distinct_cons|].
    assert (Hnew : forall i, i < n -> serial (f i) <> serial x).
    { intros i ?. apply Nat.eqb_neq, Hx. rewrite <- Hperm. apply in_map, in_seq. lia. }
    intros y z. rewrite dict_get_set. unfold same. destruct (Nat.eqb_spec (serial x) (serial y)).
    - split; [intros [= <-]; exists n; now exchanges|].
      intros (i & ? & -> & Hi). revert Hi. specialize (Hnew i). exchanges. congruence.
    - rewrite (Hposition y z). split; intros (i & Hi); exists i; revert Hi; now exchanges.
  Qed.

  Lemma array_shorten o n f queue : array o (S n) f queue ->
    exists rest m, list_del (Queue_heap o) (-1) = Some rest /\
      dict_del (Queue_position o) (f n) = Some m /\
      array (set_Queue_position m (set_Queue_heap rest o)) n f (without (f n) queue).
  Proof.
    intros [-> Hperm Hdistinct Hposition]. rewrite table_S in *. unfold dict_del.
    rewrite (proj2 (Hposition (f n) (Z.of_nat n))) by eauto. exists (table n f). eexists.
    split; [rewrite (list_del_at _ _ _ _ _ eq_refl), app_nil_r; auto|]. split; [easy|].
    assert (E := without_perm (f n) _ Hdistinct ltac:(rewrite <- Hperm; apply in_elt)).
    split; reduce_fields; [easy | | now apply (distinct_perm E), distinct_cons in Hdistinct|].
    - apply (Permutation_cons_inv (a := f n)). rewrite <- E, <- Hperm. perm.
    - intros y z. rewrite dict_get_del. unfold same.
      destruct (Nat.eqb_spec (serial (f n)) (serial y)).
      + split; [easy|]. intros (i & ? & _ & ?). pose proof (locates_injective Hposition i n). lia.
      + rewrite (Hposition y z). split; intros (i & ? & ? & ?); exists i; repeat split; auto.
        destruct (Nat.eq_dec i n); [congruence | lia].
  Qed.

  (** * The two small methods *)

  Variables (q : nat) (w0 : @world X number).

  (** w is w0 but for the queues, and q has this array. *)
  Definition arranged w n f queue : Prop :=
    exists h, w = with_Queue (fun _ => h) w0 /\ array (at_ h q) n f queue.

  Lemma arranged_length {w n f queue} :
    arranged w n f queue -> len (Queue_heap (at_ (all_Queue w) q)) = Z.of_nat n.
  Proof. intros (h & -> & [E _ _ _]). reduce_fields. unfold len. now rewrite E, table_length. Qed.

  Lemma wp_before {w n f queue} (H : arranged w n f queue) i j i' j' (Q : bool -> _ -> Prop) :
    i' = Z.of_nat i /\ j' = Z.of_nat j /\ i < n /\ j < n ->
    Q (precedes (f i) (f j)) w -> wp (py_Queue__before q i' j') w Q.
  Proof.
    intros (-> & -> & ? & ?) HQ. destruct H as (h & -> & [E _ _ _]). unfold py_Queue__before.
    do 2 (steps; rewrite E; need by (now apply table_get); steps; apply wp_expiry).
    steps. now rewrite expiry_precedes.
  Qed.

  Lemma wp_swap {w n f queue} (H : arranged w n f queue) i j i' j' (Q : unit -> _ -> Prop) :
    i' = Z.of_nat i /\ j' = Z.of_nat j /\ i < n /\ j < n ->
    (forall w', arranged w' n (fun m => f (exchange i j m)) queue -> Q tt w') ->
    wp (py_Queue__swap q i' j') w Q.
  Proof.
    intros (-> & -> & Hi & Hj) HQ. destruct H as (h & -> & [E Hperm ? Hposition]).
    unfold py_Queue__swap.
    do 4 (steps; rewrite ?E; need by (now apply table_get || now apply table_set)).
    steps. apply HQ. eexists. split; [reflexivity|]. fields. split; reduce_fields; auto.
    - apply table_ext. intros. now exchanges.
    - now rewrite <- table_exchange.
    - assert (Hinjective := locates_injective Hposition). intros x z. rewrite !dict_get_set.
      unfold same. destruct (Nat.eqb_spec (serial (f i)) (serial x));
        [|destruct (Nat.eqb_spec (serial (f j)) (serial x))].
      + split; [intros [= <-]; exists j; now exchanges|]. intros (m & ? & -> & Hm). do 2 f_equal.
        generalize (Hinjective (exchange i j m) i). revert Hm. exchanges.
      + split; [intros [= <-]; exists i; exchanges; congruence|]. intros (m & ? & -> & Hm).
        do 2 f_equal. generalize (Hinjective (exchange i j m) j). revert Hm. exchanges.
      + rewrite (Hposition x z). split; intros (m & Hm); exists m; revert Hm; exchanges; subst; lia.
  Qed.
End Arrays.

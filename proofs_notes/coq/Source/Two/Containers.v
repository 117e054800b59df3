(** Facts about the lists, dictionaries and ranges of Python.v, and about [expiry]. *)

From KCenter Require Export Source.Contracts Source.Two.Layout Two.Removal.

(** * Lists and ranges *)

Lemma range_nil a b : (b <= a)%Z -> range a b = [].
Proof. intros. unfold range. now replace (Z.to_nat (b - a)) with 0 by lia. Qed.

Lemma range_cons a b : (a < b)%Z -> range a b = a :: range (a + 1) b.
Proof.
  intros. unfold range. replace (Z.to_nat (b - a)) with (S (Z.to_nat (b - (a + 1)))) by lia.
  cbn [seq map]. rewrite <- seq_shift, map_map. f_equal; [|apply map_ext]; lia.
Qed.

Lemma range_snoc n : range 0 (Z.of_nat (S n)) = range 0 (Z.of_nat n) ++ [Z.of_nat n].
Proof. unfold range. now rewrite !Z.sub_0_r, !Nat2Z.id, seq_S, map_app. Qed.

Section Lists.
  Context {A : Type}.
  Implicit Types xs front back : list A.

  Lemma firstn_front front back : firstn (length front) (front ++ back) = front.
  Proof. induction front; simpl; congruence. Qed.

  Lemma skipn_front front back : skipn (length front) (front ++ back) = back.
  Proof. now induction front. Qed.

  Lemma list_del_at xs front back x i : xs = front ++ x :: back ->
    i = len front \/ i = (- 1 - len back)%Z -> list_del xs i = Some (front ++ back).
  Proof.
    intros -> H. unfold list_del.
    assert (L : length (front ++ x :: back) = length front + S (length back)) by apply app_length.
    replace (position _ i) with (Some (length front)).
    - cbn [option_map]. rewrite firstn_front. do 2 f_equal. clear. now induction front.
    - symmetry. destruct H; [apply position_front | apply position_back]; unfold len in *; lia.
  Qed.

  Lemma list_from_nat xs n : list_from xs (Z.of_nat n) = Some (skipn n xs).
  Proof. unfold list_from. rewrite Nat2Z.id. now destruct n. Qed.

  Lemma list_del_from_nat xs n : list_del_from xs (Z.of_nat n) = Some (firstn n xs).
  Proof. unfold list_del_from. rewrite Nat2Z.id. now destruct n. Qed.

  Lemma NoDup_app_iff front back :
    NoDup (front ++ back) <-> NoDup front /\ NoDup back /\ forall x, In x front -> ~ In x back.
  Proof.
    induction front as [|x front IH]; simpl; [intuition constructor|].
    rewrite !NoDup_cons_iff, IH, in_app_iff. firstorder congruence.
  Qed.
End Lists.

Section Comprehensions.
  Context {W A B : Type}.

  Lemma wp_collect_map (g : A -> B) xs (f : A -> program W (list B)) w (Q : list B -> W -> Prop) :
    (forall x, In x xs -> wp (f x) w (fun ys w' => ys = [g x] /\ w' = w)) ->
    Q (map g xs) w -> wp (collect xs f) w Q.
  Proof.
    intros H HQ. apply (wp_collect_pure _ _ _ _ _ H).
    now replace (flat_map _ xs) with (map g xs) by (clear; induction xs; simpl; congruence).
  Qed.
End Comprehensions.

(** * Items *)

Section Items.
  Context {X : Type}.
  Implicit Types (x y : item X) (xs ys : list (item X)).

  Definition absent x xs : Prop := forall y, In y xs -> same y x = false.

  Lemma same_sym x y : same x y = same y x.
  Proof. apply Nat.eqb_sym. Qed.

  Lemma absent_app x xs ys : absent x (xs ++ ys) <-> absent x xs /\ absent x ys.
  Proof. unfold absent. setoid_rewrite in_app_iff. intuition. Qed.

  Lemma absent_perm {x xs ys} : Permutation xs ys -> absent x xs -> absent x ys.
  Proof. intros E H y. rewrite <- E. apply H. Qed.

  Lemma distinct_cons x xs : distinct (x :: xs) <-> absent x xs /\ distinct xs.
  Proof.
    unfold distinct, absent, same. simpl. rewrite NoDup_cons_iff, in_map_iff.
    setoid_rewrite Nat.eqb_neq. firstorder.
  Qed.

  Lemma distinct_middle xs x ys : distinct (xs ++ x :: ys) -> absent x xs /\ absent x ys.
  Proof.
    intros H. apply absent_app, distinct_cons. revert H. apply distinct_perm. perm.
  Qed.

  Lemma without_absent x xs : absent x xs -> without x xs = xs.
  Proof. intros H. apply filter_all. intros y Hy. now rewrite H. Qed.

  Lemma without_middle xs x ys : distinct (xs ++ x :: ys) -> without x (xs ++ x :: ys) = xs ++ ys.
  Proof.
    intros H%distinct_middle%absent_app%without_absent. rewrite <- H. unfold without.
    rewrite !filter_app. simpl. now rewrite same_refl.
  Qed.

  Lemma keys_set_absent xs x : absent x xs -> keys_set xs x = xs ++ [x].
  Proof.
    intros H. unfold keys_set. destruct (has xs x) eqn:E; [|easy].
    apply existsb_exists in E as (y & Hy & E). now rewrite same_sym, H in E.
  Qed.

  Lemma keys_del_present xs x : In x xs -> keys_del xs x = Some (without x xs).
  Proof.
    intros H. unfold keys_del. replace (has xs x) with true; [easy|].
    symmetry. apply existsb_exists. eauto using same_refl.
  Qed.

  Lemma list_index_at xs x ys : absent x xs -> list_index (xs ++ x :: ys) x = Some (len xs).
  Proof.
    unfold absent, len. induction xs as [|y xs IH]; intros H; cbn [app list_index].
    - now rewrite same_refl.
    - rewrite H, IH by auto with datatypes. cbn [option_map length]. f_equal. lia.
  Qed.

  Section Dictionaries.
    Context {V : Type}.
    Implicit Types m : list (item X * V).

    Lemma dict_absent m x v :
      absent x (map fst m) -> dict_get m x = None /\ dict_set m x v = m ++ [(x, v)].
    Proof.
      unfold absent. induction m as [|[y u] m IH]; simpl; intros H; [easy|]. rewrite H by auto.
      destruct IH as [-> ->]; auto.
    Qed.

    Lemma dict_present m x v : distinct (map fst m) -> In (x, v) m ->
      dict_get m x = Some v /\ exists m', dict_del m x = Some m' /\ Permutation m ((x, v) :: m').
    Proof.
      intros H (m1 & m2 & ->)%in_split. rewrite map_app in H. apply distinct_middle in H as [H1 H2].
      assert (E : dict_get (m1 ++ (x, v) :: m2) x = Some v).
      { unfold absent in H1. induction m1 as [|[y u] m1]; simpl in *;
          [now rewrite same_refl | rewrite H1; auto]. }
      split; [easy|]. exists (m1 ++ m2). split; [|perm]. unfold dict_del. rewrite E, filter_app.
      simpl. rewrite same_refl. simpl. rewrite !filter_all; [easy | |];
        intros e He%(in_map fst); apply negb_true_iff; auto.
    Qed.
  End Dictionaries.

  (** * The order of deletions *)

  Definition expiry x := (t_del x, Z.of_nat (serial x)).

  Lemma wp_expiry x (w : @world X number) (Q : _ -> _ -> Prop) :
    Q (expiry x) w -> wp (py_item_expiry x) w Q.
  Proof. easy. Qed.

  Lemma expiry_precedes x y : expiry_lt (expiry x) (expiry y) = precedes x y.
  Proof.
    unfold expiry_lt, precedes, time_eqb, time_le. cbn [expiry fst snd].
    destruct (earlier (t_del x) _), (earlier (t_del y) _); try easy. simpl.
    apply eq_true_iff_eq. rewrite Z.ltb_lt, Nat.ltb_lt. lia.
  Qed.

  Lemma best_latest x xs :
    best (fun a b => expiry_lt (fst b) (fst a)) (map (fun y => (expiry y, y)) (x :: xs))
    = Some (expiry (latest x xs), latest x xs).
  Proof.
    unfold latest. cbn [map best]. f_equal. revert x. induction xs as [|y xs IH]; intros x; [easy|].
    cbn [map fold_left fst]. rewrite expiry_precedes. destruct (precedes x y); apply IH.
  Qed.
End Items.

(** * Heaps *)

(** h' is h with the object o at a. *)
Definition changed {A} (a : nat) (o : A) (h h' : heap A) : Prop :=
  allocated h' = allocated h /\ at_ h' a = o /\ forall b, b <> a -> at_ h' b = at_ h b.

Lemma changed_alter {A} a (f : A -> A) h : changed a (f (at_ h a)) h (alter a f h).
Proof.
  split; [apply allocated_alter|]. split; [apply at_alter | intros; now apply at_alter_other].
Qed.

Lemma changed_refl {A} a (h : heap A) : changed a (at_ h a) h h.
Proof. easy. Qed.

Lemma changed_trans {A} a (o o' : A) h h' h'' :
  changed a o h h' -> changed a o' h' h'' -> changed a o' h h''.
Proof.
  intros (? & _ & H) (? & ? & H'). repeat split; try congruence. intros. rewrite H', H; auto.
Qed.

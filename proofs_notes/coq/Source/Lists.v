(** More facts about lists and sums. *)

From KCenter Require Export Source.Logic Source.Accounts.

Lemma flat_map_one {A B} (f : A -> B) xs : flat_map (fun x => [f x]) xs = map f xs.
Proof. induction xs; simpl; congruence. Qed.

Lemma flat_map_filter {A} (f : A -> bool) xs :
  flat_map (fun x => if f x then [x] else []) xs = filter f xs.
Proof. induction xs as [|x xs IH]; simpl; [easy|]. rewrite IH. now destruct (f x). Qed.

Lemma in_range a b i : In i (range a b) <-> (a <= i < b)%Z.
Proof.
  unfold range. rewrite in_map_iff. setoid_rewrite in_seq. split; [intros (n & ? & ?); lia|].
  exists (Z.to_nat (i - a)). lia.
Qed.

Lemma range_at a b done i rest :
  range a b = done ++ i :: rest -> i = (a + len done)%Z /\ b = (i + 1 + len rest)%Z.
Proof.
  intros E. assert (L := f_equal (@length _) E). unfold range, len in *.
  rewrite map_length, seq_length, app_length in L. simpl in L.
  enough (i = (a + Z.of_nat (length done))%Z) by lia.
  rewrite <- (nth_middle done rest i (a + Z.of_nat 0)%Z), <- E.
  now rewrite (map_nth (fun n => (a + Z.of_nat n)%Z)), seq_nth by lia.
Qed.

Lemma len_map {A B} (f : A -> B) xs : len (map f xs) = len xs.
Proof. unfold len. now rewrite map_length. Qed.

Ltac lengths := unfold len in *; rewrite ?app_length, ?map_length in *; cbn [length] in *;
                rewrite ?app_length, ?map_length in *; cbn [length] in *; lia.

Lemma list_get_map {A B} (f : A -> B) xs front x back i : xs = front ++ x :: back ->
  i = len front \/ i = (- 1 - len back)%Z -> list_get (map f xs) i = Some (f x).
Proof.
  intros -> H. apply (list_get_at _ (map f front) (map f back)); [apply map_app|].
  now rewrite !len_map.
Qed.

Lemma list_insert_at {A} (front back : list A) x i :
  i = len front -> list_insert (front ++ back) i x = Some (front ++ x :: back).
Proof.
  intros ->. unfold list_insert, len. destruct (Z.leb_spec 0 (Z.of_nat (length front))); [|lia].
  now rewrite Nat2Z.id, firstn_app, skipn_app, firstn_all, skipn_all, Nat.sub_diag, app_nil_r.
Qed.

Section Sums.
  Context {A : Type}.
  Implicit Types (f g : A -> nat) (xs : list A).

  Lemma sum_of_nil f : sum_of f [] = 0.
  Proof. easy. Qed.

  Lemma sum_of_cons f x xs : sum_of f (x :: xs) = f x + sum_of f xs.
  Proof. easy. Qed.

  Lemma sum_of_app f xs ys : sum_of f (xs ++ ys) = sum_of f xs + sum_of f ys.
  Proof. unfold sum_of. now rewrite map_app, list_sum_app. Qed.

  Lemma sum_of_add f g xs : sum_of (fun x => f x + g x) xs = sum_of f xs + sum_of g xs.
  Proof. induction xs; rewrite ?sum_of_cons; [easy | lia]. Qed.

  Lemma sum_of_ext f g xs : (forall x, In x xs -> f x = g x) -> sum_of f xs = sum_of g xs.
  Proof. intros. unfold sum_of. f_equal. now apply map_ext_in. Qed.

  Lemma sum_of_le f xs most : (forall x, In x xs -> f x <= most) -> sum_of f xs <= length xs * most.
  Proof.
    induction xs; intros H; [easy|]. rewrite sum_of_cons.
    apply Nat.add_le_mono; auto with datatypes.
  Qed.

  Lemma sum_of_zero f xs : (forall x, In x xs -> f x = 0) -> sum_of f xs = 0.
  Proof. intros H. pose proof (sum_of_le f xs 0 ltac:(intros x ->%H; lia)). lia. Qed.
End Sums.

Ltac sums := repeat progress rewrite ?sum_of_app, ?sum_of_cons, ?sum_of_nil in *.

(** Membership in lists that are spelled out. *)
Ltac member := repeat progress (cbn [In app] in *; rewrite ?in_app_iff in * ); tauto.

(** Sums over lists, rearrangements of lists, and the order in which points are deleted. *)

From Coq Require Export Permutation.
From KCenter Require Export Facts.
From KCenter Require Export Two.Model.

(** * Rearrangements *)

Lemma perm_peel {T} (a l r r' : list T) :
  Permutation r (a ++ r') -> Permutation l r' -> Permutation (a ++ l) r.
Proof. now intros -> ->. Qed.

Lemma perm_pass {T} (b r a r' : list T) :
  Permutation r (a ++ r') -> Permutation (b ++ r) (a ++ b ++ r').
Proof. intros ->. apply Permutation_app_swap_app. Qed.

Ltac perm_find :=
  lazymatch goal with
  | |- Permutation (?x :: ?r) ([?x] ++ _) => exact (Permutation_refl ([x] ++ r))
  | |- Permutation (?a ++ ?r) (?a ++ _) => exact (Permutation_refl (a ++ r))
  | |- Permutation (?y :: ?r) _ => eapply (perm_pass [y] r); perm_find
  | |- Permutation (?b ++ ?r) _ => eapply (perm_pass b r); perm_find
  end.

(** Proves [Permutation l r] when both are built from the same pieces by [::] and [++]. *)
Ltac perm :=
  apply (Permutation_app_inv_r []); repeat (rewrite <- ?app_assoc; cbn [app]);
  repeat lazymatch goal with
  | |- Permutation (?x :: ?l) _ => eapply (perm_peel [x] l); [perm_find | cbn [app]]
  | |- Permutation (?a ++ ?l) _ => eapply (perm_peel a l); [perm_find | cbn [app]]
  end; reflexivity.

Lemma filter_split {T} (f : T -> bool) l :
  Permutation l (filter f l ++ filter (fun x => negb (f x)) l).
Proof. induction l as [|x l IH]; [easy|]. simpl. rewrite IH at 1. destruct (f x); simpl; perm. Qed.

Lemma partition_filter {T} (f : T -> bool) l :
  partition f l = (filter f l, filter (fun x => negb (f x)) l).
Proof. induction l as [|x l IH]; [easy|]. simpl. rewrite IH. now destruct (f x). Qed.

Lemma filter_all {T} (f : T -> bool) l : (forall x, In x l -> f x = true) -> filter f l = l.
Proof. induction l as [|x l IH]; simpl; intros H; [easy|]. rewrite H, IH; auto. Qed.

Lemma filter_none {T} (f : T -> bool) l : (forall x, In x l -> f x = false) -> filter f l = [].
Proof. induction l as [|x l IH]; simpl; intros H; [easy|]. rewrite H, IH; auto. Qed.

(** * Sums *)

Section Sums.
  Context {T : Type}.
  Implicit Types (f g : T -> nat) (l : list T).

  Fixpoint sum f l : nat := match l with [] => 0 | x :: l => f x + sum f l end.

  Lemma sum_app f l l' : sum f (l ++ l') = sum f l + sum f l'.
  Proof. induction l; simpl; lia. Qed.

  Lemma sum_perm f {l l'} : Permutation l l' -> sum f l = sum f l'.
  Proof. induction 1; simpl; lia. Qed.

  Lemma sum_add f g l : sum f l + sum g l = sum (fun x => f x + g x) l.
  Proof. induction l; simpl; lia. Qed.

  Lemma sum_le f g l : (forall x, In x l -> f x <= g x) -> sum f l <= sum g l.
  Proof. induction l; simpl; intros H; [easy|]. apply Nat.add_le_mono; auto. Qed.

  Lemma sum_const n l : sum (fun _ => n) l = length l * n.
  Proof. induction l; simpl; lia. Qed.

  Lemma sum_count (f : T -> bool) l : sum (fun x => Nat.b2n (f x)) l = length (filter f l).
  Proof. induction l as [|x l]; simpl; [|destruct (f x); simpl]; lia. Qed.
End Sums.

(** * Tallies *)

(** Proves arithmetic about the fields of tallies. *)
Ltac count :=
  unfold operations in *;
  cbn [distance_calls moves scans heap_levels add_work no_work measured moved scanned entered
       heap_used length] in *;
  lia.

(** * Items *)

Section Items.
  Context {X : Type}.
  Implicit Types (p q x y : item X) (l : list (item X)).

  Lemma precedes_iff p q :
    precedes p q = true <-> t_del p <t t_del q \/ t_del p <=t t_del q /\ serial p < serial q.
  Proof. unfold precedes. now rewrite orb_true_iff, andb_true_iff, negb_true_iff, Nat.ltb_lt. Qed.

  Lemma precedes_irrefl p : precedes p p = false.
  Proof. apply not_true_is_false. intros [H|H]%precedes_iff; [times | lia]. Qed.

  Lemma precedes_trans p q x : precedes p q = true -> precedes q x = true -> precedes p x = true.
  Proof.
    rewrite !precedes_iff. intros [?|[]] [?|[]]; [left; times .. | right; split; [times | lia]].
  Qed.

  Lemma precedes_total p q : serial p <> serial q -> precedes q p = false -> precedes p q = true.
  Proof.
    unfold precedes. destruct (earlier (t_del p) _), (earlier (t_del q) _); simpl; try easy.
    rewrite Nat.ltb_lt, Nat.ltb_ge. lia.
  Qed.

  Lemma latest_spec x l :
    In (latest x l) (x :: l) /\ forall y, In y (x :: l) -> precedes (latest x l) y = false.
  Proof.
    unfold latest. induction l as [|z l [Hin Hmax]] using rev_ind.
    - split; [now left|]. intros y [<-|[]]. apply precedes_irrefl.
    - rewrite fold_left_app, app_comm_cons. cbn [fold_left]. set (u := fold_left _ l x) in *.
      setoid_rewrite in_snoc. destruct (precedes u z) eqn:E; split; auto; intros y [Hy| ->]; auto.
      + apply not_true_is_false. intros H%(precedes_trans u); [|easy]. now rewrite Hmax in H.
      + apply precedes_irrefl.
  Qed.

  (** No arrival is listed twice. *)
  Definition distinct l : Prop := NoDup (map serial l).

  Lemma distinct_perm {l l'} : Permutation l l' -> distinct l -> distinct l'.
  Proof. intros H. now apply Permutation_NoDup, Permutation_map. Qed.

  Lemma distinct_app l l' : distinct (l ++ l') -> distinct l /\ distinct l'.
  Proof.
    unfold distinct. induction l as [|x l IH]; simpl; [now split; [constructor|]|].
    rewrite !NoDup_cons_iff, map_app, in_app_iff in *. tauto.
  Qed.

  Lemma distinct_same l x y : distinct l -> In x l -> In y l -> same x y = true -> x = y.
  Proof. intros H Hx Hy E%Nat.eqb_eq. exact (NoDup_map_inj _ _ _ _ H Hx Hy E). Qed.

  Lemma same_refl p : same p p = true.
  Proof. apply Nat.eqb_refl. Qed.

  Lemma in_without p x l : In x (without p l) <-> In x l /\ same x p = false.
  Proof. unfold without. now rewrite filter_In, negb_true_iff. Qed.

  Lemma filter_without f p l :
    (forall x, In x l -> same x p = true -> f x = false) -> filter f (without p l) = filter f l.
  Proof.
    induction l as [|x l IH]; simpl; intros H; [easy|].
    destruct (same x p) eqn:E; simpl; rewrite IH by auto; [rewrite H|]; auto.
  Qed.

  Lemma without_perm p l : distinct l -> In p l -> Permutation l (p :: without p l).
  Proof.
    intros Hl (a & b & ->)%in_split. unfold distinct in Hl. rewrite map_app in Hl.
    apply NoDup_remove_2 in Hl. rewrite <- map_app in Hl.
    unfold without. rewrite filter_app. simpl. rewrite same_refl. simpl.
    rewrite <- filter_app, filter_all; [perm|].
    intros x Hx. apply negb_true_iff, Nat.eqb_neq. intros E.
    apply Hl. rewrite <- E. now apply in_map.
  Qed.
End Items.

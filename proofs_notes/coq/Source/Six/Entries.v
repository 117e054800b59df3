(** What Python's lists and dictionaries do to A, rep and R, whose points are distinct. *)

From KCenter Require Export Source.Requests Six.Runs.
From KCenter Require Export Six.Model.

Lemma filter_map {T U} (f : T -> U) wanted l :
  filter wanted (map f l) = map f (filter (fun x => wanted (f x)) l).
Proof. induction l as [|x l IH]; simpl; [easy|]. rewrite IH. now destruct wanted. Qed.

Section Entries.
  Context {X : Type}.
  Implicit Types (x y p : item X) (xs : list (item X)) (es : list (entry X)) (s : sets X).

  Definition unique xs : Prop := NoDup (map serial xs).
  Definition new_to xs x : Prop := ~ In (serial x) (map serial xs).
  Definition except x xs := filter (fun y => negb (same y x)) xs.
  Definition pair_of (a : entry X) := (attractor a, rep a).
  Definition tidy s : Prop := unique (map attractor (A s)) /\ unique (R s).

  Lemma same_self x : same x x = true.
  Proof. apply Nat.eqb_refl. Qed.

  Lemma new_differs xs x y : new_to xs x -> In y xs -> same y x = false /\ same x y = false.
  Proof. intros H Hy%(in_map serial). split; apply Nat.eqb_neq; intros E; apply H; congruence. Qed.

  Lemma new_incl xs ys x : incl xs ys -> new_to ys x -> new_to xs x.
  Proof. intros I H Hx. now apply H, (incl_map serial I). Qed.

  Lemma unique_incl xs ys : unique ys -> incl xs ys -> NoDup xs -> unique xs.
  Proof.
    intros U I N. induction N as [|x xs Hx _ IH]; constructor; apply incl_cons_inv in I as [? I].
    - intros (y & E & Hy)%in_map_iff. apply (NoDup_map_inj _ _ _ _ U) in E as ->; auto.
    - now apply IH.
  Qed.

  Lemma unique_middle xs x ys : unique (xs ++ x :: ys) -> new_to (xs ++ ys) x /\ unique (xs ++ ys).
  Proof. unfold unique, new_to. rewrite !map_app. now intros ?%NoDup_remove. Qed.

  Lemma unique_filter (f : entry X -> item X) wanted es :
    unique (map f es) -> unique (map f (filter wanted es)).
  Proof. unfold unique. rewrite !map_map. apply NoDup_map_filter. Qed.

  Lemma shape_tidy nearness seen s : (forall a : X, nearness a a = true) ->
    shape nearness seen s ->
    tidy s /\ unique (map rep (A s)).
  Proof.
    intros Hrefl S. repeat split; apply (unique_incl _ seen); try apply S.
    - intros ? (a & <- & ?)%in_map_iff. now apply (A_seen _ _ _ S).
    - now apply (A_distinct nearness Hrefl seen).
    - intros ? (a & <- & ?)%in_map_iff. now apply (R_seen _ _ _ S), (rep_in_R _ _ _ S).
  Qed.

  (** * Lists and ordered sets *)

  Lemma except_new xs x : new_to xs x -> except x xs = xs.
  Proof.
    intros H. destruct (filter_all_or_not (fun y => negb (same y x)) xs) as [|(y & Hy & E & _)];
      [easy | now rewrite (proj1 (new_differs _ _ _ H Hy)) in E].
  Qed.

  Lemma except_middle xs x ys : unique (xs ++ x :: ys) -> except x (xs ++ x :: ys) = xs ++ ys.
  Proof.
    intros [<-%except_new _]%unique_middle. unfold except. rewrite !filter_app. simpl.
    now rewrite same_self.
  Qed.

  Lemma keys_set_new xs x : new_to xs x -> keys_set xs x = xs ++ [x].
  Proof.
    intros H. unfold keys_set. destruct (has xs x) eqn:E; [|easy].
    apply existsb_exists in E as (y & Hy & E). now rewrite (proj2 (new_differs _ _ _ H Hy)) in E.
  Qed.

  Lemma keys_del_in xs x : In x xs -> keys_del xs x = Some (except x xs).
  Proof.
    intros H. unfold keys_del, has. rewrite (proj2 (existsb_exists _ _)); eauto using same_self.
  Qed.

  Lemma list_remove_in xs x : unique xs -> In x xs -> list_remove xs x = Some (except x xs).
  Proof.
    induction xs as [|y xs IH]; [easy|]. intros [Hy U]%NoDup_cons_iff [->|H]; simpl.
    - now rewrite same_self, except_new.
    - now rewrite (proj2 (new_differs _ _ _ Hy H)), IH.
  Qed.

  (** * The dictionary rep *)

  Lemma dict_get_entry es a : unique (map attractor es) -> In a es ->
    dict_get (map pair_of es) (attractor a) = Some (rep a).
  Proof.
    induction es as [|b es IH]; [easy|]. intros [Hb U]%NoDup_cons_iff [->|H]; simpl.
    - now rewrite same_self.
    - now rewrite (proj2 (new_differs _ _ _ Hb (in_map _ _ _ H))), IH.
  Qed.

  Lemma dict_set_new es x p : new_to (map attractor es) x ->
    dict_set (map pair_of es) x p = map pair_of (es ++ [Entry x p]).
  Proof.
    induction es as [|b es IH]; [easy|]. intros H. simpl.
    rewrite (proj1 (new_differs _ _ _ H (in_eq _ _))), IH; [easy|]. intros ?. apply H. now right.
  Qed.

  Lemma dict_of_entries es : unique (map attractor es) -> dict_of (map pair_of es) = map pair_of es.
  Proof.
    unfold dict_of. induction es as [|[x p] es IH] using rev_ind; [easy|].
    rewrite !map_app at 1. intros [H U]%unique_middle. rewrite app_nil_r in *.
    rewrite fold_left_app, IH by easy. simpl. now rewrite dict_set_new, ?map_app.
  Qed.

  Lemma dict_set_entry s a p : unique (map attractor (A s)) -> unique (map rep (A s)) ->
    In a (A s) -> dict_set (map pair_of (A s)) (attractor a) p =
        map pair_of (A (replace_rep a p s)).
  Proof.
    simpl. induction (A s) as [|b es IH]; [easy|].
    intros [Hb U]%NoDup_cons_iff [Hrep U']%NoDup_cons_iff [->|H]; simpl.
    - rewrite !same_self, map_map. f_equal. apply map_ext_in. intros b H.
      now rewrite (proj1 (new_differs _ _ _ Hrep (in_map _ _ _ H))).
    - now rewrite (proj2 (new_differs _ _ _ Hb (in_map _ _ _ H))),
        (proj2 (new_differs _ _ _ Hrep (in_map _ _ _ H))), IH.
  Qed.

  Lemma dict_del_entry es a : unique (map attractor es) -> In a es ->
    dict_del (map pair_of es) (attractor a) =
    Some (map pair_of (filter (fun b => negb (same (attractor b) (attractor a))) es)).
  Proof. intros. unfold dict_del. now rewrite dict_get_entry, filter_map. Qed.

  Lemma orphan_has s x : orphan s x = negb (has (map snd (map pair_of (A s))) x).
  Proof.
    unfold orphan. f_equal. induction (A s) as [|a es IH]; [easy|]. simpl. f_equal; [|easy].
    apply Nat.eqb_sym.
  Qed.

  (** * `min` *)

  Lemma best_soonest {T} (f : item X -> T) beats es :
    (forall x y, beats (f x) (f y) = earlier (t_del x) (t_del y)) ->
    best beats (map f (map attractor es)) = option_map f (soonest es).
  Proof.
    intros H. destruct es as [|a es]; [easy|]. simpl. generalize (attractor a).
    induction es as [|b es IH]; intros x; [easy|]. simpl. rewrite H.
    destruct (earlier (t_del (attractor b)) (t_del x)) eqn:E; rewrite IH;
      (destruct (soonest es) as [y|]; [|now rewrite E]);
      destruct (earlier (t_del y) (t_del (attractor b))) eqn:?; rewrite ?E; try easy;
      destruct (earlier (t_del y) (t_del x)) eqn:?; try easy; exfalso; times.
  Qed.
End Entries.

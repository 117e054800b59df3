(** The invariant of Lemma 3.2, and what it says about a single point.

    Each point is with the first center in reach. So the list of centers alone decides which
    centers a point is [tried] against, who its [owner] is, and whether it is [persistent].
    Later files follow a point by watching that list, and never look inside the sets. *)

From KCenter Require Export Two.Sums.
Export Two.

Notation centers := (map center).
Notation contents := (flat_map members).

Section Placement.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Implicit Types (x c : item X) (A B u : list (item X)) (cs : list (cluster X)) (g : sets X).
  Notation reaches := (reaches near).

  Definition owner A x : option (item X) := find (fun c => reaches c x) A.

  Fixpoint tried A x : list (item X) :=
    match A with [] => [] | c :: A => c :: if reaches c x then [] else tried A x end.

  Definition far A x : bool := if owner A x then false else true.

  Definition persistent A x : bool :=
    match owner A x with Some c => precedes c x | None => false end.

  Lemma far_cons c A x : far (c :: A) x = negb (reaches c x) && far A x.
  Proof. unfold far; simpl. now destruct (reaches c x). Qed.

  Lemma far_iff A x : far A x = true <-> forall c, In c A -> reaches c x = false.
  Proof.
    induction A as [|c A IH]; [easy|]. rewrite far_cons, andb_true_iff, negb_true_iff, IH.
    simpl. intuition; subst; auto.
  Qed.

  Lemma owner_app A B x : owner (A ++ B) x = if far A x then owner B x else owner A x.
  Proof. unfold far. induction A as [|c A]; simpl; [easy|]. now destruct (reaches c x). Qed.

  Lemma tried_app A B x : tried (A ++ B) x = if far A x then A ++ tried B x else tried A x.
  Proof.
    induction A as [|c A IH]; [easy|]. rewrite far_cons. simpl. rewrite IH.
    now destruct (reaches c x), (far A x).
  Qed.

  Lemma far_app A B x : far (A ++ B) x = far A x && far B x.
  Proof. unfold far at 1. rewrite owner_app. unfold far. now destruct (owner A x). Qed.

  Lemma persistent_app A B x :
    persistent (A ++ B) x = if far A x then persistent B x else persistent A x.
  Proof. unfold persistent. rewrite owner_app. now destruct (far A x). Qed.

  Lemma persistent_cons c A x :
    persistent (c :: A) x = if reaches c x then precedes c x else persistent A x.
  Proof. unfold persistent; simpl. now destruct (reaches c x). Qed.

  Lemma far_vanishes A x : far A x = true -> persistent A x = false.
  Proof. unfold far, persistent. now destruct (owner A x). Qed.

  Lemma tried_length A x : length (tried A x) <= length A.
  Proof. induction A as [|c A]; simpl; [|destruct (reaches c x); simpl]; lia. Qed.

  (** x cannot tell the centers A from the centers B. *)
  Definition unmoved A B x : Prop := tried B x = tried A x /\ owner B x = owner A x.

  (** * The invariant *)

  Fixpoint placed cs u : Prop :=
    match cs with
    | [] => True
    | own :: cs =>
        In (center own) (members own) /\
        (forall x, In x (members own) -> reaches (center own) x = true) /\
        (forall x, In x (contents cs ++ u) -> reaches (center own) x = false) /\
        placed cs u
    end.

  (** g is in order, as the last part of a structure that has [ahead] more clusters. *)
  Definition fits (ahead : nat) g : Prop :=
    placed (D g) (U g) /\ ahead + length (D g) <= k /\ (U g <> [] -> ahead + length (D g) = k).

  Lemma placed_app front back u :
    placed (front ++ back) u <-> placed front (contents back ++ u) /\ placed back u.
  Proof.
    induction front as [|own front IH]; simpl; [tauto|].
    rewrite IH, flat_map_app, <- app_assoc. tauto.
  Qed.

  Lemma placed_far cs u x : placed cs u -> In x u -> far (centers cs) x = true.
  Proof.
    induction cs as [|own cs IH]; [easy|]. intros (_ & _ & Hfar & H) Hx. simpl map.
    rewrite far_cons, IH, Hfar; auto with datatypes.
  Qed.

  Lemma placed_near cs u x : placed cs u -> In x (contents cs) -> far (centers cs) x = false.
  Proof.
    induction cs as [|own cs IH]; [easy|]. intros (_ & Hnear & _ & H) [Hx|Hx]%in_app_or;
      simpl map; rewrite far_cons; [now rewrite Hnear | rewrite IH; auto using andb_false_r].
  Qed.

  Lemma placed_others cs u u' :
    placed cs u -> (forall x, In x u' -> In x u \/ far (centers cs) x = true) -> placed cs u'.
  Proof.
    induction cs as [|own cs IH]; [easy|]. intros (Hown & Hnear & Hfar & H) Hu.
    setoid_rewrite far_iff in Hu. simpl in *. repeat split; auto.
    - intros x [Hx|[Hx|Hx]%Hu]%in_app_or; auto with datatypes.
    - apply IH; auto. intros x [Hx|Hx]%Hu; auto. right. apply far_iff; auto.
  Qed.

  Lemma placed_centers cs u : placed cs u -> incl (centers cs) (contents cs).
  Proof.
    induction cs as [|own cs IH]; [easy|].
    intros (H & _ & _ & Hcs) x [<-|Hx]; apply in_or_app; auto.
    right. now apply IH.
  Qed.

  Lemma points_app front cs u :
    points (Sets (front ++ cs) u) = contents front ++ points (Sets cs u).
  Proof. unfold points; simpl. now rewrite flat_map_app, app_assoc. Qed.

  Lemma fits_split n front cs u : fits n (Sets (front ++ cs) u) <->
    placed front (points (Sets cs u)) /\ fits (n + length front) (Sets cs u).
  Proof. unfold fits, points; simpl. rewrite placed_app, app_length, Nat.add_assoc. tauto. Qed.

  (** * The sets P_i and V_i, read from the centers *)

  Lemma select (f : bool -> bool) cs u : placed cs u ->
    filter (fun x => f (persistent (centers cs) x)) (contents cs ++ u) =
    flat_map (fun own => filter (fun x => f (precedes (center own) x)) (members own)) cs ++
    filter (fun _ => f false) u.
  Proof.
    induction cs as [|own cs IH]; [easy|]. intros (_ & Hnear & Hfar & H). simpl.
    rewrite <- !app_assoc, filter_app, <- IH by easy.
    f_equal; apply filter_ext_in; intros x Hx; rewrite persistent_cons;
      [now rewrite Hnear | now rewrite Hfar].
  Qed.

  Lemma select_later (f : bool -> bool) front back u : placed (front ++ back) u ->
    filter (fun x => far (centers front) x && f (persistent (centers (front ++ back)) x))
           (points (Sets (front ++ back) u)) =
    filter (fun x => f (persistent (centers back) x)) (contents back ++ u).
  Proof.
    intros [H _]%placed_app. rewrite points_app, filter_app, filter_none.
    - apply filter_ext_in. intros x Hx. now rewrite map_app, persistent_app, (placed_far _ _ _ H).
    - intros x Hx. now rewrite (placed_near _ _ _ H).
  Qed.

  Lemma later_persistent front back u : placed (front ++ back) u ->
    filter (fun x => far (centers front) x && persistent (centers (front ++ back)) x)
           (points (Sets (front ++ back) u)) = flat_map P back.
  Proof.
    intros H. rewrite (select_later (fun b => b)), (select (fun b => b)), (filter_none _ u);
      [apply app_nil_r | easy | now apply placed_app in H | easy].
  Qed.

  Lemma later_vanishing front back u : placed (front ++ back) u ->
    filter (fun x => far (centers front) x && negb (persistent (centers (front ++ back)) x))
           (points (Sets (front ++ back) u)) = vanishing (Sets back u).
  Proof.
    intros H. rewrite (select_later negb), (select negb), (filter_all _ u);
      [easy | easy | now apply placed_app in H | easy].
  Qed.

  Lemma in_vanishing g x : placed (D g) (U g) ->
    In x (vanishing g) <-> In x (points g) /\ persistent (C g) x = false.
  Proof.
    destruct g as [cs u]. intros H. rewrite <- (later_vanishing [] cs u H), filter_In.
    simpl. now rewrite negb_true_iff.
  Qed.

  Lemma unclustered g : placed (D g) (U g) -> filter (far (C g)) (points g) = U g.
  Proof.
    intros H. unfold points. rewrite filter_app, filter_none, filter_all; [easy | |]; intros x.
    - now apply placed_far.
    - now apply placed_near with (U g).
  Qed.
End Placement.

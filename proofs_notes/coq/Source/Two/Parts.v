(** The Cluster objects of one guess, in no order, and the handles that lead to them. In the middle
    of a call they need not be those of D and U. *)

From KCenter Require Export Source.Two.Containers.

Record part (X : Type) := Part { ref : nat; head : option (item X); crowd : list (item X) }.
Arguments Part {X}. Arguments ref {X}. Arguments head {X}. Arguments crowd {X}.

Notation crowds := (flat_map crowd).

(** A cluster of the model, with its reference. *)
Definition part_of {X} (b : nat * cluster X) :=
  Part (fst b) (Some (center (snd b))) (members (snd b)).
Notation parts := (map part_of).
Notation heads bs := (centers (map snd bs)).

Section Parts.
  Context {X : Type}.
  Implicit Types (x : item X) (m : list (item X)) (ps qs : list (part X)).
  Implicit Types h : heap (@py_Cluster X).

  Definition lasting (c : option (item X)) x : bool :=
    match c with Some c => precedes c x | None => false end.

  Definition object c m : py_Cluster :=
    mk_Cluster c m (len (filter (lasting c) m)) (len (filter (fun x => negb (lasting c x)) m)).

  Lemma object_waiting m : object None m = mk_Cluster None m 0 (len m).
  Proof. unfold object. now rewrite filter_none, filter_all. Qed.

  Definition handles ps := flat_map (fun p => map (fun x => (x, ref p)) (crowd p)) ps.

  Lemma handles_keys ps : map fst (handles ps) = crowds ps.
  Proof.
    induction ps as [|p ps IH]; [easy|]. simpl. now rewrite map_app, map_map, map_id, IH.
  Qed.

  Lemma crowds_parts (bs : list (nat * cluster X)) : crowds (parts bs) = contents (map snd bs).
  Proof. induction bs; simpl; congruence. Qed.

  (** * Taking a point out *)

  (** Once x is taken out of the part that holds it, if one does, ps becomes qs. *)
  Definition leaves x ps qs : Prop :=
    absent x (crowds ps) /\ Permutation ps qs \/
    exists a c m rest, In x m /\ Permutation ps (Part a c m :: rest) /\
                       Permutation (Part a c (without x m) :: rest) qs.

  Lemma leaves_none x ps : absent x (crowds ps) -> leaves x ps ps.
  Proof. now left. Qed.

  Lemma leaves_first x a c m ps :
    In x m -> leaves x (Part a c m :: ps) (Part a c (without x m) :: ps).
  Proof. right. now exists a, c, m, ps. Qed.

  Lemma leaves_perm {x ps qs qs'} : leaves x ps qs -> Permutation qs qs' -> leaves x ps qs'.
  Proof. unfold leaves. intros H E. now setoid_rewrite <- E. Qed.

  Lemma leaves_empty x a c ps qs :
    leaves x ps qs -> leaves x (Part a c [] :: ps) (Part a c [] :: qs).
  Proof.
    intros [[]|(b & e & m & rest & ? & E & E')]; [left; auto | right].
    exists b, e, m, (Part a c [] :: rest). rewrite E, <- E'. repeat split; [easy | perm..].
  Qed.

  Definition take x := map (fun p => Part (ref p) (head p) (without x (crowd p))).

  Lemma take_crowds x ps : crowds (take x ps) = without x (crowds ps).
  Proof. induction ps as [|p ps IH]; [easy|]. simpl. rewrite IH. symmetry. apply filter_app. Qed.

  Lemma take_absent x ps : absent x (crowds ps) -> take x ps = ps.
  Proof.
    induction ps as [|[] ps IH]; [easy|]. simpl. intros [H ?]%absent_app.
    now rewrite IH, without_absent.
  Qed.

  Lemma leaves_take x ps qs :
    distinct (crowds ps) -> In x (crowds ps) -> leaves x (ps ++ qs) (take x ps ++ qs).
  Proof.
    intros H ([a c m] & (front & back & ->)%in_split & Hx)%in_flat_map. right.
    exists a, c, m, (front ++ back ++ qs). split; [easy|]. split; [perm|].
    apply in_split in Hx as (m1 & m2 & E). simpl in E.
    rewrite flat_map_app in H. simpl in H. rewrite E, <- app_assoc, app_assoc in H.
    apply distinct_middle in H as [[? _]%absent_app [_ ?]%absent_app].
    unfold take. rewrite map_app. cbn [map ref head crowd]. fold (take x).
    rewrite !take_absent by easy. perm.
  Qed.

  (** * The parts in the heap. The objects [kept] belong to others, and are as they were in h0. *)

  Variables (h0 : heap (@py_Cluster X)) (kept : list nat).

  Record stored h (home : list (item X * nat)) ps : Prop := {
    stored_apart : NoDup (map ref ps ++ kept);
    stored_bound : forall a, In a (map ref ps ++ kept) -> a < allocated h;
    stored_kept : forall a, In a kept -> at_ h a = at_ h0 a;
    stored_object : forall p, In p ps -> at_ h (ref p) = object (head p) (crowd p);
    stored_home : Permutation home (handles ps);
    stored_distinct : distinct (crowds ps)
  }.

  Lemma stored_perm {h home ps qs} : Permutation ps qs -> stored h home ps -> stored h home qs.
  Proof.
    intros E [? ? ? ? ? H]. split; unfold handles; try (setoid_rewrite <- E); auto.
    revert H. apply distinct_perm. now rewrite E.
  Qed.

  Lemma stored_drop h home ps qs : crowds ps = [] -> stored h home (ps ++ qs) -> stored h home qs.
  Proof.
    induction ps as [|[a c [|]] ps IH]; try easy. intros E [H ? ? ? ? ?]. apply (IH E).
    apply NoDup_cons_iff in H as []. split; simpl in *; auto.
  Qed.

  Lemma stored_allocate h home ps c : stored h home ps ->
    stored (allocate (mk_Cluster c [] 0 0) h) home (Part (allocated h) c [] :: ps).
  Proof.
    intros [? Hbound ? ? ? ?].
    assert (Hold : forall a, In a (map ref ps ++ kept) -> a <> allocated h)
      by (intros a ?%Hbound; lia).
    split; auto.
    - constructor; [now intros ?%Hold | easy].
    - rewrite allocated_allocate. intros a [<-|?%Hbound]; cbn [ref]; lia.
    - intros a Ha. rewrite at_allocate_other; auto with datatypes.
    - intros p [<-|Hp]; [apply at_allocate|].
      rewrite at_allocate_other; auto using in_map with datatypes.
  Qed.

  Lemma stored_change {h home a c m ps} h' home' m' :
    stored h home (Part a c m :: ps) -> changed a (object c m') h h' ->
    Permutation home' (handles (Part a c m' :: ps)) -> distinct (m' ++ crowds ps) ->
    stored h' home' (Part a c m' :: ps).
  Proof.
    intros [Hapart ? ? ? _ _] (E & ? & Hrest) ? ?.
    assert (Hold : forall b, In b (map ref ps ++ kept) -> b <> a).
    { apply NoDup_cons_iff in Hapart as []. now intros b Hb ->. }
    split; auto; [now rewrite E | |].
    - intros b Hb. rewrite Hrest; auto with datatypes.
    - intros p [<-|Hp]; [easy|]. rewrite Hrest; auto using in_map with datatypes.
  Qed.

  Lemma stored_keys {h home ps} : stored h home ps -> Permutation (crowds ps) (map fst home).
  Proof. intros H. now rewrite (stored_home _ _ _ H), handles_keys. Qed.

  Lemma stored_handle {h home ps} p x : stored h home ps -> In p ps -> In x (crowd p) ->
    dict_get home x = Some (ref p) /\
    exists home', dict_del home x = Some home' /\ Permutation home ((x, ref p) :: home').
  Proof.
    intros H Hp Hx. apply dict_present; [apply (distinct_perm (stored_keys H)), H|].
    rewrite (stored_home _ _ _ H). apply in_flat_map. exists p. split; [easy|].
    now apply (in_map (fun x => (x, ref p))).
  Qed.
End Parts.

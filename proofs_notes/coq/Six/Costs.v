(** What one call costs, in terms of the sizes that it finds. No invariant is needed. *)

From KCenter Require Export Six.Shape.

Section OneGuess.
  Context {X : Type} (near : X -> X -> bool) (k : nat) (drops_ties : bool).
  Implicit Types (p q : item X) (g : sets X) (C : list (item X)).

  (** A point that leaves R costs one move, and nothing later in the call. *)
  Lemma remove_expired_cost t g :
    let (rest, w) := remove_expired t g in
    operations w + length (R rest) = size g + length (R g) /\ distance_calls w = 0 /\
    length (A rest) <= length (A g) /\ length (R rest) <= length (R g).
  Proof.
    pose proof (filter_length_le (outlives t) (R g)).
    repeat split; try apply filter_length_le. unfold operations. simpl. lia.
  Qed.

  Lemma evict_cost g :
    let (rest, w) := evict k g in
    operations w <= length (A g) + 1 /\ distance_calls w = 0 /\ size rest <= size g.
  Proof.
    unfold evict, operations, size. destruct (_ =? _); [destruct soonest as [b|]|]; simpl; try lia.
    pose proof (filter_length_le (fun a => negb (same (attractor a) b)) (A g)). lia.
  Qed.

  Lemma cleanup_cost g :
    let (_, w) := cleanup k drops_ties g in operations w <= 2 * size g + 2 /\ distance_calls w = 0.
  Proof.
    unfold cleanup. pose proof (evict_cost g) as H. pose proof (evict_R k g) as E.
    destruct (evict k g) as [rest v]. unfold prune, size, operations in *. simpl in E.
    rewrite <- E in *.
    destruct (_ =? _); [destruct soonest|]; simpl; lia.
  Qed.

  Lemma receive_cost p g :
    let '(_, w, cleaning) := receive near k drops_ties p g in
    operations w + operations cleaning <= 3 * length (A g) + 2 * length (R g) + 8 /\
    distance_calls w + distance_calls cleaning = length (A g).
  Proof.
    unfold receive. set (E := filter _ (A g)).
    assert (L : length E <= length (A g)) by apply filter_length_le. destruct E.
    - pose proof (cleanup_cost (add_attractor p g)) as H. destruct cleanup.
      unfold size, operations in *. simpl in *. rewrite !app_length in H. simpl in H. lia.
    - destruct filter; unfold operations; simpl in *; lia.
  Qed.

  Lemma served_cost q C :
    let (_, w) := served near q C in operations w <= length C /\ distance_calls w <= length C.
  Proof.
    unfold operations. induction C as [|c C IH]; simpl; [lia|].
    destruct near; [|destruct served]; simpl; lia.
  Qed.

  Lemma greedy_cost rest : forall C, length C <= k ->
    let (_, w) := greedy near k C rest in
    operations w <= (k + 1) * length rest /\ distance_calls w <= k * length rest.
  Proof.
    induction rest as [|q rest IH]; intros C L; [cbn; lia|]. cbn [greedy].
    pose proof (served_cost q C). destruct served as [found v].
    set (C' := if found then C else _). specialize (IH C').
    destruct (Nat.ltb_spec k (length C')); [|destruct greedy]; unfold operations in *; simpl; lia.
  Qed.

  Lemma attempt_cost g :
    let (_, w) := attempt near k g in
    operations w <= (k + 1) * length (R g) /\ distance_calls w <= k * length (R g).
  Proof. unfold attempt. destruct (_ <? _); [cbn | apply greedy_cost; simpl]; lia. Qed.
End OneGuess.

Section AllGuesses.
  Context {X G : Type} (within : G -> X -> X -> bool) (k : nat) (drops_ties : bool).
  Implicit Types (s : state X G).

  Lemma stored_cons gamma g s : stored ((gamma, g) :: s) = size g + stored s.
  Proof. reflexivity. Qed.

  Lemma stored_bound s bound :
    (forall gamma g, In (gamma, g) s -> size g <= bound) -> stored s <= length s * bound.
  Proof.
    induction s as [|[gamma g] s IH]; intros H; [easy|]. rewrite stored_cons.
    apply Nat.add_le_mono; [eapply H | apply IH; intros; eapply H]; simpl; eauto.
  Qed.

  Lemma update_cost p s (w := work (snd (update within k drops_ties p s))) :
    (forall gamma g, In (gamma, g) s -> length (A g) <= k + 1) ->
    operations w <= 4 * stored s + 9 * length s /\ distance_calls w <= length s * (k + 1).
  Proof.
    subst w. induction s as [|[gamma g] s IH]; intros H; [easy|]. rewrite stored_cons. cbn [update].
    pose proof (remove_expired_cost (t_arr p) g). destruct remove_expired as [rest v].
    pose proof (receive_cost (within gamma) k drops_ties p rest).
    destruct receive as [[? w] cleaning].
    destruct IH; [intros; eapply H; simpl; eauto|]. specialize (H _ _ (or_introl eq_refl)).
    destruct update. unfold work, operations, size in *. simpl in *. lia.
  Qed.

  Lemma work_app (cost : tally -> nat) (b c : bill (G := G)) :
    cost no_work = 0 -> (forall v w, cost (v +++ w) = cost v + cost w) ->
    cost (work (b ++ c)) = cost (work b) + cost (work c).
  Proof. intros Hzero Hadd. unfold work. induction b; simpl; rewrite ?Hadd; lia. Qed.

  Definition representatives s : nat := list_sum (map (fun '(_, g) => length (R g)) s).

  Lemma expire_cost t s :
    let (rest, b) := expire t s in
    operations (work b) + (k + 1) * representatives rest <= (k + 2) * stored s + length s /\
    distance_calls (work b) = 0 /\ length rest = length s.
  Proof.
    induction s as [|[gamma g] s IH]; [cbn; lia|]. rewrite stored_cons. cbn [expire].
    pose proof (remove_expired_cost t g) as H. destruct remove_expired as [rest v], expire.
    assert (k * length (R rest) <= k * length (R g)) by (apply Nat.mul_le_mono_l, H).
    unfold work, operations, size, representatives in *. simpl in *. lia.
  Qed.

  Lemma search_cost s :
    let (_, b) := search within k s in
    operations (work b) <= (k + 1) * representatives s + length s /\
    distance_calls (work b) <= k * representatives s.
  Proof.
    induction s as [|[gamma g] s IH]; [cbn; lia|]. cbn [search].
    pose proof (attempt_cost (within gamma) k g). destruct attempt as [[] w], search;
      unfold work, operations, representatives in *; simpl in *; lia.
  Qed.

  Lemma query_cost t s bound (w := work (snd (query within k t s))) :
    (forall gamma g, In (gamma, g) (fst (fst (query within k t s))) -> length (R g) <= bound) ->
    operations w <= (k + 2) * stored s + 2 * length s /\ distance_calls w <= length s * (k * bound).
  Proof.
    subst w. unfold query. pose proof (expire_cost t s) as E. destruct expire as [rest b].
    pose proof (search_cost rest). destruct search. cbn [fst snd]. intros Hbound.
    rewrite (work_app operations), (work_app distance_calls); auto using operations_add.
    enough (representatives rest <= length rest * bound) as L%(Nat.mul_le_mono_l _ _ k)
      by (destruct E as (? & ? & E); rewrite E in *; lia).
    clear - Hbound. induction rest as [|[gamma g] rest IH]; [easy|].
    apply Nat.add_le_mono; [eapply Hbound | apply IH; intros; eapply Hbound]; simpl; eauto.
  Qed.
End AllGuesses.

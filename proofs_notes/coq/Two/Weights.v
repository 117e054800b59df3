(** Three weights of a point, which pay for all the work that is not O(k) per call.

    - Being persistent weighs 1. It pays for the one Reclustering that can end it.
    - The [credit] of a persistent point is the number of places for a center after its own. It
      pays for the distances of line 3.7.
    - The [budget] bounds the center deletions that Lemma 3.7 may yet charge to the point. For a
      vanishing point these are its [threats], the centers up to its own that die before it, and
      then its own deletion.

    New centers are the longest-lived of the points that they serve, so they threaten none. *)

From KCenter Require Export Two.Placement.

Section Weights.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Implicit Types (p x c : item X) (A B N : list (item X)) (g : sets X).
  Notation far := (far near).
  Notation tried := (tried near).
  Notation persistent := (persistent near).

  Definition threats A x : nat := length (filter (fun c => precedes c x) (tried A x)).

  Definition persistence A x : nat := Nat.b2n (persistent A x).
  Definition credit A x : nat := if persistent A x then k - length (tried A x) else 0.
  Definition budget A x : nat := 1 + if persistent A x then k else threats A x.

  Definition weigh (weight : list (item X) -> item X -> nat) g : nat :=
    sum (weight (C g)) (points g).

  (** x weighs no more under the centers B than under the centers A. *)
  Definition lighter A B x : Prop :=
    persistence B x <= persistence A x /\ credit B x <= credit A x /\ budget B x <= budget A x.

  Lemma threats_le A x : threats A x <= length A.
  Proof. etransitivity; [apply filter_length_le | apply tried_length]. Qed.

  Lemma threats_cons c A x :
    threats (c :: A) x = Nat.b2n (precedes c x) + if reaches near c x then 0 else threats A x.
  Proof. unfold threats; simpl. now destruct (precedes c x), (reaches near c x). Qed.

  Lemma threats_app A B x :
    threats (A ++ B) x = threats A x + if far A x then threats B x else 0.
  Proof.
    induction A as [|c A IH]; [easy|]. simpl app. rewrite !threats_cons, far_cons, IH.
    destruct (reaches near c x); simpl; lia.
  Qed.

  Lemma unthreatened_vanishes A x : threats A x = 0 -> persistent A x = false.
  Proof.
    induction A as [|c A IH]; [easy|]. rewrite threats_cons, persistent_cons.
    destruct (precedes c x), (reaches near c x); simpl; auto; lia.
  Qed.

  Lemma newcomer_weights A x : 1 <= k -> length A <= k ->
    persistence A x <= 1 /\ credit A x + 1 <= k /\ budget A x <= k + 1.
  Proof.
    intros Hk HA. assert (H := threats_le A x). unfold persistence, credit, budget.
    destruct (persistent A x) eqn:E; simpl; [|lia]. destruct A; [easy | simpl; lia].
  Qed.

  Lemma lighter_refl A x : lighter A A x.
  Proof. now unfold lighter. Qed.

  Lemma unmoved_lighter A B x : unmoved near A B x -> lighter A B x.
  Proof.
    unfold lighter, persistence, credit, budget, threats, Placement.persistent. now intros [-> ->].
  Qed.

  Lemma replace_lighter A B N x : length A <= k ->
    (far A x = true -> threats N x = 0) -> lighter (A ++ B) (A ++ N) x.
  Proof.
    intros HA HN. assert (H := threats_le A x). unfold lighter, persistence, credit, budget.
    rewrite !persistent_app, !tried_app, !threats_app. destruct (far A x); [|easy].
    rewrite (unthreatened_vanishes N), HN by auto. destruct (persistent B x); simpl; lia.
  Qed.

  (** * The death of a center p, between the centers A and B. B becomes N. *)

  Section Death.
    Variables (A B N : list (item X)) (p x : item X).
    Let old := A ++ p :: B.
    Let new := A ++ N.

    (** x is in the cluster of p or after it, and vanishing or persistent; x has to move. *)
    Definition charged : nat := Nat.b2n (far A x && negb (persistent old x)).
    Definition renamed : nat := Nat.b2n (far A x && persistent old x).
    Definition orphaned : nat := Nat.b2n (far A x && reaches near p x).

    Lemma death_weights :
      precedes p x = true -> length A + 1 + length B <= k -> length A + 1 + length N <= k ->
      (far A x = true -> reaches near p x = false -> unmoved near B N x) ->
      persistence new x <= persistence old x /\
      budget new x + charged <= budget old x /\
      credit new x + orphaned * length (tried N x) <= credit old x + renamed /\
      Nat.b2n (far new x) + persistence new x <= charged + persistence old x /\
      orphaned <= renamed.
    Proof.
      intros Hp HB HN Hunmoved.
      pose proof (threats_le A x); pose proof (threats_le N x); pose proof (tried_length near N x).
      assert (Hfar := far_vanishes near N x).
      unfold persistence, credit, budget, charged, renamed, orphaned, old, new.
      rewrite !persistent_app, !tried_app, !threats_app, far_app, persistent_cons, threats_cons, Hp.
      destruct (far A x); [|simpl; lia]. simpl tried. rewrite !app_length.
      destruct (reaches near p x).
      - destruct (far N x); [rewrite Hfar by easy | destruct (persistent N x)]; simpl; lia.
      - destruct Hunmoved as [Htried Howner]; auto.
        replace (persistent B x) with (persistent N x)
          by (unfold Placement.persistent; now rewrite Howner).
        unfold threats in *. rewrite <- Htried.
        destruct (far N x); [rewrite Hfar by easy | destruct (persistent N x)]; simpl; lia.
    Qed.
  End Death.

  (** * Whole structures *)

  (** g' holds the points of g, and none has gained weight. *)
  Definition eased g g' : Prop :=
    Permutation (points g') (points g) /\ forall x, In x (points g) -> lighter (C g) (C g') x.

  Lemma eased_refl g : eased g g.
  Proof. split; auto using lighter_refl. Qed.

  Lemma lighter_sums A B l : (forall x, In x l -> lighter A B x) ->
    sum (persistence B) l <= sum (persistence A) l /\
    sum (credit B) l <= sum (credit A) l /\ sum (budget B) l <= sum (budget A) l.
  Proof. intros H. repeat split; apply sum_le; apply H. Qed.

  Lemma eased_weights g g' : eased g g' ->
    weigh persistence g' <= weigh persistence g /\
    weigh credit g' <= weigh credit g /\ weigh budget g' <= weigh budget g.
  Proof. intros [Hperm H]. unfold weigh. rewrite !(sum_perm _ Hperm). now apply lighter_sums. Qed.

  Lemma weigh_persistence g :
    placed near (D g) (U g) -> weigh persistence g = length (flat_map P (D g)).
  Proof. intros H. rewrite <- (later_persistent near [] _ _ H). apply sum_count. Qed.
End Weights.

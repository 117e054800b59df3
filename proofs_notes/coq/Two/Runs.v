(** Algorithm 1 gives every guess the same legal history, since Q holds the active points in the
    order of their deletion. Each point in Q holds the cost of its pop. *)

From Coq Require Export Sorted.
From KCenter Require Export Two.Histories.

Section Queue.
  Context {X : Type}.
  Implicit Types (p : item X) (queue : list (item X)).

  Definition ordered queue : Prop := StronglySorted (fun p q => precedes p q = true) queue.

  Lemma push_perm p queue : Permutation (push p queue) (p :: queue).
  Proof.
    induction queue as [|q queue IH]; simpl; [easy|].
    destruct (precedes q p); [rewrite IH; perm | easy].
  Qed.

  Lemma push_ordered p queue :
    ordered queue -> (forall q, In q queue -> serial q < serial p) -> ordered (push p queue).
  Proof.
    induction 1 as [|q queue Hqueue IH Hq]; simpl; intros Hfresh; [repeat constructor|].
    destruct (precedes q p) eqn:E; constructor.
    - apply IH; auto.
    - rewrite push_perm. now constructor.
    - now constructor.
    - apply precedes_total in E; [|specialize (Hfresh q (or_introl eq_refl)); lia].
      constructor; [easy|]. revert Hq. apply Forall_impl. intros x. now apply precedes_trans.
  Qed.
End Queue.

Lemma bit_length_mono m n : m <= n -> bit_length m <= bit_length n.
Proof.
  intros H. pose proof (Nat.log2_le_mono _ _ H). unfold bit_length.
  destruct (Nat.eqb_spec m 0), (Nat.eqb_spec n 0); lia.
Qed.

Section Runs.
  Context {X G : Type} (within : G -> X -> X -> bool).
  Variables (k : nat) (reclusters : bool) (guesses : list G).
  Notation run := (run within k reclusters guesses).

  Definition replayed (past : list (step X)) : list (G * ledger X) :=
    map (fun gamma => (gamma, replay (within gamma) k reclusters past)) guesses.

  Lemma each_guess_replayed e past :
    each_guess within k reclusters e (replayed past) = replayed (e :: past).
  Proof. apply map_map. Qed.

  Definition consistent (r : state X G) : Prop :=
    Gamma r = replayed (steps r) /\ legal (steps r) /\
    Permutation (Q r) (alive (steps r)) /\ ordered (Q r).

  Lemma expire_spec t queue : forall Γ w past, consistent (State Γ queue w past) ->
    let r := expire within k reclusters t Γ queue w past in
    consistent r /\ alive (steps r) = filter (outlives t) (alive past) /\
    inserts (steps r) = inserts past /\
    forall most, length queue <= most ->
      operations (update_work r) + length (Q r) * bit_length most
        <= operations w + length queue * bit_length most.
  Proof.
    induction queue as [|q queue IH]; intros Γ w past H;
      pose proof H as (HΓ & Hlegal & Hperm & Hordered);
      cbn [expire Gamma Q steps] in *.
    { apply Permutation_nil in Hperm. simpl. now rewrite Hperm. }
    apply StronglySorted_inv in Hordered as [Hordered Hq]. rewrite Forall_forall in Hq.
    destruct (outlives t q) eqn:E.
    - split; [easy|]. split; [|easy]. symmetry. apply filter_all. intros x. rewrite <- Hperm.
      intros [<-|Hx%Hq%precedes_iff]; [easy | destruct Hx as [|[]]; times].
    - assert (Hdelete : legal (Delete q :: past)).
      { simpl. setoid_rewrite <- Hperm. split; [easy|]. split; [now left|].
        intros x [<-|Hx]; [now rewrite same_refl | auto]. }
      edestruct IH as (Hr & Halive & Hinserts & Hwork); [|split; [exact Hr|]].
      { split; [simpl; rewrite HΓ; apply each_guess_replayed|]. split; [easy|]. split; [|easy].
        apply (Permutation_cons_inv (a := q)). cbn [Q steps]. now rewrite <- alive_delete. }
      rewrite Halive. split; [|split; [easy|]].
      + apply filter_without. intros x Hx Hsame.
        destruct Hdelete as (_ & Hq' & _).
        now rewrite (distinct_same _ x q (alive_distinct _ Hlegal) Hx Hq' Hsame).
      + intros most Hmost. pose proof (bit_length_mono _ _ Hmost).
        specialize (Hwork most). count.
  Qed.

  Lemma run_snoc s c : run (s ++ [c]) = update within k reclusters (run s) c.
  Proof. apply fold_left_app. Qed.

  Lemma run_spec s : valid s ->
    consistent (run s) /\ alive (steps (run s)) = active s /\
    inserts (steps (run s)) = length (arrivals s) /\
    forall most, peak s <= most ->
      operations (update_work (run s)) + length (Q (run s)) * bit_length most
        <= 2 * length (arrivals s) * bit_length most + length s.
  Proof.
    induction 1 as [|s c V IH Htime Hp]; [repeat split; simpl; auto; constructor|].
    assert (V' := valid_snoc s c V Htime Hp).
    rewrite run_snoc, peak_snoc, app_length. unfold update.
    destruct IH as (H & Halive & Hinserts & Hwork).
    assert (Hsize : length (Q (run s)) <= peak s).
    { destruct H as (_ & _ & HQ & _). rewrite (Permutation_length HQ), Halive.
      apply active_le_peak. }
    apply (expire_spec (time_of c) (Q (run s)) (Gamma (run s))
      (update_work (run s) +++ entered)) in H.
    cbv zeta in H. rewrite Halive, Hinserts in H.
    set (r := expire _ _ _ _ _ _ _ _) in *. clearbody r.
    destruct H as (H & Halive' & Hinserts' & Hwork'), c as [p|t]; simpl time_of in *.
    - rewrite active_arrive, arrivals_arrive, <- Halive', !app_length by easy.
      destruct H as (HΓ & Hlegal & Hperm & Hordered), (Hp p eq_refl) as [_ Hserial].
      rewrite <- Hinserts' in Hserial. repeat split; cbn [Gamma Q steps update_work]; auto.
      + rewrite HΓ. apply each_guess_replayed.
      + rewrite push_perm, Hperm. simpl; perm.
      + apply push_ordered; [easy|]. intros q. rewrite Hperm, Hserial. now apply alive_serial.
      + simpl; lia.
      + rewrite <- (Permutation_length Hperm), (Permutation_length (push_perm _ _)).
        intros most Hmost. specialize (Hwork most ltac:(lia)). specialize (Hwork' most ltac:(lia)).
        pose proof (bit_length_mono (1 + length (Q r)) most ltac:(count)). count.
    - rewrite active_query, arrivals_query by easy. repeat (split; [assumption|]).
      intros most Hmost. specialize (Hwork most ltac:(lia)).
      specialize (Hwork' most ltac:(lia)). count.
  Qed.

  Lemma run_guesses s : valid s -> Gamma (run s) = replayed (steps (run s)).
  Proof. intros V. apply (run_spec s V). Qed.

  Lemma run_legal s later past : valid s -> steps (run s) = later ++ past -> legal past.
  Proof. intros V E. apply (legal_past later). rewrite <- E. apply (run_spec s V). Qed.

  Lemma run_guess s gamma l : valid s -> In (gamma, l) (Gamma (run s)) ->
    In gamma guesses /\ exists past, l = replay (within gamma) k reclusters past /\
      legal past /\ alive past = active s /\ inserts past = length (arrivals s).
  Proof.
    intros ((-> & ? & _) & ? & ? & _)%run_spec (? & [= -> <-] & ?)%in_map_iff. eauto 6.
  Qed.

  Lemma run_size s : valid s -> length (Gamma (run s)) = length guesses.
  Proof. intros ->%run_guesses. apply map_length. Qed.
End Runs.

(** The work of a run, from a bound for each guess. *)
Lemma all_work_le {X} within k reclusters guesses (s : list (call X)) most bound :
  valid s -> peak s <= most ->
  (forall gamma l, In (gamma, l) (Gamma (run within k reclusters guesses s)) ->
     operations (guess_work l) <= bound) ->
  operations (all_work (run within k reclusters guesses s))
    <= length guesses * bound + 2 * length (arrivals s) * bit_length most + length s.
Proof.
  intros V Hmost H. apply (run_spec within k reclusters guesses s V) in Hmost.
  unfold all_work. rewrite operations_add, <- (run_size within k reclusters guesses s V).
  set (Γ := Gamma _) in *.
  enough (operations (total (map (fun '(_, l) => guess_work l) Γ)) <= length Γ * bound) by lia.
  apply total_bound; [easy | apply operations_add|]. intros [gamma l]. apply H.
Qed.

(** The model of the (2+ε) algorithm, with removal: any active point may be deleted next. *)

From KCenter Require Export Two.Removal Two.Theorems Source.Two.Containers Source.Requests.
Export KCenter.Two.Model.

Section History.
  Context {X : Type} (seen : list (item X)).
  Implicit Types (past : list (step X)) (p : item X).

  Fixpoint possible past : Prop :=
    match past with
    | [] => True
    | Insert p :: past => possible past /\ serial p = inserts past /\ In p seen
    | Delete p :: past => possible past /\ In p (alive past)
    end.

  Lemma possible_tail e past : possible (e :: past) -> possible past.
  Proof. destruct e; now intros []. Qed.

  Lemma possible_plausible {past} : possible past -> plausible past.
  Proof. induction past as [|[p|p] past]; simpl; tauto. Qed.

  Lemma possible_alive past x :
    possible past -> In x (alive past) -> serial x < inserts past /\ In x seen.
  Proof.
    intros H Hx. split; [now apply plausible_serial; [apply possible_plausible|]|]. revert H Hx.
    induction past as [|[p|p] past IH]; simpl; [easy | rewrite in_snoc | rewrite in_without];
      intuition (subst; auto).
  Qed.

  Definition possible_distinct past H := plausible_distinct past (possible_plausible H).
  Definition possible_delete p past H := plausible_delete p past (possible_plausible H).
  Definition possible_sound near k b past Hrefl Hk H :=
    plausible_sound near k Hrefl Hk b past (possible_plausible H).

  Variables (d : X -> X -> R) (k : nat) (b : bool).
  Implicit Types (s : state X R) (rs : list (request X)).

  Definition orderly s : Prop :=
    possible (steps s) /\ Permutation (Q s) (alive (steps s)) /\ ordered (Q s).

  Definition dropped p s : state X R :=
    State (each_guess (within d) k b (Delete p) (Gamma s)) (without p (Q s))
          (update_work s +++ heap_used (length (Q s))) (Delete p :: steps s).
  Definition expired t s := expire (within d) k b t (Gamma s) (Q s) (update_work s) (steps s).
  Definition begun s := State (Gamma s) (Q s) (update_work s +++ entered) (steps s).

  Definition next s (q : request X) : state X R :=
    match q with
    | Arrival p => update (within d) k b s (Arrive p)
    | Advance t | Ask t => expired t (begun s)
    | Remove p => dropped p s
    end.
  Definition model Γ rs := fold_left next rs (start Γ).

  Lemma model_snoc Γ rs q : model Γ (rs ++ [q]) = next (model Γ rs) q.
  Proof. apply fold_left_app. Qed.

  Lemma model_run Γ rs : no_removal rs -> model Γ rs = run (within d) k b Γ (calls rs).
  Proof.
    induction rs as [|q rs IH] using rev_ind; [easy|]. intros H.
    rewrite model_snoc, calls_app, IH by eauto using no_removal_prefix.
    destruct q as [| | |p]; simpl calls; rewrite ?run_snoc; try easy. destruct (H p). member.
  Qed.

  Lemma orderly_distinct s : orderly s -> distinct (Q s).
  Proof. intros (H%possible_distinct & P & _). now apply (distinct_perm (Permutation_sym P)). Qed.

  Lemma orderly_dropped p s : orderly s -> In p (Q s) -> orderly (dropped p s).
  Proof.
    intros O Hp. pose proof O as (H & P & S).
    assert (H' : possible (Delete p :: steps s)) by (split; [|rewrite <- P]; easy).
    split; [easy|]. split; cbn [Q steps dropped].
    - apply (Permutation_cons_inv (a := p)).
      rewrite <- possible_delete, <- without_perm; auto using orderly_distinct.
    - clear - S. induction S as [|x ? ? ? H]; simpl; [constructor|]. destruct negb; [|easy].
      constructor; [easy|]. revert H. apply incl_Forall, incl_filter.
  Qed.

  Lemma without_first s x rest : orderly s -> Q s = x :: rest -> without x (Q s) = rest.
  Proof. intros H%orderly_distinct E. rewrite E in *. now apply (without_middle []). Qed.

  Lemma expired_step t s : orderly s ->
    expired t s = match Q s with
                  | [] => s
                  | x :: _ => if outlives t x then s else expired t (dropped x s)
                  end.
  Proof.
    intros H. pose proof (fun x rest => without_first s x rest H) as E.
    destruct s as [Γ [|x rest] v past]; [easy|]. unfold expired, dropped.
    cbn [Q Gamma steps update_work] in *.
    now rewrite (E x rest).
  Qed.

  Lemma expired_spec t : forall n s, length (Q s) < n -> orderly s ->
    orderly (expired t s) /\ alive (steps (expired t s)) = filter (outlives t) (alive (steps s)) /\
    inserts (steps (expired t s)) = inserts (steps s).
  Proof.
    induction n as [|n IH]; intros s Hn O; [lia|]. rewrite expired_step by easy.
    pose proof O as (H & P & S). destruct (Q s) as [|x rest] eqn:E.
    { apply Permutation_nil in P. now rewrite P. }
    destruct (outlives t x) eqn:Ex.
    - split; [easy|]. split; [|easy]. symmetry. apply filter_all. intros y. rewrite <- P.
      apply StronglySorted_inv in S as [_ S]. rewrite Forall_forall in S.
      intros [<-|Hy%S%precedes_iff]; [easy | destruct Hy as [|[]]; times].
    - destruct (IH (dropped x s)) as (? & -> & ?).
      + cbn [Q dropped]. rewrite (without_first s x rest) by easy. simpl in Hn. lia.
      + apply orderly_dropped; [easy | rewrite E; now left].
      + split; [easy|]. split; [|easy]. apply filter_without. intros y Hy Hsame.
        rewrite (distinct_same _ y x (possible_distinct _ H)); try easy. rewrite <- P. now left.
  Qed.

  (** What a request needs of the state before it. *)
  Definition welcome s (q : request X) : Prop :=
    match q with
    | Arrival p => serial p = inserts (steps s) /\ In p seen
    | Remove p => In p (Q s)
    | _ => True
    end.

  Lemma model_spec Γ rs : allowed rs -> incl (arrivals (calls rs)) seen ->
    orderly (model Γ rs) /\ alive (steps (model Γ rs)) = present rs /\
    inserts (steps (model Γ rs)) = length (arrivals (calls rs)) /\
    forall before q, rs = before ++ [q] -> welcome (model Γ before) q.
  Proof.
    induction rs as [|q rs IH] using rev_ind.
    { repeat split; try constructor. now intros []. }
    intros [V A]. rewrite model_snoc, present_snoc, calls_app, arrivals_app, app_length in *.
    intros [Hseen Hnew]%incl_app_inv. destruct IH as (O & Halive & Hinserts & _); [|easy|].
    { split; [now apply valid_prefix in V|]. intros before p later ->.
      apply (A _ _ (later ++ [q])). now rewrite <- app_assoc. }
    assert (W : welcome (model Γ rs) q).
    { destruct q as [p| | |p]; try easy; simpl.
      - apply valid_snoc_inv in V as (_ & _ & V). rewrite Hinserts.
        split; [now apply V | apply Hnew; now left].
      - rewrite (proj1 (proj2 O)), Halive. now apply (A _ _ []). }
    rewrite <- Halive, <- Hinserts, <- !and_assoc.
    split; [|now intros ? ? [<- <-]%app_inj_tail]. rewrite and_assoc.
    assert (E := fun t => expired_spec t _ (begun (model Γ rs)) (le_n _) O).
    cbn [steps begun] in E. destruct q as [p|t|t|p]; simpl length; rewrite ?Nat.add_0_r;
      [|apply E | apply E | now split; [apply orderly_dropped|]].
    destruct (E (t_arr p)) as ((H & P & S) & <- & Ei), W as [Hserial ?]. rewrite <- Ei in *.
    unfold next, update. fold (expired (t_arr p) (begun (model Γ rs))).
    repeat split; cbn [Q steps]; try easy.
    - rewrite push_perm, P. simpl. perm.
    - apply push_ordered; [easy|]. intros x. rewrite P, Hserial. now apply possible_alive.
    - symmetry. apply Nat.add_1_r.
  Qed.
End History.

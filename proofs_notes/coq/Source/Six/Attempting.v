(** The round of line 8.3: one guess finds centers, or leaves a witness, as in the model. *)

From KCenter Require Export Source.Six.Working.

(** * The pairs of places that the model asks about, in order *)

Section Asked.
  Context {X : Type} (nearness : X -> X -> bool) (k : nat).
  Implicit Types (q : item X) (C rest : list (item X)).

  Fixpoint served_pairs q C : list (X * X) :=
    match C with
    | [] => []
    | c :: C => (place q, place c) :: if nearness (place q) (place c) then [] else served_pairs q C
    end.

  Definition with_next q C := if fst (served nearness q C) then C else C ++ [q].

  Fixpoint greedy_pairs C rest : list (X * X) :=
    match rest with
    | [] => []
    | q :: rest => served_pairs q C ++
                   if k <? length (with_next q C) then [] else greedy_pairs (with_next q C) rest
    end.

  Definition attempt_pairs s := if k <? length (A s) then [] else greedy_pairs [] (R s).

  Lemma served_decides q C : decides (fun other => served other q C) nearness (served_pairs q C).
  Proof.
    intros other. induction C as [|c C IH]; [easy|]. simpl. intros H. rewrite H by auto.
    destruct (nearness (place q) (place c)); [easy|]. rewrite IH; auto.
  Qed.

  Lemma attempt_decides s : decides (fun other => attempt other k s) nearness (attempt_pairs s).
  Proof.
    intros other. unfold attempt, attempt_pairs. destruct (_ <? _); [easy|].
    generalize (@nil (item X)). induction (R s) as [|q rest IH]; intros C; [easy|].
    cbn [greedy greedy_pairs]. unfold with_next. intros H.
    rewrite (served_decides q C other) by auto with datatypes. destruct (served nearness q C).
    cbn [fst] in H. destruct (_ <? _); [easy|]. rewrite IH; auto with datatypes.
  Qed.

  Lemma attempt_among s : among (R s) (attempt_pairs s).
  Proof.
    unfold attempt_pairs. destruct (_ <? _); [easy|].
    enough (G : forall rest C, incl C (R s) -> incl rest (R s) -> among (R s) (greedy_pairs C rest))
      by now apply G.
    induction rest as [|q rest IH]; [easy|]. intros C HC [Hq Hr]%incl_cons_inv x y [H|H]%in_app_or.
    - induction C as [|c C IHC]; [easy|]. apply incl_cons_inv in HC as [? ?].
      destruct H as [[= <- <-]|H]; [auto using in_map|]. destruct nearness; [easy | auto].
    - destruct (_ <? _); [easy|]. revert H. apply IH; [|easy]. unfold with_next.
      destruct (fst _); auto using incl_app, incl_cons, incl_nil_l.
  Qed.
End Asked.

Section Attempting.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat) (S : py_SixState).

  Definition search_round (t : time) := ltac:(
    let code := eval red in (py_six_query (X := X) (N := exact) S t) in
    lazymatch code with
      body (then_ _ (fun _ => then_ (loop (py_Ladder_iter _ _ ?round) _) _)) => exact round
    end).

  Definition search_entries gamma (s : sets X) : list (cell number * tally) :=
    [(Python.Querying, Some gamma, entered +++ snd (attempt (near d gamma) k s))].

  Variables (r g : nat) (w0 : @world X number) (gamma : number).
  Notation working := (working d r g w0).
  Notation nearness := (near d gamma).

  Definition noting (result : verdict X) :=
    match result with
    | Centers _ => all_Rejection w0
    | Witness W => alter (SixState_rejection S) (set_Rejection_witness W) (all_Rejection w0)
    end.

  (** The test of line 8.6. *)
  Lemma wp_served q o c h (f : item X -> program _ bool) :
    (forall x w pairs v, working w o pairs [(c, v)] h ->
       wp (f x) w (fun far w' => far = negb (nearness (place q) (place x)) /\
         working w' o (pairs ++ [(place q, place x)]) [(c, v +++ measured 1)] h)) ->
    forall C w pairs v, working w o pairs [(c, v)] h ->
    wp (all_ C f) w (fun far w' => far = negb (fst (served nearness q C)) /\
      working w' o (pairs ++ served_pairs nearness q C) [(c, v +++ snd (served nearness q C))] h).
  Proof.
    intros Hf. induction C as [|x C IH]; intros w pairs v H; cbn [all_ served served_pairs]; steps.
    { split; [easy|]. rewrite app_nil_r. cbn [snd]. restate. }
    next Hf. destruct H as [-> H]. destruct (nearness _ _); steps; [easy|].
    next IH. destruct H as [-> H]. destruct served. cbn [fst snd] in *.
    split; [easy | restate; now rewrite <- app_assoc].
  Qed.

  (** The loop of line 8.5. *)
  Lemma wp_greedy {U} o c (round : item X -> _ -> program _ (flow _ _ U)) :
    (forall q C w pairs v, working w o pairs [(c, v)] (all_Rejection w0) ->
       wp (round q C) w (fun f w' => let C' := with_next nearness q C in
         f = (if k <? length C' then Break C' else Next C') /\
         working w' o (pairs ++ served_pairs nearness q C)
                 [(c, v +++ scanned 1 +++ snd (served nearness q C))]
                 (noting (if k <? length C' then Witness C' else Centers C')))) ->
    forall rest C w pairs v, working w o pairs [(c, v)] (all_Rejection w0) ->
    wp (for_ rest round C) w (fun f w' => let result := greedy nearness k C rest in
      f = match fst result with Centers C => Next C | Witness W => Break W end /\
      working w' o (pairs ++ greedy_pairs nearness k C rest) [(c, v +++ snd result)]
              (noting (fst result))).
  Proof.
    cbv zeta. intros Hround. induction rest as [|q rest IH]; intros C w pairs v H.
    { steps. split; [easy|]. rewrite app_nil_r. cbn [greedy fst snd noting]. restate. }
    apply wp_for_cons. next Hround. destruct H as [-> H]. cbn [greedy greedy_pairs].
    unfold with_next in *. destruct served as [found u]. cbn [fst snd] in *.
    destruct (_ <? _); cbn [go_on].
    - split; [easy|]. rewrite app_nil_r. cbn [fst snd]. restate.
    - next IH. destruct H as [-> H]. destruct greedy. cbn [fst snd] in *.
      split; [easy | restate; now rewrite app_assoc].
  Qed.

  Lemma len_ltb {T} (xs : list T) : (Z.of_nat k <? len xs)%Z = (k <? length xs).
  Proof. apply eq_true_iff_eq. rewrite Z.ltb_lt, Nat.ltb_lt. lengths. Qed.

  Lemma search_round_refines t s : at_ (all_SixGuess w0) g = object gamma s ->
    SixState_k S = Z.of_nat k -> SixState_d S = r -> measures d r w0 ->
    wp (search_round t g) w0 (fun f w => let result := fst (attempt nearness k s) in
      match result with
      | Centers C => f = Return (Some (gamma, C))
      | Witness _ => f = Next tt \/ f = Continue tt
      end /\
      working w (object gamma s) (attempt_pairs nearness k s) (search_entries gamma s)
              (noting result)).
  Proof.
    intros H%(working_start d r) Ek Er M.
    unfold search_round, search_entries, attempt, attempt_pairs. rewrite Ek, Er. works.
    rewrite len_ltb, map_length. destruct (_ <? _); works; [cbn [fst]; auto|].
    call wp_greedy; [|exact H|]; clear H.
    - intros q C ? pairs v H. works. call (wp_served q); [|exact H|]; clear H.
      { intros x ? ? ? H. works. next wp_measure; [easy|]. destruct H as [-> H]. now works. }
      intros ? ? [-> H]. unfold with_next.
      destruct (fst (served _ _ _)); works; rewrite len_ltb; cbv zeta; destruct (_ <? _); now works.
    - cbv zeta. intros ? ? [-> H]. destruct (fst (greedy _ _ _ _)); works; auto.
  Qed.
End Attempting.

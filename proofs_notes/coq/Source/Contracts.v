(** What the proof about Γ asks of one guess, for both algorithms; and the call of the metric. *)

From Coq Require Export Lra.
From KCenter Require Export Source.Exact Source.Logic Ratio.

Definition twice (gamma : number) : number :=
  match gamma with Finite g => Finite (2 * g) | Infinite => Infinite end.

Lemma doubled gamma : float_mul (float_of 2) gamma = Some (twice gamma).
Proof. destruct gamma; simpl; [easy|]. destruct Rlt_dec; [easy | lra]. Qed.

Section Contracts.
  Context {X : Type} (d : X -> X -> R).
  Notation world := (@world X number).
  Implicit Types (w : world) (pairs : list (X * X)).

  Definition near (gamma : number) (x y : X) : bool := number_le (Finite (d x y)) (twice gamma).

  (** * The Ruler, whose reference is r *)

  Variable r : nat.
  Definition ruler w := at_ (all_Ruler w) r.
  Definition measures w : Prop := Ruler_metric (ruler w) = fun x y => Finite (d x y).

  Definition lesser (a b : number) := if float_lt a b then a else b.
  Definition greater (a b : number) := if float_lt b a then a else b.

  Definition note (u : @py_Ruler X number) (pair : X * X) : py_Ruler :=
    let x := Finite (d (fst pair) (snd pair)) in
    if float_lt (float_of 0) x
    then mk_Ruler (Ruler_metric u) (Ruler_observer u)
                  (lesser x (Ruler_smallest u)) (greater x (Ruler_largest u))
                  (lesser x (Ruler_recent_smallest u)) (greater x (Ruler_recent_largest u))
    else u.

  Lemma notes_metric pairs : forall u, Ruler_metric (fold_left note pairs u) = Ruler_metric u.
  Proof.
    induction pairs as [|pair pairs IH]; intros u; [easy|]. cbn [fold_left]. rewrite IH.
    unfold note. cbv zeta. now destruct float_lt.
  Qed.

  Lemma ruler_call p q w : measures w ->
    wp (py_Ruler_call r p q) w (fun distance w' =>
      distance = Finite (d (place p) (place q)) /\
      exists h, w' = with_Ruler (fun _ => h) (with_books on_measured w) /\
                at_ h r = note (ruler w) (place p, place q)).
  Proof.
    unfold measures, ruler, note, lesser, greater, py_Ruler_call. intros E. cbn [fst snd].
    steps. rewrite E.
    repeat (lazymatch goal with |- wp (if ?b then _ else _) _ _ => destruct b end; steps);
      (split; [easy|]); eexists; (split; [reflexivity|]); fields; rewrite <- ?E;
      now destruct (at_ _ r).
  Qed.

  (** * What a call on one guess may do *)

  Definition bill w := entries (the_books w).

  (** It measured these pairs, added these entries to the books, and left Q and Γ alone. *)
  Record did pairs (new : list (cell number * tally)) w w' : Prop := {
    did_ruler : ruler w' = fold_left note pairs (ruler w);
    did_bill : bill w' = new ++ bill w;
    did_queue_work : queue_work (the_books w') = queue_work (the_books w);
    did_queue : all_Queue w' = all_Queue w;
    did_ladder : all_Ladder w' = all_Ladder w
  }.

  Definition among (points : list (item X)) pairs : Prop :=
    forall x y, In (x, y) pairs -> In x (map place points) /\ In y (map place points).

  (** The outcome depends on γ only through the pairs that were measured. *)
  Definition decides {T} (outcome : (X -> X -> bool) -> T) (nearness : X -> X -> bool) pairs :=
    forall other, (forall x y, In (x, y) pairs -> other x y = nearness x y) ->
      outcome other = outcome nearness.

  (** * A class of guesses, whose model has states of type T *)

  Definition guess_heaps w := (all_Cluster w, all_TwoGuess w, all_SixGuess w).

  Definition gamma_of (is_two : bool) w (g : nat) : number :=
    if is_two then TwoGuess_gamma (at_ (all_TwoGuess w) g)
    else SixGuess_gamma (at_ (all_SixGuess w) g).

  (** [owns w gs]: each (reference, γ, state) of gs is an object in that state, and they share no
      part. *)
  Record guess_class {T} (is_two : bool) (size : T -> nat) (listing : T -> list (list (item X)))
      (owns : world -> list (nat * number * T) -> Prop) : Prop := {
    owns_frame : forall w w' gs, guess_heaps w' = guess_heaps w -> owns w gs -> owns w' gs;
    owns_perm : forall w gs gs', Permutation gs gs' -> owns w gs -> owns w gs';
    owns_tail : forall w g gs, owns w (g :: gs) -> owns w gs;
    owns_gamma : forall w g gamma s gs, owns w ((g, gamma, s) :: gs) -> gamma_of is_two w g = gamma;
    owns_size : forall w g gamma s gs, owns w ((g, gamma, s) :: gs) ->
      wp ((if is_two then py_TwoGuess_size else py_SixGuess_size) g) w
         (fun n w' => n = Z.of_nat (size s) /\ w' = w);
    owns_listing : forall w g gamma s gs, owns w ((g, gamma, s) :: gs) ->
      wp ((if is_two then py_TwoGuess_listing else py_SixGuess_listing) g) w
         (fun l w' => l = listing s /\ w' = w);
    owns_copy : forall w g gamma s gs gamma', owns w ((g, gamma, s) :: gs) ->
      wp ((if is_two then py_TwoGuess_copy else py_SixGuess_copy) g gamma') w (fun g' w' =>
        owns w' ((g', gamma', s) :: (g, gamma, s) :: gs) /\
        did [] [(Copying, Some gamma', moved (size s))] w w' /\
        all_Rejection w' = all_Rejection w)
  }.
End Contracts.

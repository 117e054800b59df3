(** One guess in the middle of a call: a description of the world, and a tactic that keeps it up to
    date from statement to statement. *)

From KCenter Require Export Source.Six.Entries.

Notation object := SixSource.object.

Section Working.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (r g : nat) (w0 : @world X number).

  (** Since w0, the guess g has become o, these pairs were measured, and the books have these new
      entries. The last rejection is in h. *)
  Record working (w : @world X number) o pairs new h : Prop := {
    working_object : at_ (all_SixGuess w) g = o;
    working_others : forall g', g' <> g -> at_ (all_SixGuess w) g' = at_ (all_SixGuess w0) g';
    working_allocated : allocated (all_SixGuess w) = allocated (all_SixGuess w0);
    working_did : did d r pairs new w0 w;
    working_rejection : all_Rejection w = h
  }.

  Lemma working_start o : at_ (all_SixGuess w0) g = o -> working w0 o [] [] (all_Rejection w0).
  Proof. easy. Qed.

  Lemma working_restate {w o pairs new h} o' pairs' new' : working w o pairs new h ->
    o = o' -> pairs = pairs' -> new = new' -> working w o' pairs' new' h.
  Proof. now intros ? <- <- <-. Qed.

  Lemma wp_alter {w o pairs new h} f : working w o pairs new h ->
    wp (write (with_SixGuess (alter g f))) w (fun _ w' => working w' (f o) pairs new h).
  Proof.
    intros [<- H ? [] ?]. apply wp_write. split; fields; try easy.
    intros. rewrite at_alter_other; auto.
  Qed.

  Lemma wp_open {w o pairs new h} c v : working w o pairs new h ->
    wp (write (with_books (open c v))) w (fun _ w' => working w' o pairs ((c, v) :: new) h).
  Proof.
    intros [? ? ? [? E ? ? ?] ?]. apply wp_write. repeat split; try easy.
    now apply (f_equal (cons _)).
  Qed.

  Lemma wp_charge {w o pairs c v new h} u : working w o pairs ((c, v) :: new) h ->
    wp (write (with_books (charge u))) w (fun _ w' => working w' o pairs ((c, v +++ u) :: new) h).
  Proof.
    intros [? ? ? [? E ? ? ?] ?]. apply wp_write. unfold Contracts.bill in E.
    repeat split; try easy; unfold Contracts.bill, charge; fields; now rewrite E.
  Qed.

  Lemma wp_measure {w o pairs c v new h} p q : working w o pairs ((c, v) :: new) h ->
    measures d r w0 ->
    wp (py_Ruler_call r p q) w (fun distance w' => distance = Finite (d (place p) (place q)) /\
      working w' o (pairs ++ [(place p, place q)]) ((c, v +++ measured 1) :: new) h).
  Proof.
    intros H M. destruct (wp_charge (measured 1) H) as [? ? ? [] ?].
    destruct H as [_ _ _ [E _ _ _ _] _].
    call (ruler_call d); [red; now rewrite E, notes_metric|].
    intros ? ? (-> & rulers & -> & Eruler).
    repeat split; try easy. now rewrite fold_left_app, <- E.
  Qed.

  Lemma wp_reject {w o pairs new h} S W : working w o pairs new h ->
    wp (py_SixState_reject S g W) w (fun _ w' =>
      working w' o pairs new (alter (SixState_rejection S) (set_Rejection_witness W) h)).
  Proof. intros [? ? ? [] <-]. unfold py_SixState_reject. now steps. Qed.
End Working.
Arguments working_object {X d r g w0 w o pairs new h}.
Arguments working_others {X d r g w0 w o pairs new h}.

(** Use a lemma whose first hypothesis is [working], and whose result is [working] again. *)
Tactic Notation "next" uconstr(lemma) :=
  lazymatch goal with H : working _ _ _ _ ?w _ _ _ _ |- wp _ ?w _ =>
    eapply wp_weaken;
    [eapply lemma; [exact H | ..] |
     cbv beta; clear H; try clear w; let out := fresh "out" in intros out ? H; try clear out]
  end.

Ltac parts H :=
  cbv [set_SixGuess_A set_SixGuess_rep set_SixGuess_R object] in H;
  cbn [SixGuess_gamma SixGuess_observer SixGuess_A SixGuess_rep SixGuess_R] in H.

(** Like [step]. It also goes through all that one guess does to itself and to the books. *)
Ltac work_step :=
  cbv beta;
  lazymatch goal with
  | H : working _ _ ?g _ ?w _ _ _ _ |- wp ?m ?w _ =>
      lazymatch m with
      | read (fun w => ?f (at_ (all_SixGuess w) g)) =>
          eapply wp_read;
          [cbv beta; rewrite (working_object H); unfold object; reduce_fields; reflexivity|]
      | write (with_books (on_enter _ _)) => next wp_open
      | write (with_books _) => next wp_charge
      | write (with_SixGuess _) => next wp_alter; parts H
      | need (float_mul _ _) => need by apply doubled
      | py_SixState_reject _ _ _ => next wp_reject
      | py_SixGuess_add_attractor _ _ => unfold py_SixGuess_add_attractor at 1
      | py_SixGuess_add_representative _ _ => unfold py_SixGuess_add_representative at 1
      | py_SixGuess_remove_attractor _ _ => unfold py_SixGuess_remove_attractor at 1
      | py_SixGuess_remove_representative _ _ => unfold py_SixGuess_remove_representative at 1
      | _ => step
      end
  | _ => step
  end.

Ltac works := repeat work_step; cbv beta.

(** Two lists of entries differ only in how their counts are added up. *)
Ltac counts :=
  repeat lazymatch goal with |- _ :: _ = _ :: _ => f_equal | |- (_, _) = (_, _) => f_equal end;
  unfold size, add_work, entered, scanned, moved, measured, no_work;
  cbn [distance_calls moves scans heap_operations heap_levels];
  repeat match goal with v : tally |- _ => destruct v end;
  cbn [distance_calls moves scans heap_operations heap_levels]; f_equal; lengths.

(** The goal is the [working] that is known, but for the equations that are left. *)
Ltac restate :=
  lazymatch goal with H : working _ _ _ _ ?w _ _ _ _ |- working _ _ _ _ ?w _ _ _ _ =>
    apply (working_restate _ _ _ _ _ _ _ H); try reflexivity; try solve [counts]
  end.

(** * Comprehensions over A *)

Section Comprehensions.
  Context {W T U : Type}.

  Lemma wp_collect_over {B} (f : T -> U) (g : T -> list B) xs (m : U -> program W (list B)) w
      (Q : list B -> W -> Prop) :
    (forall x, In x xs -> wp (m (f x)) w (fun ys w' => ys = g x /\ w' = w)) ->
    Q (flat_map g xs) w -> wp (collect (map f xs) m) w Q.
  Proof.
    replace (collect (map f xs) m) with (collect xs (fun x => m (f x))); [apply wp_collect_pure|].
    induction xs as [|x xs IH]; simpl; now rewrite ?IH.
  Qed.

  Lemma wp_collect_filter (wanted : T -> bool) xs w (Q : list T -> W -> Prop) :
    Q (filter wanted xs) w -> wp (collect xs (fun x => if wanted x then ret [x] else ret [])) w Q.
  Proof.
    rewrite <- flat_map_filter. apply wp_collect_pure. intros x _. now destruct wanted.
  Qed.

  Lemma wp_collect_each (f : T -> U) xs w (Q : list U -> W -> Prop) :
    Q (map f xs) w -> wp (collect xs (fun x => ret [f x])) w Q.
  Proof. rewrite <- flat_map_one. now apply wp_collect_pure. Qed.
End Comprehensions.

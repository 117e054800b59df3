(** One guess in the middle of a call: a description of the world, and a rule for each kind of
    statement that keeps it up to date. *)

From KCenter Require Export Source.Two.Owning.

Section Working.
  Context {X : Type} (d : X -> X -> R) (r : nat).
  Variables (g : nat) (gamma : number) (t : task) (gs : list (nat * number * sets X)).
  Variable w0 : @world X number.
  Implicit Types (w : @world X number) (ps : list (part X)).
  Notation stored := (stored (all_Cluster w0) (footprint w0 gs)).

  (** Since w0, the call has measured these pairs and counted the work v. The guess g has these
      fields and parts. *)
  Record working w Cs Ds Ua ell ps pairs v : Prop := {
    working_objects : exists home,
      changed g (mk_TwoGuess gamma tt Cs Ds Ua ell home) (all_TwoGuess w0) (all_TwoGuess w) /\
      stored (all_Cluster w) home ps;
    working_did : did d r pairs [(t, Some gamma, v)] w0 w;
    working_rejection : all_Rejection w = all_Rejection w0;
    working_others : two_owns w0 gs /\ ~ In g (names gs) /\ g < allocated (all_TwoGuess w0)
  }.

  Lemma working_start s v : two_owns w0 ((g, gamma, s) :: gs) ->
    exists bs a, D s = map snd bs /\
      working (with_books (open (t, Some gamma) v) w0) (heads bs) (map fst bs) a
              (Z.of_nat (length bs)) (Part a None (U s) :: parts bs) [] v.
  Proof.
    intros H. destruct (two_owns_open _ _ _ _ _ H) as (bs & a & home & ? & ? & ?).
    exists bs, a. split; [easy|]. split; [now exists home | easy | easy |].
    split; [apply (two_owns_tail _ _ _ H)|]. split; [|apply H; now left].
    now destruct H as [_ ?%NoDup_cons_iff].
  Qed.

  Lemma working_end w bs a u pairs v :
    working w (heads bs) (map fst bs) a (Z.of_nat (length bs)) (Part a None u :: parts bs)
        pairs v ->
    two_owns w ((g, gamma, Sets (map snd bs) u) :: gs) /\ did d r pairs [(t, Some gamma, v)] w0 w.
  Proof.
    intros [(home & (E & ? & Hrest) & ?) ? _ (Hgs & ? & ?)]. split; [|easy].
    apply (two_owns_close w0 _ _ _ _ a _ home); rewrite ?E; auto.
    intros g' Hg'. split; [now apply Hgs | apply Hrest; congruence].
  Qed.

  Context {w Cs Ds Ua ell ps pairs v} (H : working w Cs Ds Ua ell ps pairs v).

  Lemma working_restate Cs' Ds' ell' ps' pairs' v' :
    Cs = Cs' -> Ds = Ds' -> ell = ell' -> Permutation ps ps' -> pairs = pairs' -> v = v' ->
    working w Cs' Ds' Ua ell' ps' pairs' v'.
  Proof.
    intros <- <- <- E <- <-. destruct H as [(home & ? & ?)]. split; eauto using stored_perm.
  Qed.

  Lemma working_reorder qs : Permutation ps qs -> working w Cs Ds Ua ell qs pairs v.
  Proof. intros. now apply working_restate. Qed.

  Lemma working_drop empty qs : ps = empty ++ qs -> crowds empty = [] ->
    working w Cs Ds Ua ell qs pairs v.
  Proof. intros -> E. destruct H as [(home & ? & ?)]. split; eauto using stored_drop. Qed.

  Lemma working_distinct : distinct (crowds ps).
  Proof. destruct H as [(home & _ & S)]. apply S. Qed.

  (** * Reading *)

  Lemma working_field {A} (f : py_TwoGuess -> A) a :
    (forall home, f (mk_TwoGuess gamma tt Cs Ds Ua ell home) = a) -> f (at_ (all_TwoGuess w) g) = a.
  Proof. now destruct H as [(home & (_ & -> & _) & _)]. Qed.

  Lemma working_part a c m : In (Part a c m) ps -> at_ (all_Cluster w) a = object c m.
  Proof. destruct H as [(home & _ & S)]. apply (stored_object _ _ _ _ _ S (Part a c m)). Qed.

  Lemma working_clusters bs : (forall p, In p (parts bs) -> In p ps) ->
    map (at_ (all_Cluster w)) (map fst bs) = map cluster_object (map snd bs).
  Proof.
    intros Hbs. rewrite !map_map. apply map_ext_in. intros b Hb%(in_map part_of)%Hbs.
    apply (working_part _ _ _ Hb).
  Qed.

  Lemma working_handle p x : In p ps -> In x (crowd p) ->
    dict_get (TwoGuess_home (at_ (all_TwoGuess w) g)) x = Some (ref p).
  Proof.
    destruct H as [(home & (_ & -> & _) & S)]. intros Hp Hx. apply (stored_handle _ _ p x S Hp Hx).
  Qed.

  Lemma working_other g' : In g' (names gs) ->
    at_ (all_TwoGuess w) g' = at_ (all_TwoGuess w0) g' /\
    forall a, In a (sets_of w0 g') -> at_ (all_Cluster w) a = at_ (all_Cluster w0) a.
  Proof.
    destruct H as [(home & (_ & _ & E) & S) _ _ (_ & ? & _)]. split; [apply E; congruence|].
    intros a Ha. apply S, in_flat_map. eauto.
  Qed.

  (** * Writing *)

  Lemma working_heaps G h Cs' Ds' Ua' ell' home ps' :
    changed g (mk_TwoGuess gamma tt Cs' Ds' Ua' ell' home) (all_TwoGuess w) G ->
    stored h home ps' ->
    working (with_TwoGuess (fun _ => G) (with_Cluster (fun _ => h) w)) Cs' Ds' Ua' ell' ps' pairs v.
  Proof.
    destruct H as [(? & ? & _) []]. intros. split; [exists home | split | |]; try assumption.
    eauto using changed_trans.
  Qed.

  Lemma working_write f Cs' Ds' Ua' ell' :
    (forall home, f (mk_TwoGuess gamma tt Cs Ds Ua ell home)
                  = mk_TwoGuess gamma tt Cs' Ds' Ua' ell' home) ->
    working (with_TwoGuess (alter g f) w) Cs' Ds' Ua' ell' ps pairs v.
  Proof.
    intros F. destruct H as [(home & (_ & E & _) & S) _ _ _].
    refine (working_heaps _ _ _ _ _ _ _ _ _ S). rewrite <- F, <- E. apply changed_alter.
  Qed.

  Lemma wp_new_part c (Q : nat -> _ -> Prop) :
    (forall a w', working w' Cs Ds Ua ell (Part a c [] :: ps) pairs v -> Q a w') ->
    wp (new_Cluster (mk_Cluster c [] 0 0)) w Q.
  Proof.
    intros HQ. apply HQ. destruct H as [(home & (_ & E & _) & S) _ _ _].
    apply (working_heaps (all_TwoGuess w) _ _ _ _ _ home); [easy | now apply stored_allocate].
  Qed.

  Lemma working_charge u : working (with_books (charge u) w) Cs Ds Ua ell ps pairs (v +++ u).
  Proof.
    destruct H as [? [? E ? ? ?] ? ?]. unfold bill in E.
    split; [|split| |]; try assumption; unfold bill, charge; reduce_fields; now rewrite E.
  Qed.
End Working.

Lemma measures_did {X} (d : X -> X -> R) r pairs new w w' :
  did d r pairs new w w' -> measures d r w -> measures d r w'.
Proof. unfold measures. intros [-> _ _ _ _]. now rewrite notes_metric. Qed.

Lemma wp_measure {X d r g gamma t gs w0 w Cs Ds Ua ell ps pairs v}
    (H : @working X d r g gamma t gs w0 w Cs Ds Ua ell ps pairs v) x y (Q : number -> _ -> Prop) :
  measures d r w0 ->
  (forall w', working d r g gamma t gs w0 w' Cs Ds Ua ell ps
                      (pairs ++ [(place x, place y)]) (v +++ measured 1) ->
              Q (Finite (d (place x) (place y))) w') ->
  wp (py_Ruler_call r x y) w Q.
Proof.
  intros M HQ. call ruler_call; [eapply measures_did; [apply H | easy]|].
  intros ? ? (-> & h & -> & E). apply HQ.
  destruct (working_charge _ _ _ _ _ _ _ H (measured 1)) as [? [Hruler] ? ?].
  split; [|split| |]; try assumption. rewrite fold_left_app, <- Hruler. exact E.
Qed.

(** * Tactics. They work on the one hypothesis [working ...] that speaks of the present world. *)

Ltac with_working w tac :=
  lazymatch goal with H : working _ _ _ _ _ _ _ w _ _ _ _ _ _ _ |- _ => tac H end.

Ltac find_part :=
  lazymatch goal with
  | |- In (Part ?a _ _) (Part ?a _ _ :: _) => apply in_eq
  | |- In _ (_ :: _) => apply in_cons; find_part
  | |- In _ (_ ++ _) => apply in_or_app; first [left; find_part | right; find_part]
  end.

Ltac clear_world := repeat match goal with w : world |- _ => clear w end.

Tactic Notation "update" ident(H) constr(proof) :=
  let H' := fresh in pose proof proof as H'; clear H; rename H' into H.

(** Give the world after a `write` a name, and let H describe it. *)
Ltac written H :=
  apply wp_write;
  lazymatch type of H with working _ _ _ _ _ _ _ ?w _ _ _ _ _ _ _ =>
    revert H; generalize w; clear_world; let w' := fresh "w" in intros w' H
  end.

Ltac work :=
  cbv beta;
  lazymatch goal with
  | |- wp (read (fun now => TwoGuess_home _)) _ _ => fail
  | |- wp (read (fun now => ?f (at_ (all_TwoGuess now) ?g))) ?w _ =>
      with_working w ltac:(fun H =>
        eapply wp_read; [eapply (working_field _ _ _ _ _ _ _ H f); intro;
                         cbn [TwoGuess_observer]; reduce_fields; reflexivity|])
  | |- wp (read (fun now => ?f (at_ (all_Cluster now) ?a))) ?w _ =>
      with_working w ltac:(fun H =>
        eapply wp_read; [cbv beta; erewrite (working_part _ _ _ _ _ _ _ H a) by find_part;
                         unfold object; reduce_fields; reflexivity|])
  | |- wp (write (with_TwoGuess (alter _ ?f))) ?w _ =>
      with_working w ltac:(fun H =>
        let H' := fresh in
        epose proof (working_write _ _ _ _ _ _ _ H f _ _ _ _
                             ltac:(intro; unfold set_TwoGuess_C, set_TwoGuess_D, set_TwoGuess_U,
                                     set_TwoGuess_ell; reduce_fields; reflexivity)) as H';
        clear H; rename H' into H; written H)
  | |- wp (write (with_books ?f)) ?w _ =>
      with_working w ltac:(fun H =>
        lazymatch eval cbv beta delta [on_moved on_scanned] in f with charge ?u =>
          change f with (@charge number u);
          update H (working_charge _ _ _ _ _ _ _ H u); written H
        end)
  | |- wp (new_Cluster _) ?w _ =>
      with_working w ltac:(fun H =>
        apply (wp_new_part _ _ _ _ _ _ _ H); clear H; clear_world;
        let a := fresh "a" in let w := fresh "w" in intros a w H)
  | |- wp (py_Ruler_call _ _ _) ?w _ =>
      with_working w ltac:(fun H =>
        apply (wp_measure H); [assumption|]; clear H; clear_world;
        let w := fresh "w" in intros w H)
  | |- wp (py_item_expiry _) _ _ => apply wp_expiry
  | |- wp (need (float_mul _ _)) _ _ => apply (wp_need _ _ _ _ (doubled _))
  | |- context [wp (if float_le (Finite (?d (place ?x) (place ?c))) (twice ?gamma)
                    then _ else _)] =>
      change (float_le (Finite (d (place x) (place c))) (twice gamma))
        with (reaches (near d gamma) c x)
  | |- _ => step
  end.

Ltac works := repeat work; cbv beta.

(** Run `observer.enter(...)`, on a guess of which Howns speaks. From here on, H describes the
    world. *)
Ltac enter d r Howns bs Ua E H :=
  step; rewrite (proj1 (two_owns_holds _ _ _ _ _ Howns)); works;
  lazymatch goal with |- wp (write (with_books (on_enter ?t _))) _ _ =>
    destruct (working_start d r _ _ t _ _ _ entered Howns) as (bs & Ua & E & H)
  end;
  unfold on_enter; written H.

Ltac lengths :=
  unfold len in *; repeat progress (rewrite ?app_length, ?map_length; cbn [length]); lia.

Ltac lists :=
  repeat progress (rewrite ?map_app, <- ?app_assoc, ?app_nil_r; cbn [map app fst snd center]).

Lemma tally_eq v w :
  distance_calls v = distance_calls w -> moves v = moves w -> scans v = scans w ->
  heap_operations v = heap_operations w -> heap_levels v = heap_levels w -> v = w.
Proof. destruct v, w; simpl; congruence. Qed.

Ltac tallies :=
  apply tally_eq;
  cbn [distance_calls moves scans heap_operations heap_levels
       add_work no_work measured moved scanned entered];
  lengths.

Ltac rearrange := lists; unfold part_of; cbn [fst snd center members]; perm.

(** The goal says what H says, in other words. *)
Ltac restate H :=
  apply (working_restate _ _ _ _ _ _ _ H);
  [ try solve [lists; reflexivity] | try solve [lists; reflexivity] | try solve [lengths]
  | try solve [rearrange] | try solve [lists; reflexivity] | try solve [reflexivity | tallies] ].

(** Put the parts of H in the order qs. *)
Ltac reorder H qs :=
  update H (working_reorder _ _ _ _ _ _ _ H qs ltac:(rearrange)).

(** The invariant of a Ladder: which guesses it stores, and what it knows of the others. *)

From KCenter Require Export Source.Powers.

(** A stored guess, and the guesses that are left out just below it. *)
Record rung := Rung { ref : nat; gamma_at : number; gap : list number }.
Definition cover : list rung -> list number := flat_map (fun s => gap s ++ [gamma_at s]).
Definition top (a : option number) (ss : list rung) := fold_left (fun _ s => Some (gamma_at s)) ss a.

Lemma cover_app ss ts : cover (ss ++ ts) = cover ss ++ cover ts.
Proof. apply flat_map_app. Qed.

Lemma cover_cons s ss : cover (s :: ss) = gap s ++ gamma_at s :: cover ss.
Proof. simpl. now rewrite <- app_assoc. Qed.

Lemma top_snoc a ss s : top a (ss ++ [s]) = Some (gamma_at s).
Proof. unfold top. now rewrite fold_left_app. Qed.

Lemma in_cover s ss : In s ss -> In (gamma_at s) (cover ss).
Proof. intros H. apply in_flat_map. exists s. split; [easy | apply in_elt]. Qed.

Lemma cover_length ss : length ss <= length (cover ss).
Proof. induction ss; [easy|]. rewrite cover_cons. lengths. Qed.

Section Rungs.
  Context {X T : Type} (d : X -> X -> R) (beta d_min d_max : R) (grows : bool) (r L : nat).
  Variable owns : @world X number -> list (nat * number * T) -> Prop.
  Implicit Types (F : number -> T) (w : @world X number).

  (** * The range of distances *)

  Definition in_range_of (pair : X * X) : Prop :=
    d (fst pair) (snd pair) = 0%R \/ (d_min <= d (fst pair) (snd pair) <= d_max)%R.

  Definition span_ok (s l : number) : Prop :=
    match s, l with
    | Infinite, Finite l => l = 0
    | Finite s, Finite l => d_min <= s <= l /\ l <= d_max
    | _, _ => False
    end%R.

  Record ruler_ok (u : py_Ruler) : Prop := {
    ruler_metric : Ruler_metric u = fun x y => Finite (d x y);
    ruler_all : span_ok (Ruler_smallest u) (Ruler_largest u);
    ruler_recent : span_ok (Ruler_recent_smallest u) (Ruler_recent_largest u)
  }.

  Definition inside (u : @py_Ruler X number) (pair : X * X) : Prop :=
    let x := d (fst pair) (snd pair) in
    x = 0%R \/ Ruler_smallest u <=n Finite x /\ Finite x <=n Ruler_largest u.

  Lemma note_ok u pair : (0 < d_min)%R -> ruler_ok u -> in_range_of pair ->
    ruler_ok (note d u pair) /\ inside (note d u pair) pair /\
    forall old, inside u old -> inside (note d u pair) old.
  Proof.
    intros Hmin [Hm Hall Hrecent] H. unfold note, in_range_of, inside in *. cbv zeta.
    set (x := d _ _) in *. cbn [float_lt float_of exact].
    destruct (number_le_spec (Finite x) (Finite 0)) as [Hx|Hx]; cbn [negb].
    { repeat split; auto. left. numbers. }
    assert (G : forall s l, span_ok s l ->
      let s' := lesser (Finite x) s in let l' := greater (Finite x) l in
      span_ok s' l' /\ s' <=n Finite x /\ Finite x <=n l' /\
      forall y, s <=n Finite y /\ Finite y <=n l -> s' <=n Finite y /\ Finite y <=n l').
    { unfold lesser, greater. cbn [float_lt exact]. intros [s|] [l|]; try easy; simpl in *;
        repeat destruct Rle_dec; simpl; intuition lra. }
    apply G in Hall, Hrecent. reduce_fields. split; [split; [easy | apply Hall | apply Hrecent]|].
    split; [tauto|]. intros old [|?]; [now left | right; now apply Hall].
  Qed.

  Lemma notes_ok pairs u : (0 < d_min)%R -> ruler_ok u -> Forall in_range_of pairs ->
    ruler_ok (fold_left (note d) pairs u) /\ Forall (inside (fold_left (note d) pairs u)) pairs.
  Proof.
    intros Hmin Hu. induction pairs as [|pair pairs IH] using rev_ind; [easy|].
    intros [[Hok Hinside]%IH H%Forall_inv]%Forall_app. rewrite fold_left_app. simpl.
    destruct (note_ok _ pair Hmin Hok H) as (? & ? & Hold). split; [easy|].
    apply Forall_app. split; [revert Hinside; now apply Forall_impl | now constructor].
  Qed.

  (** No distance so far lies between the guesses a and b. *)
  Definition clear_of (u : @py_Ruler X number) (a b : number) : Prop :=
    twice b <n Ruler_smallest u \/ Ruler_largest u <=n twice a.

  Lemma clear_agree u a b c x y : clear_of u a b -> Finite 0 <=n a -> a <=n c -> c <=n b ->
    inside u (x, y) -> near d c x y = near d a x y.
  Proof.
    unfold clear_of, inside, near. cbn [fst snd]. intros.
    destruct (number_le_spec (Finite (d x y)) (twice c)), (number_le_spec (Finite (d x y)) (twice a));
      try easy; exfalso; destruct a, b, c; numbers;
      destruct (Ruler_smallest u), (Ruler_largest u); numbers.
  Qed.

  (** * The guesses. F gives the state of each, stored or not. *)

  Definition link F (below : option number) (s : rung) : Prop :=
    gap s = [] \/
    grows = true /\ exists a, below = Some a /\ forall c, In c (a :: gap s) -> F c = F (gamma_at s).

  Fixpoint chain F (below : option number) (ss : list rung) : Prop :=
    match ss with [] => True | s :: ss => link F below s /\ chain F (Some (gamma_at s)) ss end.

  Lemma chain_app F ss ts : forall a, chain F a (ss ++ ts) <-> chain F a ss /\ chain F (top a ss) ts.
  Proof. induction ss as [|s ss IH]; intros a; simpl; [|rewrite IH]; tauto. Qed.

  Lemma chain_fixed F ss : grows = false -> forall a, chain F a ss -> map gamma_at ss = cover ss.
  Proof.
    intros G. induction ss as [|s ss IH]; [easy|]. rewrite cover_cons.
    intros a [[->|[]] Hss]; [|congruence]. simpl. now rewrite (IH _ Hss).
  Qed.

  Definition objects F (ss : list rung) := map (fun s => (ref s, gamma_at s, F (gamma_at s))) ss.

  Definition ladder_is w (ss : list rung) (waited : nat) : Prop :=
    at_ (all_Ladder w) L = mk_Ladder (Finite beta) r tt grows (map ref ss) (Z.of_nat waited).

  Record ready F (ss : list rung) (waited : nat) w : Prop := {
    ready_ladder : ladder_is w ss waited;
    ready_ruler : ruler_ok (ruler r w);
    ready_owns : owns w (objects F ss);
    ready_cover : cover ss = wide beta d_min d_max grows;
    ready_chain : chain F None ss;
    ready_lowest : grows = true -> F (Finite (guess beta (lowest beta d_min))) = F (Finite 0)
  }.

  (** A fixed Γ does the model's work. One that grows does a part of it. *)
  Definition upto (a b : nat) : Prop := if grows then a <= b else a = b.
End Rungs.

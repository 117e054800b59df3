(** Rules for running a translated program symbolically, one statement at a time. They never name a
    variable of the Python, so renaming one breaks no proof. *)

From Coq Require Export Lia Permutation.
From KCenter Require Export Source.Program.

Section Rules.
  Context {W : Type}.
  Implicit Types w : W.

  (** From w, the program m ends without an exception, and Q holds of its result. *)
  Definition wp {A} (m : program W A) w (Q : A -> W -> Prop) : Prop :=
    match m w with Some (a, w') => Q a w' | None => False end.

  Lemma wp_weaken {A} (m : program W A) w (P Q : A -> W -> Prop) :
    wp m w P -> (forall a w', P a w' -> Q a w') -> wp m w Q.
  Proof. unfold wp. destruct (m w) as [[]|]; auto. Qed.

  Lemma wp_ret {A} (a : A) w (Q : A -> W -> Prop) : Q a w -> wp (ret a) w Q.
  Proof. easy. Qed.

  Lemma wp_bind {A B} (m : program W A) (f : A -> program W B) w Q :
    wp m w (fun a w' => wp (f a) w' Q) -> wp (bind m f) w Q.
  Proof. unfold wp, bind. now destruct (m w) as [[]|]. Qed.

  Lemma wp_read {A} (f : W -> A) w a (Q : A -> W -> Prop) : f w = a -> Q a w -> wp (read f) w Q.
  Proof. now intros <-. Qed.

  Lemma wp_write f w (Q : unit -> W -> Prop) : Q tt (f w) -> wp (write f) w Q.
  Proof. easy. Qed.

  Lemma wp_need {A} o (a : A) w (Q : A -> W -> Prop) : o = Some a -> Q a w -> wp (need o) w Q.
  Proof. now intros ->. Qed.

  (** What remains to be shown after one round of a loop. *)
  Definition go_on {V R} (again : V -> W -> Prop) (Q : flow V V R -> W -> Prop) f w : Prop :=
    match f with Next v | Continue v => again v w | _ => Q f w end.

  Lemma wp_for_cons {A V R} (x : A) xs (round : A -> V -> program W (flow V V R)) v w Q :
    wp (round x v) w (go_on (fun v w => wp (for_ xs round v) w Q) Q) ->
    wp (for_ (x :: xs) round v) w Q.
  Proof. intros H. apply wp_bind. apply (wp_weaken _ _ _ _ H). now intros []. Qed.

  (** The invariant speaks of the entries that are done, and of those that are left. *)
  Lemma wp_for {A V R} (I : list A -> list A -> V -> W -> Prop)
      xs (round : A -> V -> program W (flow V V R)) v w (Q : flow V V R -> W -> Prop) :
    I [] xs v w ->
    (forall done x rest v w, xs = done ++ x :: rest -> I done (x :: rest) v w ->
       wp (round x v) w (go_on (I (done ++ [x]) rest) Q)) ->
    (forall v w, I xs [] v w -> Q (Next v) w) ->
    wp (for_ xs round v) w Q.
  Proof.
    intros H Hround Hend.
    enough (G : forall rest done v w, xs = done ++ rest -> I done rest v w ->
                                      wp (for_ rest round v) w Q) by now apply (G xs []).
    induction rest as [|x rest IH]; intros done v' w' E H'.
    - apply Hend. now rewrite E, app_nil_r.
    - apply wp_for_cons. apply (wp_weaken _ _ _ _ (Hround _ _ _ _ _ E H')).
      intros [] ?; simpl; auto; apply IH; now rewrite <- app_assoc.
  Qed.

  Lemma more_rounds {V R} (round : V -> program W (flow V V R)) n : forall m v w result,
    n <= m -> within_rounds n round v w = Some result -> within_rounds m round v w = Some result.
  Proof.
    induction n as [|n IH]; intros [|m] v w result ?; try easy. simpl. unfold bind.
    destruct (round v w) as [[[] ?]|]; auto; apply IH; lia.
  Qed.

  Lemma wp_while_rounds {V R} (round : V -> program W (flow V V R)) v w Q :
    wp (while_ round v) w Q <-> exists n, wp (within_rounds n round v) w Q.
  Proof.
    unfold wp, while_. destruct ClassicalDedekindReals.sig_forall_dec as [[m Hm]|H].
    - split; [eauto|]. intros [n Hn].
      destruct (within_rounds n _ _ _) eqn:En, (within_rounds m _ _ _) eqn:Em; try easy.
      apply (more_rounds _ _ (n + m)) in En, Em; try lia. rewrite En in Em. now injection Em as <-.
    - split; [easy|]. intros [n Hn]. specialize (H n). now destruct within_rounds.
  Qed.

  (** The invariant holds a number that falls in each round. *)
  Lemma wp_while {V R} (I : nat -> V -> W -> Prop) n (round : V -> program W (flow V V R)) v w Q :
    I n v w ->
    (forall n v w, I n v w -> wp (round v) w (go_on (fun v w => exists m, m < n /\ I m v w) Q)) ->
    wp (while_ round v) w Q.
  Proof.
    intros H Hround. apply wp_while_rounds. exists (S n).
    enough (G : forall fuel n v w, n < fuel -> I n v w -> wp (within_rounds fuel round v) w Q)
      by (apply (G _ n); auto).
    clear n v w H. induction fuel as [|fuel IH]; intros n v w Hn H; [lia|].
    apply wp_bind, (wp_weaken _ _ _ _ (Hround _ _ _ H)).
    intros [] ?; simpl; auto; intros (m & ? & ?); apply (IH m); auto; lia.
  Qed.

  (** A comprehension that changes nothing. *)
  Lemma wp_collect_pure {A B} (g : A -> list B) xs (f : A -> program W (list B)) w
      (Q : list B -> W -> Prop) :
    (forall x, In x xs -> wp (f x) w (fun ys w' => ys = g x /\ w' = w)) ->
    Q (flat_map g xs) w -> wp (collect xs f) w Q.
  Proof.
    revert Q. induction xs as [|x xs IH]; intros Q H HQ; [easy|]. simpl.
    eapply wp_bind, wp_weaken; [apply H; now left|]. intros ? ? [-> ->].
    apply wp_bind, IH; [intros; apply H; now right | easy].
  Qed.
End Rules.

(** Reduce each field of a record or world that has just been built or changed. *)
Declare Reduction fields := cbn [
  allocated at_ fst snd entries queue_work
  all_Queue all_Ruler all_SixGuess all_Rejection all_Cluster all_TwoGuess all_Ladder the_books
  with_Queue with_Ruler with_SixGuess with_Rejection with_Cluster with_TwoGuess with_Ladder
  with_books
  Queue_heap Queue_position set_Queue_heap set_Queue_position
  Ruler_metric Ruler_smallest Ruler_largest set_Ruler_smallest set_Ruler_largest
  Ruler_recent_smallest Ruler_recent_largest set_Ruler_recent_smallest set_Ruler_recent_largest
  SixGuess_gamma SixGuess_A SixGuess_rep SixGuess_R set_SixGuess_A set_SixGuess_rep set_SixGuess_R
  Rejection_witness set_Rejection_witness
  Cluster_center Cluster_members Cluster_persistent Cluster_vanishing
  set_Cluster_members set_Cluster_persistent set_Cluster_vanishing
  TwoGuess_gamma TwoGuess_C TwoGuess_D TwoGuess_U TwoGuess_ell TwoGuess_home
  set_TwoGuess_C set_TwoGuess_D set_TwoGuess_U set_TwoGuess_ell set_TwoGuess_home
  Ladder_beta Ladder_d Ladder_grows Ladder_made Ladder_waited
  set_Ladder_made set_Ladder_waited
  TwoState_k TwoState_d TwoState_Gamma TwoState_Q TwoState_reclustering
  SixState_k SixState_d SixState_Gamma SixState_rejection
  TwoInstance_S TwoInstance_Gamma SixInstance_S SixInstance_Gamma].

Lemma at_alter {A} r (f : A -> A) h : at_ (alter r f h) r = f (at_ h r).
Proof. simpl. now rewrite Nat.eqb_refl. Qed.

Lemma at_alter_other {A} r s (f : A -> A) h : s <> r -> at_ (alter r f h) s = at_ h s.
Proof. simpl. now intros ->%Nat.eqb_neq. Qed.

Lemma at_allocate {A} (a : A) h : at_ (allocate a h) (allocated h) = a.
Proof. simpl. now rewrite Nat.eqb_refl. Qed.

Lemma at_allocate_other {A} s (a : A) h : s <> allocated h -> at_ (allocate a h) s = at_ h s.
Proof. simpl. now intros ->%Nat.eqb_neq. Qed.

Lemma allocated_alter {A} r (f : A -> A) h : allocated (alter r f h) = allocated h.
Proof. easy. Qed.

Lemma allocated_allocate {A} (a : A) h : allocated (allocate a h) = S (allocated h).
Proof. easy. Qed.

Global Opaque alter allocate.

Ltac reduce_fields := match goal with |- ?G => let G' := eval fields in G in change G' end.
Ltac fields := reduce_fields; repeat (progress rewrite ?at_alter, ?at_allocate; reduce_fields).

(** One statement. It stops at a call, a loop, a branch on an unknown, or what may raise. *)
Ltac step :=
  cbv beta;
  lazymatch goal with
  | |- wp ?m ?w ?Q =>
      lazymatch m with
      | bind _ _ => apply wp_bind
      | ret _ => apply wp_ret
      | read _ => eapply wp_read; [cbv beta; fields; reflexivity|]
      | write _ => apply wp_write
      | need (Some ?a) => apply (wp_need _ a _ _ eq_refl)
      | body _ => apply wp_bind
      | then_ _ _ => apply wp_bind
      | loop _ _ => apply wp_bind
      | yield _ => apply wp_bind
      | for_ [] _ _ => apply wp_ret
      | let _ := _ in _ => let m' := eval cbv zeta in m in change (wp m' w Q)
      | _ =>
          let m' := eval cbn [negb is_none truthy fst snd] in m in
          let m' := eval cbv beta iota in m' in
          progress change (wp m' w Q)
      end
  | |- go_on _ _ _ _ => progress cbn [go_on]
  end.

Ltac steps := repeat step; cbv beta.

(** Use a lemma about the call that comes next. *)
Tactic Notation "call" uconstr(H) := eapply wp_weaken; [eapply H|cbv beta].

(** Show that what comes next does not raise. *)
Tactic Notation "need" "by" tactic3(t) := eapply wp_need; [solve [t]|].

(** * Lists *)

Lemma len_app {A} (xs ys : list A) : len (xs ++ ys) = (len xs + len ys)%Z.
Proof. unfold len. rewrite app_length. lia. Qed.

Lemma position_front {A} (xs : list A) i n :
  i = Z.of_nat n -> n < length xs -> position xs i = Some n.
Proof.
  intros -> H. unfold position, len. destruct (Z.leb_spec 0 (Z.of_nat n)); [|lia].
  destruct (Z.ltb_spec (Z.of_nat n) (Z.of_nat (length xs))); [|lia]. now rewrite Nat2Z.id.
Qed.

Lemma position_back {A} (xs : list A) i n :
  i = (Z.of_nat n - len xs)%Z -> n < length xs -> position xs i = Some n.
Proof.
  unfold position, len. intros E H. destruct (Z.leb_spec 0 i), (Z.ltb_spec i 0); try lia. simpl.
  destruct (Z.leb_spec 0 (Z.of_nat (length xs) + i)); [f_equal|]; lia.
Qed.

(** An entry, counted from either end. *)
Lemma list_get_at {A} (xs front back : list A) x i : xs = front ++ x :: back ->
  i = len front \/ i = (- 1 - len back)%Z -> list_get xs i = Some x.
Proof.
  intros -> H. unfold list_get.
  assert (L : length (front ++ x :: back) = length front + S (length back)) by apply app_length.
  replace (position _ i) with (Some (length front)).
  - now rewrite nth_error_app2, Nat.sub_diag.
  - symmetry. destruct H; [apply position_front | apply position_back]; unfold len in *; lia.
Qed.

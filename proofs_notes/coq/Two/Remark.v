(** Remark 3.1. A crowd of m long-lived points is in reach of every visitor, and no visitor is in
    reach of another. Each visitor becomes the second center just before the first one dies, and
    inherits the crowd. So m calls move m points each, at the guess γ = 1, which is in every Γ. *)

From Coq Require Import Reals Lra.
From KCenter Require Export Two.Answers.

(** * The space: whether a place is a visitor's, and its number *)

Notation spot := (bool * nat)%type.

Definition gap (x y : spot) : R :=
  match x, y with
  | (true, i), (true, j) => if i =? j then 0 else 4
  | (false, i), (false, j) => if i =? j then 0 else 2
  | _, _ => 2
  end.

Ltac compare_numbers :=
  repeat match goal with |- context [?i =? ?j] => destruct (Nat.eqb_spec i j) end.

Lemma gap_metric : metric gap.
Proof.
  split; [|split]; [intros [[] i] | intros [[] i] [[] j] | intros [[] i] [[] j] [[] h]];
    simpl; compare_numbers; lra || lia.
Qed.

Lemma gap_zero x y : gap x y = 0%R -> x = y.
Proof. destruct x as [[] i], y as [[] j]; simpl; compare_numbers; lra || congruence. Qed.

Lemma gap_range (xs : list (item spot)) : distances_between gap 2 4 xs.
Proof.
  split; [lra|]. intros p q _ _. destruct (place p) as [[] i], (place q) as [[] j];
    simpl; compare_numbers; lra.
Qed.

Lemma one_is_a_guess beta : (0 < beta)%R -> In 1%R (guesses beta 2 4).
Proof.
  intros Hbeta. assert (E : guess beta 0 = 1%R) by easy.
  assert (least_exponent beta (2 / 2) <= 0)%Z by (apply least_exponent_spec; lra).
  assert (~ least_exponent beta 4 <= 0)%Z by (rewrite <- least_exponent_spec; lra).
  apply in_map_iff. exists (Z.to_nat (1 - least_exponent beta (2 / 2))).
  split; [rewrite <- E; f_equal | apply in_seq]; lia.
Qed.

(** * The stream: visitor 0, the crowd, then visitors 1, 2, ..., one call at each time *)

Definition at_time (t : nat) : time := At (Z.of_nat t).
Arguments at_time : simpl never.

Lemma earlier_at s t : earlier (at_time s) (at_time t) = (s <? t).
Proof. unfold at_time, earlier. apply eq_true_iff_eq. rewrite Z.ltb_lt, Nat.ltb_lt. lia. Qed.

Ltac compare_times :=
  unfold outlives; cbn - [earlier]; rewrite earlier_at;
  match goal with |- context [?s <? ?t] => destruct (Nat.ltb_spec s t) end; simpl in *; easy || lia.

Section Stream.
  Variable m : nat.

  Definition resident i : item spot := Item (false, i) (at_time i) (at_time (2 * m + 3 + i)) i.
  Definition visitor j : item spot :=
    let i := match j with 0 => 0 | _ => m + j end in
    Item (true, j) (at_time i) (at_time (m + j + 2)) i.

  Definition crowd n := map resident (seq 1 n).
  Definition guests n j := (visitor 0 :: crowd n) ++ map visitor (seq 1 j).

  Lemma guests_resident n : guests (S n) 0 = guests n 0 ++ [resident (S n)].
  Proof. unfold guests, crowd. rewrite seq_S, map_app. simpl. now rewrite !app_nil_r. Qed.

  Lemma guests_visitor j : guests m (S j) = guests m j ++ [visitor (S j)].
  Proof. unfold guests. now rewrite seq_S, map_app, app_assoc. Qed.

  Lemma in_crowd x n : In x (crowd n) -> exists i, x = resident i /\ 1 <= i <= n.
  Proof. intros (i & <- & H%in_seq)%in_map_iff. exists i. split; [easy | lia]. Qed.

  Definition turn (x : spot) : nat := match x with (true, S j) => m + S j | (_, i) => i end.

  (** Point i arrives at time i, alive, and its place tells i. *)
  Inductive punctual : list (item spot) -> Prop :=
  | punctual_nil : punctual []
  | punctual_snoc xs p : punctual xs -> serial p = length xs -> t_arr p = at_time (length xs) ->
      t_arr p <t t_del p -> length xs = turn (place p) -> punctual (xs ++ [p]).

  Lemma guests_length n j : length (guests n j) = 1 + n + j.
  Proof. unfold guests, crowd. rewrite app_length. simpl. now rewrite !map_length, !seq_length. Qed.

  Lemma guests_punctual j : punctual (guests m j).
  Proof.
    induction j as [|j IH].
    - enough (H : forall n, punctual (guests n 0)) by apply H. induction n as [|n IH].
      + apply (punctual_snoc [] (visitor 0));
          [apply punctual_nil | easy | easy | compare_times | easy].
      + rewrite guests_resident. apply punctual_snoc; rewrite ?guests_length, ?Nat.add_0_r;
          easy || compare_times.
    - rewrite guests_visitor. apply punctual_snoc; rewrite ?guests_length;
        [easy | simpl; lia | simpl; f_equal; lia | compare_times | simpl; lia].
  Qed.

  Lemma arrivals_all (xs : list (item spot)) : arrivals (map Arrive xs) = xs.
  Proof. induction xs; simpl; congruence. Qed.

  Lemma punctual_earlier xs : punctual xs -> forall p, In p xs ->
    t_arr p <t at_time (length xs) /\ turn (place p) < length xs.
  Proof.
    induction 1 as [|xs q _ IH _ Ht _ Hplace]; [easy|]. rewrite app_length.
    intros p [[]%IH| ->]%in_snoc; (split; [|simpl; lia]).
    - assert (at_time (length xs) <t at_time (length xs + length [q])) by compare_times. times.
    - rewrite Ht. compare_times.
  Qed.

  Lemma punctual_legal xs : punctual xs ->
    valid (map Arrive xs) /\ NoDup (map t_arr xs) /\ NoDup (map place xs).
  Proof.
    induction 1 as [|xs p H (? & ? & ?) Hserial Ht Halive Hplace]; [repeat constructor|].
    assert (Hearlier := punctual_earlier _ H). rewrite <- Ht in Hearlier. rewrite !map_app.
    split; [constructor | split; apply NoDup_snoc]; try easy.
    - intros b (q & <- & []%Hearlier)%in_map_iff. simpl. times.
    - intros q [= <-]. now rewrite arrivals_all.
    - intros (q & E & [Hq _]%Hearlier)%in_map_iff. times.
    - intros (q & E & [_ Hq]%Hearlier)%in_map_iff. rewrite E in Hq. lia.
  Qed.

  (** * The run at γ = 1 *)

  Variables (k : nat) (Γ : list R).
  Hypothesis two_centers : 2 <= k.
  Let near := within gap 1.

  Lemma visitors_apart i j : i <> j -> reaches near (visitor i) (visitor j) = false.
  Proof. intros H. apply within_false. simpl. compare_numbers; lra || lia. Qed.

  Lemma crowd_near j i : reaches near (visitor j) (resident i) = true.
  Proof. apply within_true. simpl. lra. Qed.

  Lemma push_between (p : item spot) front back :
    (forall q, In q front -> t_del q <t t_del p) -> (forall q, In q back -> t_del p <t t_del q) ->
    push p (front ++ back) = front ++ p :: back.
  Proof.
    intros Hfront Hback. induction front as [|q front IH]; simpl.
    - destruct back as [|q back]; [easy|]. specialize (Hback q (or_introl eq_refl)). simpl.
      destruct (precedes q p) eqn:E; [|easy]. apply precedes_iff in E as [|[]]; exfalso; times.
    - unfold precedes. rewrite Hfront, IH; auto with datatypes.
  Qed.

  Lemma crowd_moves j ahead l : forall joined,
    let (g, w) := reassign near k ahead (map resident l) (Sets [Cluster (visitor j) joined] []) in
    g = Sets [Cluster (visitor j) (joined ++ map resident l)] [] /\ length l <= operations w.
  Proof.
    induction l as [|i l IH]; intros joined; [simpl; now rewrite app_nil_r|].
    cbn [map reassign]. unfold settle. cbn [join D U center members]. rewrite crowd_near.
    specialize (IH (joined ++ [resident i])). destruct (reassign _ _ _ _ _), IH as [-> ?].
    rewrite <- app_assoc. split; [easy | count].
  Qed.

  Definition host j n := Cluster (visitor j) (visitor j :: crowd n).

  Lemma visitor_inserted j :
    fst (insert near k (visitor (S j)) (Sets [host j m] [])) = Sets [host j m; host (S j) 0] [].
  Proof.
    unfold insert, settle. cbn [join D U host center]. rewrite visitors_apart by lia.
    cbn [option_map length Nat.add]. now destruct (Nat.ltb_spec 1 k); [|lia].
  Qed.

  Lemma visitor_deleted j :
    let (g, w) := delete near k (visitor j) (Sets [host j m; host (S j) 0] []) in
    g = Sets [host (S j) m] [] /\ m <= operations w.
  Proof.
    unfold delete. cbn [around D U host center]. rewrite same_refl. cbn [members].
    replace (without _ _) with (crowd m).
    - assert (H := crowd_moves (S j) 1 (seq 1 m) [visitor (S j)]). rewrite seq_length in H.
      change (reassign _ _ _ _ _) with (reassign near k 1 (crowd m) (Sets [host (S j) 0] [])) in *.
      destruct (reassign _ _ _ _ _), H as [-> ?]. split; [easy | count].
    - unfold without. cbn [host members filter]. rewrite same_refl. symmetry. apply filter_all.
      intros x (i & -> & ?)%in_crowd. apply negb_true_iff, Nat.eqb_neq. destruct j; simpl; lia.
  Qed.

  (** After these arrivals: Q, the clusters at γ = 1, and a floor for the cost of Delete there. *)
  Definition stage xs queue cs (cost : nat) : Prop :=
    let r := run (within gap) k false Γ (map Arrive xs) in
    let l := replay near k false (steps r) in
    Q r = queue /\ held l = Sets cs [] /\ cost <= operations (delete_work l).

  Ltac next_call HQ :=
    unfold stage; rewrite map_app; cbn [map]; rewrite run_snoc; unfold update; rewrite HQ;
    cbn [expire time_of].

  Lemma crowd_gathers n : n <= m -> stage (guests n 0) (visitor 0 :: crowd n) [host 0 n] 0.
  Proof.
    induction n as [|n IH]; intros Hn.
    { repeat split; [|lia]. cbn. unfold perform, insert, settle. cbn. now destruct k; [lia|]. }
    destruct IH as (HQ & Hheld & _); [lia|]. rewrite guests_resident. next_call HQ.
    replace (outlives _ _) with true by compare_times. cbn [Q steps].
    assert (E : crowd (S n) = crowd n ++ [resident (S n)])
      by (unfold crowd; now rewrite seq_S, map_app).
    split; [|split; [|lia]].
    - rewrite E, <- (app_nil_r (_ :: crowd n)). apply push_between; [|easy].
      intros q [<-|(i & -> & ?)%in_crowd]; compare_times.
    - rewrite replay_cons, Hheld. unfold edit, insert, settle, host. cbn [join D center].
      now rewrite crowd_near, E.
  Qed.

  Lemma crowd_shuttles j : j <= m ->
    stage (guests m (S j)) (visitor j :: visitor (S j) :: crowd m) [host j m; host (S j) 0] (j * m).
  Proof.
    assert (Hpush : forall i, i <= m ->
              push (visitor (S i)) (visitor i :: crowd m) = visitor i :: visitor (S i) :: crowd m).
    { intros i Hi. apply (push_between _ [_]); [intros q [<-|[]] | intros q (h & -> & ?)%in_crowd];
        compare_times. }
    induction j as [|j IH]; intros Hj; rewrite guests_visitor.
    - destruct (crowd_gathers m (le_n m)) as (HQ & Hheld & _). next_call HQ.
      replace (outlives _ _) with true by compare_times. cbn [Q steps].
      split; [now apply Hpush|]. split; [|lia]. rewrite replay_cons, Hheld. apply visitor_inserted.
    - destruct IH as (HQ & Hheld & Hcost); [lia|]. next_call HQ.
      replace (outlives _ (visitor j)) with false by compare_times.
      replace (outlives _ (visitor (S j))) with true by compare_times. cbn [Q steps].
      split; [now apply Hpush|]. rewrite !replay_cons, Hheld. cbn [held delete_work edit fst].
      assert (H := visitor_deleted j). destruct (delete _ _ _ _), H as [-> ?].
      split; [apply visitor_inserted|]. cbn [snd]. count.
  Qed.

  Lemma shuttling_cost : In 1%R Γ ->
    m * m <= operations (all_work (run (within gap) k false Γ (map Arrive (guests m (S m))))).
  Proof.
    intros (below & above & E)%in_split. destruct (crowd_shuttles m (le_n m)) as (_ & _ & H).
    unfold all_work. rewrite run_guesses by apply punctual_legal, guests_punctual.
    set (past := steps _) in *. clearbody past. rewrite operations_add. unfold replayed.
    etransitivity; [|apply Nat.le_add_l]. rewrite E. clear E.
    induction below; cbn [app map total fold_right]; rewrite operations_add;
      [unfold guess_work at 1; rewrite !operations_add; unfold near in H | unfold total in *]; lia.
  Qed.
End Stream.

(** * No stream costs more than quadratically *)

Lemma quadratic_at_worst {X} (within : R -> X -> X -> bool) k Γ (s : list (call X)) :
  1 <= k -> valid s -> Γ <> [] -> (forall gamma, In gamma Γ -> forall a, within gamma a a = true) ->
  operations (all_work (run within k false Γ s)) <= length Γ * (k + 4) * 4 * (length s * length s).
Proof.
  intros Hk Hs HΓ Hrefl. set (n := length s).
  assert (Harrivals : forall s : list (call X), length (arrivals s) <= length s)
    by (induction s0 as [|[]]; simpl; lia).
  assert (Hpeak : peak s <= n).
  { apply list_max_le, Forall_forall. intros ? (i & <- & _)%in_map_iff. unfold active.
    rewrite filter_length_le, Harrivals, firstn_length. lia. }
  assert (Hsquare : n <= n * n) by nia. pose proof (Nat.mul_le_mono_l _ _ k Hsquare).
  rewrite (all_work_le within k false Γ s n (3 * (k + 4) * (n * n)) Hs Hpeak).
  - assert (bit_length n <= n).
    { unfold bit_length. destruct (Nat.eqb_spec n 0); [lia | apply Nat.log2_lt_lin; lia]. }
    assert (length (arrivals s) * bit_length n <= n * n)
      by (apply Nat.mul_le_mono; [apply Harrivals | easy]).
    destruct Γ; [easy|]. cbn [length]. fold n. lia.
  - intros gamma l (Hgamma & past & -> & Hlegal & _ & Hinserts)%run_guess; [|easy].
    assert (Hn : inserts past <= n) by (rewrite Hinserts; apply Harrivals).
    assert (Hcost := replay_quadratic _ k (Hrefl _ Hgamma) Hk n past Hlegal Hn). cbv zeta in Hcost.
    rewrite (Nat.mul_le_mono_r _ _ _ Hn) in Hcost. lia.
Qed.

Theorem remark_3_1_holds : remark_3_1.
Proof.
  exists spot, gap. split; [apply gap_metric|]. split; [apply gap_zero|]. intros n.
  set (xs := match n with 0 => [] | S m => guests m m (S m) end).
  assert (Hlength : length xs = 2 * n)
    by (destruct n; [easy | unfold xs; rewrite guests_length; lia]).
  assert (H : punctual (n - 1) xs).
  { destruct n; [constructor|]. replace (S n - 1) with n by lia. apply guests_punctual. }
  apply punctual_legal in H as (Hs & ? & ?). exists (map Arrive xs).
  rewrite arrivals_all, map_length.
  repeat (split; [assumption|]). split; [apply gap_range|]. intros k eps Hk Heps Γ.
  assert (Hone : In 1%R Γ) by (apply one_is_a_guess; lra). split.
  - destruct n; [apply Nat.le_0_l|]. replace (S n - 1) with n by lia. now apply shuttling_cost.
  - rewrite quadratic_at_worst, map_length, Hlength; [lia | lia | easy | now destruct Γ|].
    intros gamma Hgamma a. apply within_refl; [apply gap_metric|].
    revert Hgamma. apply guesses_positive. lra.
Qed.

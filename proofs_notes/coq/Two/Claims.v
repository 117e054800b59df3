(** The statements of Section 3, on their way to Statements.v. *)

From Coq Require Import Reals Permutation.
From KCenter Require Export Statements.
From KCenter Require Import Two.Model.

Module Two.
  Section Terms.
    Context {X : Type} (d : X -> X -> R) (k : nat).
    Implicit Types (past : list (step X)) (g : sets X) (l : ledger X).

    (** One guess after these time steps, the latest first, and the points that they leave. *)
    Definition after gamma past : ledger X :=
      fold_right (perform (within d gamma) k true) blank past.
    Definition alive past : list (item X) :=
      fold_right (fun e xs => match e with Insert p => xs ++ [p] | Delete p => without p xs end)
                 [] past.

    Definition vanishing g : list (item X) := flat_map V (D g) ++ U g.

    (** If p is center i: the vanishing points of clusters i and later, and of U. *)
    Definition exposed p g : list (item X) :=
      match around p (D g) with
      | Some (_, own, back) => vanishing (Sets (own :: back) (U g))
      | None => []
      end.

    (** The size of the set Q_x of Lemma 3.7. *)
    Fixpoint charges gamma x past : nat :=
      match past with
      | [] => 0
      | Insert _ :: past => charges gamma x past
      | Delete p :: past =>
          Nat.b2n (existsb (same x) (exposed p (held (after gamma past)))) + charges gamma x past
      end.

    Definition guess_work l := insert_work l +++ delete_work l +++ reclustering_work l.
    Definition all_work (s : state X R) : tally :=
      update_work s +++ total (map (fun '(_, l) => guess_work l) (Gamma s)).
    Definition stored (s : state X R) : nat :=
      length (Q s) +
      list_sum (map (fun '(_, l) => length (C (held l)) + length (points (held l))) (Gamma s)).
  End Terms.

  (** Each statement holds of every run in this setting. *)
  Definition always (claim : forall X, (X -> X -> R) -> nat -> R -> list R -> list (call X) -> Prop) :=
    forall X d k eps d_min d_max s,
      metric d -> 1 <= k -> (0 < eps)%R -> valid s -> distances_between d d_min d_max (arrivals s) ->
      claim X d k eps (guesses (eps / 2) d_min d_max) s.

  (** The time steps of a run account for every guess and for the active set. *)
  Definition time_steps := always (fun X d k eps Γ s =>
    let final := run (within d) k true Γ s in
    Gamma final = map (fun gamma => (gamma, after d k gamma (steps final))) Γ /\
    alive (steps final) = active s).

  (** Without Reclustering, 2n calls at distinct times and places cost Θ(n²), if k ≥ 2 (E8). *)
  Definition remark_3_1 :=
    exists X (d : X -> X -> R), metric d /\ (forall x y, d x y = 0%R -> x = y) /\
    forall n, exists s,
      valid s /\ length s = 2 * n /\ length (arrivals s) = 2 * n /\
      NoDup (map t_arr (arrivals s)) /\ NoDup (map place (arrivals s)) /\
      distances_between d 2 4 (arrivals s) /\
      forall k eps, 2 <= k -> (0 < eps)%R ->
        let Γ := guesses (eps / 2) 2 4 in
        (n - 1) * (n - 1) <= operations (all_work (run (within d) k false Γ s))
                          <= length Γ * (k + 4) * 16 * (n * n).

  Definition lemma_3_2 := always (fun X d k eps Γ s =>
    forall gamma later past, In gamma Γ -> steps (run (within d) k true Γ s) = later ++ past ->
    let g := held (after d k gamma past) in
    let near x c := (d (place x) (place c) <= 2 * gamma)%R in
    Permutation (points g) (alive past) /\ length (C g) <= k /\ (U g <> [] -> length (C g) = k) /\
    (forall x c, In x (U g) -> In c (C g) -> ~ near x c) /\
    forall front own back, D g = front ++ own :: back ->
      In (center own) (members own) /\
      forall x, In x (members own) ->
        near x (center own) /\ forall c, In c front -> ~ near x (center c)).

  Definition theorem_3_3 := always (fun X d k eps Γ s =>
    exists gamma centers,
      fst (query (Gamma (run (within d) k true Γ s))) = Some (gamma, centers) /\
      approximates d (2 + eps) k centers (active s)).

  Definition lemma_3_4 := always (fun X d k eps Γ s =>
    forall gamma x later between past,
      In gamma Γ -> steps (run (within d) k true Γ s) = later ++ between ++ past ->
      In x (vanishing (held (after d k gamma past))) -> ~ In (Delete x) between ->
      In x (vanishing (held (after d k gamma (between ++ past))))).

  Definition proposition_3_5 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (reclustering_work l) <= 6 * length (arrivals s) * (k + 1)).

  Definition proposition_3_6 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (insert_work l) <= length (arrivals s) * (k + 2)).

  Definition lemma_3_7 := always (fun X d k eps Γ s =>
    forall gamma x, In gamma Γ -> charges d k gamma x (steps (run (within d) k true Γ s)) <= k + 1).

  Definition proposition_3_8 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (delete_work l) <= length (arrivals s) * (8 * k + 9)).

  Definition theorem_3_9 := always (fun X d k eps Γ s =>
    let final := run (within d) k true Γ s in
    let n := length (arrivals s) in
    operations (all_work final)
      <= length Γ * n * (15 * k + 17) + 2 * n * bit_length (peak s) + length s /\
    forall gamma l, In (gamma, l) (Gamma final) -> distance_calls (guess_work l) <= n * (6 * k + 2)).

  Definition theorem_3_10 := always (fun X d k eps Γ s =>
    operations (total (map snd (snd (query (Gamma (run (within d) k true Γ s)))))) <= length Γ + k).

  Definition theorem_3_11 := always (fun X d k eps Γ s =>
    let m := length (active s) in
    stored (run (within d) k true Γ s) <= m + length Γ * (m + Nat.min k m)).

  Definition lemma_D_1 := always (fun X d k eps Γ s =>
    forall gamma later e past i U',
      In gamma Γ -> steps (run (within d) k true Γ s) = later ++ e :: past ->
      let edit := match e with Insert p => insert (within d gamma) k p
                             | Delete p => delete (within d gamma) k p end in
      dissolved (fst (edit (held (after d k gamma past)))) = Some (i, U') ->
      incl U' (vanishing (held (after d k gamma (e :: past))))).
End Two.

(** What is claimed about "Dynamic k-center clustering with lifetimes". There is no proof here. *)

From Coq Require Import Reals Permutation.
From KCenter Require Export Base.
From KCenter Require Two.Model Six.Model.

(** * Streams *)

Section Streams.
  Context {X : Type}.
  Implicit Types (s : list (call X)) (p : item X).

  Definition arrivals s : list (item X) :=
    flat_map (fun c => match c with Arrive p => [p] | Query _ => [] end) s.

  (** Time never goes back, though calls may share a time. A point is born alive. *)
  Inductive valid : list (call X) -> Prop :=
  | valid_nil : valid []
  | valid_snoc s c :
      valid s ->
      (forall b, In b s -> time_of b <=t time_of c) ->
      (forall p, c = Arrive p -> t_arr p <t t_del p /\ serial p = length (arrivals s)) ->
      valid (s ++ [c]).

  (** The time of the last call, and X_t at that time, in order of arrival. *)
  Definition now s : time := time_of (last s (Query Never)).
  Definition active s : list (item X) := filter (outlives (now s)) (arrivals s).

  (** The size of the largest active set so far. *)
  Definition peak s : nat :=
    list_max (map (fun n => length (active (firstn n s))) (seq 0 (1 + length s))).
End Streams.

(** * The k-center problem *)

Section Problem.
  Context {X : Type} (d : X -> X -> R).
  Local Open Scope R_scope.

  (** Different places may be at distance 0. *)
  Definition metric : Prop :=
    (forall x, d x x = 0) /\ (forall x y, d x y = d y x) /\ (forall x y z, d x z <= d x y + d y z).

  Definition distances_between (d_min d_max : R) (points : list (item X)) : Prop :=
    0 < d_min <= d_max /\
    forall p q, In p points -> In q points ->
      d (place p) (place q) = 0 \/ d_min <= d (place p) (place q) <= d_max.

  (** The one question that the models ask of the metric. *)
  Definition within (gamma : R) (x y : X) : bool :=
    if Rle_dec (d x y) (2 * gamma) then true else false.

  Definition covers (centers : list X) (radius : R) (points : list (item X)) : Prop :=
    forall p, In p points -> exists c, In c centers /\ d (place p) c <= radius.

  (** C is at most k of the points, and within [ratio] of any k centers anywhere in the space. *)
  Definition approximates (ratio : R) (k : nat) (C points : list (item X)) : Prop :=
    incl C points /\ NoDup C /\ (length C <= k)%nat /\
    forall rivals radius, (length rivals <= k)%nat ->
      covers rivals radius points -> covers (map place C) (ratio * radius) points.
End Problem.

(** * Equation 1, as repaired by E1 *)

Section Guesses.
  Local Open Scope R_scope.

  Definition guess (beta : R) (i : Z) : R := powerRZ (1 + beta) i.

  (** The least i with bound <= (1+β)^i. [1 - up (- x)] is x rounded up. *)
  Definition least_exponent (beta bound : R) : Z := (1 - up (- (ln bound / ln (1 + beta))))%Z.

  Definition guesses (beta d_min d_max : R) : list R :=
    let first := (least_exponent beta (d_min / 2) - 1)%Z in
    let last := least_exponent beta d_max in
    map (fun n => guess beta (first + Z.of_nat n)) (seq 0 (Z.to_nat (last + 1 - first))).

  (** The bounds below speak of |Γ|. This is the paper's O(log Δ / ε). *)
  Definition size_of_gamma := forall beta d_min d_max, 0 < beta -> 0 < d_min <= d_max ->
    INR (length (guesses beta d_min d_max)) <= ln (2 * d_max / d_min) / ln (1 + beta) + 3.
End Guesses.

(** * The hypotheses of every statement but Remark 3.1. The factor is 2 or 6. *)

Definition in_every_run (factor : R)
    (claim : forall X, (X -> X -> R) -> nat -> R -> list R -> list (call X) -> Prop) :=
  forall X d k eps d_min d_max s,
    metric d -> 1 <= k -> (0 < eps)%R -> valid s -> distances_between d d_min d_max (arrivals s) ->
    claim X d k eps (guesses (eps / factor) d_min d_max) s.

(** * Section 3: the (2+ε) algorithm *)

Module Two.
  Import Two.Model.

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

  Definition always := in_every_run 2.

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

  (** After every time step, a point is with the first center in reach, or else in U. *)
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

  (** A query answers, within 2+ε of any k centers. *)
  Definition theorem_3_3 := always (fun X d k eps Γ s =>
    exists gamma centers,
      fst (query (Gamma (run (within d) k true Γ s))) = Some (gamma, centers) /\
      approximates d (2 + eps) k centers (active s)).

  (** A vanishing point stays vanishing until it is deleted. *)
  Definition lemma_3_4 := always (fun X d k eps Γ s =>
    forall gamma x later between past,
      In gamma Γ -> steps (run (within d) k true Γ s) = later ++ between ++ past ->
      In x (vanishing (held (after d k gamma past))) -> ~ In (Delete x) between ->
      In x (vanishing (held (after d k gamma (between ++ past))))).

  (** Costs are counted from the empty structure (E6), each procedure's own work alone. *)
  Definition proposition_3_5 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (reclustering_work l) <= 6 * length (arrivals s) * (k + 1)).

  Definition proposition_3_6 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (insert_work l) <= length (arrivals s) * (k + 2)).

  (** At most k+1 deletions of centers are charged to a point. *)
  Definition lemma_3_7 := always (fun X d k eps Γ s =>
    forall gamma x, In gamma Γ -> charges d k gamma x (steps (run (within d) k true Γ s)) <= k + 1).

  Definition proposition_3_8 := always (fun X d k eps Γ s =>
    forall gamma l, In (gamma, l) (Gamma (run (within d) k true Γ s)) ->
      operations (delete_work l) <= length (arrivals s) * (8 * k + 9)).

  (** All the updates of a run. *)
  Definition theorem_3_9 := always (fun X d k eps Γ s =>
    let final := run (within d) k true Γ s in
    let n := length (arrivals s) in
    operations (all_work final)
      <= length Γ * n * (15 * k + 17) + 2 * n * bit_length (peak s) + length s /\
    forall gamma l, In (gamma, l) (Gamma final) ->
      distance_calls (guess_work l) <= n * (6 * k + 2)).

  (** One query, without the update that goes before it. *)
  Definition theorem_3_10 := always (fun X d k eps Γ s =>
    operations (total (map snd (snd (query (Gamma (run (within d) k true Γ s)))))) <= length Γ + k).

  (** The entries of Q and of every C, D and U. *)
  Definition theorem_3_11 := always (fun X d k eps Γ s =>
    let m := length (active s) in
    stored (run (within d) k true Γ s) <= m + length Γ * (m + Nat.min k m)).
End Two.

(** * Section 4: the (6+ε) algorithm *)

Module Six.
  Import Six.Model.

  Definition always := in_every_run 6.

  (** Case 2 is about the points that outlive t_min. With line 6.6 as printed it holds as printed,
      for those that tie with t_min too. *)
  Definition lemma_4_1 := always (fun X d k eps Γ s => forall drops_ties,
    let final := run (within d) k drops_ties Γ s in
    map fst final = Γ /\
    forall gamma g, In (gamma, g) final ->
      length (A g) <= k + 1 /\ incl (R g) (active s) /\
      forall x, In x (active s) ->
        length (A g) <= k \/
        (exists a, In a (map attractor (A g)) /\
                   if drops_ties then t_del a <t t_del x else t_del a <=t t_del x) ->
        exists r, In r (R g) /\ (d (place x) (place r) <= 4 * gamma)%R).

  (** A query answers, within 6γ of every point and within 6+ε of any k centers. *)
  Definition theorem_4_2 := always (fun X d k eps Γ s => forall drops_ties before t,
    s = before ++ [Query t] ->
    exists gamma centers,
      snd (fst (query (within d) k t (run (within d) k drops_ties Γ before)))
        = Some (gamma, centers) /\
      covers d (map place centers) (6 * gamma) (active s) /\
      approximates d (6 + eps) k centers (active s)).

  (** Definition 4.3 as printed, and the weaker form that we assume: ties do not raise H. *)
  Definition strictly_ordered {X} (H : nat) (s : list (call X)) :=
    forall p q, In p (arrivals s) -> In q (arrivals s) ->
      serial p + H < serial q -> t_del p <t t_del q.
  Definition ordered {X} (H : nat) (s : list (call X)) :=
    forall p q, In p (arrivals s) -> In q (arrivals s) ->
      serial p + H < serial q -> t_del p <=t t_del q.

  Definition printed_order_suffices :=
    forall X H (s : list (call X)), strictly_ordered H s -> ordered H s.

  (** The most entries that A and R of one guess hold between them. *)
  Definition room (k H points : nat) : nat := Nat.min (3 * (k + 1) + H) (2 * points).

  Definition lemma_4_4 := always (fun X d k eps Γ s => forall H gamma g,
    ordered H s -> In (gamma, g) (run (within d) k true Γ s) ->
    size g <= room k H (length (active s))).

  (** These two bound the call that follows s, by what was active before that call (E7). *)
  Definition theorem_4_5 := always (fun X d k eps Γ s => forall H p,
    ordered H s ->
    let final := run (within d) k true Γ s in
    let cost := work (snd (update (within d) k true p final)) in
    operations cost <= 4 * stored final + 9 * length Γ
                    <= length Γ * (4 * room k H (length (active s)) + 9) /\
    distance_calls cost <= length Γ * (k + 1)).

  Definition theorem_4_6 := always (fun X d k eps Γ s => forall H t,
    ordered H s -> valid (s ++ [Query t]) ->
    let final := run (within d) k true Γ s in
    let cost := work (snd (query (within d) k t final)) in
    operations cost <= (k + 2) * stored final + 2 * length Γ
                    <= length Γ * ((k + 2) * room k H (length (active s)) + 2) /\
    distance_calls cost
      <= length Γ * (k * Nat.min (2 * (k + 1) + H) (length (active (s ++ [Query t]))))).

  (** The entries of every A and R, at any moment of the run. *)
  Definition theorem_4_7 := always (fun X d k eps Γ s => forall H before later,
    ordered H s -> s = before ++ later ->
    stored (run (within d) k true Γ before) <= length Γ * room k H (peak s)).
End Six.

(** * Appendix D *)

Section Appendix.
  Import Two.Model Two.

  (** The points that Algorithm 4 takes apart leave it vanishing. *)
  Definition lemma_D_1 := always (fun X d k eps Γ s =>
    forall gamma later e past i U',
      In gamma Γ -> steps (run (within d) k true Γ s) = later ++ e :: past ->
      let edit := match e with Insert p => insert (within d gamma) k p
                             | Delete p => delete (within d gamma) k p end in
      dissolved (fst (edit (held (after d k gamma past)))) = Some (i, U') ->
      incl U' (vanishing (held (after d k gamma (e :: past))))).
End Appendix.

(** * An example, spelled out in Examples.v *)

Definition hypotheses_can_be_met := exists X (d : X -> X -> R) s,
  metric d /\ valid s /\ distances_between d 1 20 (arrivals s) /\ Six.ordered 1 s /\
  length (active s) = 3.

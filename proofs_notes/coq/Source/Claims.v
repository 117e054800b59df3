(** What is claimed about the Python source. There is no proof here.

    Each py_ name is a translated function of `kcenter_reference`. *)

From KCenter Require Export Statements Source.Accounts.
From KCenter Require Two.Model Six.Model Source.Two.Layout.

(** * What a user asks for *)

Inductive request (X : Type) := Arrival (p : item X) | Advance (t : time) | Ask (t : time)
                              | Remove (p : item X).
Arguments Arrival {X}. Arguments Advance {X}. Arguments Ask {X}. Arguments Remove {X}.

Section Requests.
  Context {X : Type}.
  Implicit Types (rs : list (request X)) (w : @world X number).

  Definition calls rs : list (call X) :=
    flat_map (fun q => match q with
                       | Arrival p => [Arrive p] | Advance t | Ask t => [Query t] | Remove _ => []
                       end) rs.

  (** The points that have arrived, and have neither expired nor been removed. *)
  Definition present rs : list (item X) :=
    fold_left (fun xs q => match q with
                           | Arrival p => filter (outlives (t_arr p)) xs ++ [p]
                           | Advance t | Ask t => filter (outlives t) xs
                           | Remove p => Two.Model.without p xs
                           end) rs [].

  Definition allowed rs : Prop :=
    valid (calls rs) /\ forall before p later, rs = before ++ Remove p :: later -> In p (present before).

  Definition no_removal rs : Prop := forall p, ~ In (Remove p) rs.

  Definition asks rs : nat := length (filter (fun q => match q with Ask _ => true | _ => false end) rs).

  (** The program ends, with no exception, and the claim holds of its result and of the world. *)
  Definition ends {A} (m : program (@world X number) A) w (claim : A -> @world X number -> Prop) :=
    match m w with Some (a, w') => claim a w' | None => False end.

  (** Start an instance and serve each request. The result is the instance and its last reply. *)
  Definition serving {I} (start : program (@world X number) I)
      (serve : I -> request X -> program world (option (@py_Answer X number))) rs :=
    fold_left (fun m q => before <- m ;; reply <- serve (fst before) q ;; ret (fst before, reply))
              rs (instance <- start ;; ret (instance, None)).

  Definition silent (m : program (@world X number) unit) : program world (option (@py_Answer X number)) :=
    _ <- m ;; ret None.
End Requests.

(** * A right answer *)

Section Answers.
  Context {X : Type} (d : X -> X -> R).
  Local Open Scope R_scope.

  Definition right_answer (ratio : R) (k : nat) (points : list (item X)) (a : py_Answer) : Prop :=
    let centers := Answer_centers a in
    let witness := Answer_witness a in
    approximates d ratio k centers points /\
    exists upper lower, Answer_upper_bound a = Finite upper /\ Answer_lower_bound a = Finite lower /\
      covers d (map place centers) upper points /\ upper <= ratio * lower /\
      (lower = 0 /\ witness = [] \/
       0 < lower /\ incl witness points /\ length witness = (k + 1)%nat /\
       ForallOrdPairs (fun p q => 2 * lower < d (place p) (place q)) witness /\
       forall rivals radius, (length rivals <= k)%nat -> covers d rivals radius points -> lower < radius).

  (** An exact answer names γ=0 if Γ grows, and the lowest guess if not. All else is the same. *)
  Definition same_answer (a b : @py_Answer X number) : Prop :=
    a = b \/ b = mk_Answer (Answer_centers a) (Answer_gamma b) (Finite 0) (Finite 0) [] /\
             a = mk_Answer (Answer_centers a) (Finite 0) (Finite 0) (Finite 0) [].
End Answers.

(** * The hypotheses of every claim

    If Γ [grows], the program is not told d_min and d_max, so any that fit the stream will do. *)

Record setting {X} (d : X -> X -> R) (k : nat) (eps d_min d_max : R) (rs : list (request X))
    (w : @world X number) : Prop := {
  is_a_metric : metric d;
  k_is_positive : 1 <= k;
  eps_is_positive : (0 < eps)%R;
  requests_allowed : allowed rs;
  distances_fit : distances_between d d_min d_max (arrivals (calls rs));
  books_empty : the_books w = Books [] no_work
}.

Definition some_range_fits := forall X (d : X -> X -> R) points, metric d ->
  exists d_min d_max, distances_between d d_min d_max points.

Definition span (grows : bool) (d_min d_max : R) : option (number * number) :=
  if grows then None else Some (Finite d_min, Finite d_max).

(** The most guesses that are ever stored: the model's Γ, and γ=0 and γ=∞ if it grows. *)
Definition most_guesses (grows : bool) (Γ : list R) : nat := length Γ + if grows then 2 else 0.

(** * The (2+ε) algorithm *)

Module TwoSource.
  Import Two.Model Source.Two.Layout.

  Definition serve {X} (a : py_TwoInstance) (q : request X) :=
    match q with
    | Arrival p => silent (py_TwoInstance_update a p)
    | Advance t => silent (py_TwoInstance_advance a t)
    | Remove p => silent (py_TwoInstance_remove a p)
    | Ask t => py_TwoInstance_query a t
    end.

  Definition running {X} (d : X -> X -> R) k eps span (reclusters : bool) :=
    serving (py_instances_start_two (Z.of_nat k) (Finite eps) span (fun x y => Finite (d x y)) tt
                                    reclusters) serve.

  (** With or without removals, and with or without Algorithm 4. *)
  Definition answers := forall X (d : X -> X -> R) k eps d_min d_max rs w,
    setting d k eps d_min d_max rs w -> forall grows reclusters,
    ends (running d k eps (span grows d_min d_max) reclusters rs) w (fun '(_, reply) _ =>
      forall before t, rs = before ++ [Ask t] ->
        exists a, reply = Some a /\ right_answer d (2 + eps) k (present rs) a).

  Definition growing_loses_nothing := forall X (d : X -> X -> R) k eps d_min d_max rs t w,
    setting d k eps d_min d_max (rs ++ [Ask t]) w -> forall reclusters,
    let run grows := running d k eps (span grows d_min d_max) reclusters (rs ++ [Ask t]) in
    ends (run true) w (fun '(_, grown) _ => ends (run false) w (fun '(_, fixed) _ =>
      exists a b, grown = Some a /\ fixed = Some b /\ same_answer a b)).

  (** What one procedure has cost one guess. *)
  Definition cost_of {X} unit (t : task) (gamma : R) : @world X number -> nat :=
    spent (fun '(t', gamma', work) =>
      match t, t', gamma' with
      | Insertion, Insertion, Some g | Deletion, Deletion, Some g
      | Reclustering, Reclustering, Some g => if float_eq g (Finite gamma) then unit work else 0
      | _, _, _ => 0
      end).

  (** The objects hold the model's state, and the counts are the model's. So Statements.v speaks of
      the source. A Γ that grows stores some of the guesses, and does a part of their work. *)
  Definition refines_the_model := forall X (d : X -> X -> R) k eps d_min d_max rs w,
    setting d k eps d_min d_max rs w -> no_removal rs -> forall grows reclusters,
    let Γ := guesses (eps / 2) d_min d_max in
    let model := run (within d) k reclusters Γ (calls rs) in
    let upto a b := if grows : bool then a <= b else a = b in
    ends (running d k eps (span grows d_min d_max) reclusters rs) w (fun '(a, _) w =>
      let made := Ladder_made (at_ (all_Ladder w) (TwoInstance_Gamma a)) in
      let gamma_of g := TwoGuess_gamma (at_ (all_TwoGuess w) g) in
      heap_holds (at_ (all_Queue w) (TwoState_Q (TwoInstance_S a))) (Q model) /\
      length made <= most_guesses grows Γ /\ (grows = false -> map gamma_of made = map Finite Γ) /\
      forall gamma l, In (gamma, l) (Gamma model) ->
        (forall g, In g made -> gamma_of g = Finite gamma -> holds w g (Finite gamma) (held l)) /\
        forall unit, additive unit ->
          upto (cost_of unit Insertion gamma w) (unit (insert_work l)) /\
          upto (cost_of unit Deletion gamma w) (unit (delete_work l)) /\
          upto (cost_of unit Reclustering gamma w) (unit (reclustering_work l))).

  (** Theorems 3.9 and 3.10 for a whole run, and the cost of copying guesses. *)
  Definition costs := forall X (d : X -> X -> R) k eps d_min d_max rs w,
    setting d k eps d_min d_max rs w -> no_removal rs -> forall grows,
    let m := most_guesses grows (guesses (eps / 2) d_min d_max) in
    let n := length (arrivals (calls rs)) in
    ends (running d k eps (span grows d_min d_max) true rs) w (fun _ w =>
      counted operations w <= m * n * (15 * k + 17) + 2 * n * bit_length (peak (calls rs)) +
                              length rs + asks rs * (m + k) /\
      copied w <= 2 * m * n).
End TwoSource.

(** * The (6+ε) algorithm, which has no removal *)

Module SixSource.
  Import Six.Model.

  Definition serve {X} (a : py_SixInstance) (q : request X) :=
    match q with
    | Arrival p => silent (py_SixInstance_update a p)
    | Advance t => silent (py_SixInstance_advance a t)
    | Remove _ => need None
    | Ask t => py_SixInstance_query a t
    end.

  Definition running {X} (d : X -> X -> Rdefinitions.R) k eps span :=
    serving (py_instances_start_six (Z.of_nat k) (Finite eps) span (fun x y => Finite (d x y)) tt)
            serve.

  Definition answers := forall X (d : X -> X -> _) k eps d_min d_max rs w,
    setting d k eps d_min d_max rs w -> no_removal rs -> forall grows,
    ends (running d k eps (span grows d_min d_max) rs) w (fun '(_, reply) _ =>
      forall before t, rs = before ++ [Ask t] ->
        exists a, reply = Some a /\ right_answer d (6 + eps) k (present rs) a).

  Definition growing_loses_nothing := forall X (d : X -> X -> _) k eps d_min d_max rs t w,
    setting d k eps d_min d_max (rs ++ [Ask t]) w -> no_removal rs ->
    let run grows := running d k eps (span grows d_min d_max) (rs ++ [Ask t]) in
    ends (run true) w (fun '(_, grown) _ => ends (run false) w (fun '(_, fixed) _ =>
      exists a b, grown = Some a /\ fixed = Some b /\ same_answer a b)).

  Definition object {X} (gamma : number) (s : sets X) : py_SixGuess :=
    mk_SixGuess gamma tt (map attractor (A s)) (map (fun a => (attractor a, rep a)) (A s)) (R s).

  (** The objects hold the model's state, and a further request costs what it does in the model. *)
  Definition refines_the_model := forall X (d : X -> X -> _) k eps d_min d_max rs q w,
    setting d k eps d_min d_max (rs ++ [q]) w -> no_removal (rs ++ [q]) -> forall grows,
    let Γ := guesses (eps / 6) d_min d_max in
    let model := run (within d) k true Γ (calls rs) in
    let bill := match q with
                | Arrival p => snd (update (within d) k true p model)
                | Ask t => snd (query (within d) k t model)
                | Advance t => snd (expire t model)
                | Remove _ => []
                end in
    ends (running d k eps (span grows d_min d_max) rs) w (fun '(a, _) w =>
      let made := map (at_ (all_SixGuess w)) (Ladder_made (at_ (all_Ladder w) (SixInstance_Gamma a))) in
      length made <= most_guesses grows Γ /\
      (forall o gamma s, In o made -> In (gamma, s) model -> SixGuess_gamma o = Finite gamma ->
                         o = object (Finite gamma) s) /\
      (grows = false ->
       map SixGuess_gamma made = map Finite Γ /\
       ends (serve a q) w (fun _ w' =>
         forall unit, additive unit -> counted unit w' = counted unit w + unit (work bill)))).

  (** Theorems 4.5 to 4.7 for any one request, and the cost of copying guesses. *)
  Definition costs := forall X (d : X -> X -> _) k eps d_min d_max rs q w,
    setting d k eps d_min d_max (rs ++ [q]) w -> no_removal (rs ++ [q]) ->
    forall grows H, Six.ordered H (calls (rs ++ [q])) ->
    let m := most_guesses grows (guesses (eps / 6) d_min d_max) in
    let room := Six.room k H (peak (calls (rs ++ [q]))) in
    ends (running d k eps (span grows d_min d_max) rs) w (fun '(a, _) w =>
      sum_of (fun o => length (SixGuess_A o) + length (SixGuess_R o))
             (map (at_ (all_SixGuess w)) (Ladder_made (at_ (all_Ladder w) (SixInstance_Gamma a))))
        <= m * room /\
      ends (serve a q) w (fun _ w' =>
        counted operations w' <= counted operations w +
          m * match q with Arrival _ => 4 * room + 9 | _ => (k + 2) * room + 2 end /\
        copied w' <= copied w + m * room)).
End SixSource.

(** * The hypotheses can be met, with a removal and a question *)

Definition setting_can_be_met := exists X (d : X -> X -> R) before p t w,
  let rs := before ++ [Remove p; Ask t] in setting d 1 1 1 20 rs w /\ length (present rs) = 2.

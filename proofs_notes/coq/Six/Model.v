(** The (6+ε)-approximation: Algorithms 5, 6 and 8. Definitions only.

    It follows kcenter_reference/six.py, with the same order in every set. A procedure returns
    its result together with the work that the reference counts for it. *)

From KCenter Require Export Base.

Section Sets.
  Context {X : Type}.

  (** Both sets stand in order of arrival. R includes the orphans. *)
  Record entry := Entry { attractor : item X; rep : item X }.
  Record sets := Sets { A : list entry; R : list (item X) }.

  Definition size (g : sets) : nat := length (A g) + length (R g).

  Definition orphan (g : sets) (q : item X) : bool :=
    negb (existsb (fun a => same (rep a) q) (A g)).

  (** The attractor that expires first, and among equals the first to arrive. *)
  Fixpoint soonest (entries : list entry) : option (item X) :=
    match entries with
    | [] => None
    | a :: later =>
        match soonest later with
        | Some b => Some (if earlier (t_del b) (t_del (attractor a)) then b else attractor a)
        | None => Some (attractor a)
        end
    end.

  (** Each point that leaves R is one move. *)
  Definition keep (wanted : item X -> bool) (g : sets) : sets * tally :=
    let kept := filter wanted (R g) in (Sets (A g) kept, moved (length (R g) - length kept)).

  Definition remove_expired (t : time) (g : sets) : sets * tally :=
    let (rest, w) := keep (outlives t) g in
    (Sets (filter (fun a => outlives t (attractor a)) (A g)) (R rest), scanned (size g) +++ w).

  Inductive verdict := Centers (C : list (item X)) | Witness (W : list (item X)).
End Sets.
Arguments entry : clear implicits.
Arguments sets : clear implicits.
Arguments verdict : clear implicits.

(** * One guess γ. [near x y] says that d(x, y) ≤ 2γ. *)

Section OneGuess.
  Context {X : Type} (near : X -> X -> bool) (k : nat) (drops_ties : bool).
  Implicit Types (p q : item X) (g : sets X).

  Definition evict g : sets X * tally :=
    if length (A g) =? k + 2 then                                           (* 6.1 *)
      match soonest (A g) with                                              (* 6.2 *)
      | Some a_min =>
          (Sets (filter (fun a => negb (same (attractor a) a_min)) (A g))   (* 6.3 *)
                (R g),
           scanned (length (A g)) +++ moved 1)
      | None => (g, no_work)
      end
    else (g, no_work).

  (** The reference also drops the orphans that tie with t_min: they expire before this guess can
      answer again. [drops_ties = false] is line 6.6 as printed. *)
  Definition useless g (t_min : time) q : bool :=
    earlier (t_del q) t_min || drops_ties && negb (outlives t_min q) && orphan g q.

  Definition prune g : sets X * tally :=
    if length (A g) =? k + 1 then                                           (* 6.4 *)
      match option_map t_del (soonest (A g)) with                           (* 6.5 *)
      | Some t_min =>
          let (rest, w) := keep (fun q => negb (useless g t_min q)) g in    (* 6.6 *)
          (rest, scanned (size g) +++ w)
      | None => (g, no_work)
      end
    else (g, no_work).

  (** Algorithm 6. *)
  Definition cleanup g : sets X * tally :=
    let (g, v) := evict g in
    let (g, w) := prune g in (g, entered +++ v +++ w).

  Definition add_attractor p g : sets X :=
    Sets (A g ++                                                            (* 5.5 *)
          [Entry p p])                                                      (* 5.6 *)
         (R g ++ [p]).                                                      (* 5.7 *)

  Definition replace_rep (a : entry X) p g : sets X :=
    let others := filter (fun q => negb (same q (rep a))) (R g) in          (* 5.13 *)
    Sets (map (fun b => if same (rep b) (rep a) then Entry (attractor b) p  (* 5.14 *)
                        else b) (A g))
         (others ++ [p]).                                                   (* 5.15 *)

  (** Lines 5.3 to 5.15, with their own work and that of Cleanup. *)
  Definition receive p g : sets X * tally * tally :=
    let E := filter (fun a => near (place (attractor a)) (place p)) (A g) in  (* 5.3 *)
    let w := measured (length (A g)) in
    match E with
    | [] =>                                                                 (* 5.4 *)
        let (g, cleaning) := cleanup (add_attractor p g) in                 (* 5.8 *)
        (g, w +++ moved 2, cleaning)
    | _ =>                                                                  (* 5.9 *)
        let w := w +++ scanned (length E) in
        match filter (fun a => outlives (t_del (rep a)) p) E with           (* 5.10 *)
        | [] => (g, w, no_work)                                             (* 5.11 *)
        | a :: _ => (replace_rep a p g, w +++ moved 2, no_work)             (* 5.12 *)
        end
    end.

  (** Whether q is near a point of C. It stops at the first that is. *)
  Fixpoint served q (C : list (item X)) : bool * tally :=
    match C with
    | [] => (false, no_work)
    | c :: C =>
        if near (place q) (place c) then (true, measured 1)
        else let (found, w) := served q C in (found, measured 1 +++ w)
    end.

  Fixpoint greedy (C rest : list (item X)) : verdict X * tally :=
    match rest with
    | [] => (Centers C, no_work)
    | q :: rest =>                                                          (* 8.5 *)
        let (found, v) := served q C in
        let C := if found then C else C ++ [q] in                           (* 8.6 *)
        let (result, w) := if k <? length C then (Witness C, no_work)       (* 8.7 *)
                           else greedy C rest in
        (result, scanned 1 +++ v +++ w)
    end.

  (** At most k centers for R, or k+1 points that rule this guess out. *)
  Definition attempt g : verdict X * tally :=
    if k <? length (A g) then (Witness (map attractor (A g)), no_work)
    else greedy [] (R g).                                                   (* 8.4 *)
End OneGuess.

(** * All guesses. They are of any type G, and [within γ x y] says that d(x, y) ≤ 2γ. *)

Inductive procedure := Updating | Cleaning | Querying.

Section AllGuesses.
  Context {X G : Type} (within : G -> X -> X -> bool) (k : nat) (drops_ties : bool).

  (** In increasing order of γ. *)
  Definition state := list (G * sets X).

  Definition stored (s : state) : nat := list_sum (map (fun '(_, g) => size g) s).

  (** What one call has cost, by guess and procedure. *)
  Definition bill := list (G * procedure * tally).

  Definition work (b : bill) : tally := total (map snd b).

  (** Algorithm 5. *)
  Fixpoint update (p : item X) (s : state) : state * bill :=
    match s with
    | [] => ([], [])
    | (gamma, g) :: higher =>                                               (* 5.1 *)
        let (g, v) := remove_expired (t_arr p) g in                         (* 5.2 *)
        let '(g, w, cleaning) := receive (within gamma) k drops_ties p g in
        let (higher, b) := update p higher in
        ((gamma, g) :: higher,
         (gamma, Updating, entered +++ v +++ w) :: (gamma, Cleaning, cleaning) :: b)
    end.

  Fixpoint expire (t : time) (s : state) : state * bill :=
    match s with
    | [] => ([], [])
    | (gamma, g) :: higher =>                                               (* 8.1 *)
        let (g, w) := remove_expired t g in                                 (* 8.2 *)
        let (higher, b) := expire t higher in
        ((gamma, g) :: higher, (gamma, Querying, entered +++ w) :: b)
    end.

  Fixpoint search (s : state) : option (G * list (item X)) * bill :=
    match s with
    | [] => (None, [])
    | (gamma, g) :: higher =>                                               (* 8.3 *)
        let (result, w) := attempt (within gamma) k g in
        let (answer, b) := match result with
                           | Centers C => (Some (gamma, C), [])             (* 8.8 *)
                           | Witness _ => search higher
                           end in
        (answer, (gamma, Querying, entered +++ w) :: b)
    end.

  (** Algorithm 8. The answer is γ and its centers, or None if Γ ends too low. *)
  Definition query (t : time) (s : state) : state * option (G * list (item X)) * bill :=
    let (s, expiring) := expire t s in
    let (answer, searching) := search s in (s, answer, expiring ++ searching).

  Definition start (guesses : list G) : state := map (fun gamma => (gamma, Sets [] [])) guesses.

  Definition perform (s : state) (c : call X) : state :=
    match c with Arrive p => fst (update p s) | Query t => fst (fst (query t s)) end.

  Definition run (guesses : list G) (calls : list (call X)) : state :=
    fold_left perform calls (start guesses).
End AllGuesses.
Arguments state : clear implicits.

(** The (2+ε)-approximation: Algorithms 1, 2, 3, 4 and 7, and Equation 2. Definitions only.

    It follows kcenter_reference/two.py, with the same order in every set. A procedure returns
    its result together with the work that the reference counts for it. What the reference keeps
    at hand is computed here: ℓ is the length of D, C lists the centers of D, and |P_i| and |V_i|
    are recounted. Q is a sorted list, charged as a binary heap. *)

From KCenter Require Export Base.

Section Sets.
  Context {X : Type}.
  Implicit Types p q x : item X.

  (** p is deleted before q. Equal deletion times go by order of arrival (E2). *)
  Definition precedes p q : bool :=
    earlier (t_del p) (t_del q) || negb (earlier (t_del q) (t_del p)) && (serial p <? serial q).

  (** Members stand in the order they joined, and the center is one of them (E4). *)
  Record cluster := Cluster { center : item X; members : list (item X) }.
  Record sets := Sets { D : list cluster; U : list (item X) }.

  Definition C (g : sets) : list (item X) := map center (D g).
  Definition points (g : sets) : list (item X) := flat_map members (D g) ++ U g.

  Definition P (c : cluster) := filter (precedes (center c)) (members c).
  Definition V (c : cluster) := filter (fun x => negb (precedes (center c) x)) (members c).

  Definition without p : list (item X) -> list (item X) := filter (fun x => negb (same x p)).

  (** The point of x :: others that is deleted last. *)
  Definition latest x (others : list (item X)) : item X :=
    fold_left (fun best y => if precedes best y then y else best) others x.

  (** The clusters before the one whose center is p, that cluster, and those after it. *)
  Fixpoint around p (cs : list cluster) : option (list cluster * cluster * list cluster) :=
    match cs with
    | [] => None
    | c :: cs =>
        if same (center c) p then Some ([], c, cs)
        else match around p cs with
             | Some (front, own, back) => Some (c :: front, own, back)
             | None => None
             end
    end.

  (** Equation 2: the least h with sum(P[h:]) > u + sum(V[h:]), and both sides for h = 0. *)
  Fixpoint first_unbalanced (cs : list cluster) (u : nat) : option nat * nat * nat :=
    match cs with
    | [] => (None, 0, u)
    | c :: cs =>
        let '(first, persistent, vanishing) := first_unbalanced cs u in
        let persistent := length (P c) + persistent in
        let vanishing := length (V c) + vanishing in
        (if vanishing <? persistent then Some 0 else option_map S first, persistent, vanishing)
    end.

  Fixpoint push p (queue : list (item X)) : list (item X) :=
    match queue with
    | [] => [p]
    | q :: rest => if precedes q p then q :: push p rest else p :: queue
    end.

  (** A time step of the paper. *)
  Inductive step := Insert p | Delete p.
End Sets.
Arguments cluster : clear implicits.
Arguments sets : clear implicits.
Arguments step : clear implicits.

(** * One guess γ. [near x y] says that d(x, y) ≤ 2γ. *)

Section OneGuess.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Implicit Types (p u x : item X) (g : sets X) (cs : list (cluster X)).

  Definition reaches u x : bool := near (place x) (place u).

  (** x joins the first of these clusters that is in reach, if one is. *)
  Fixpoint join x cs : option (list (cluster X)) * tally :=
    match cs with
    | [] => (None, no_work)
    | c :: cs =>                                                      (* 2.1 *) (* 3.6 *)
        if reaches (center c) x then                                  (* 2.2 *) (* 3.7 *)
          (Some (Cluster (center c) (members c ++ [x]) :: cs),        (* 2.3 *) (* 3.8 *)
           measured 1 +++ moved 1)                                    (* 2.4 *) (* 3.9 *)
        else
          let (joined, w) := join x cs in (option_map (cons c) joined, measured 1 +++ w)
    end.

  (** The longest-lived point of x :: others starts a cluster, and takes the points in reach. *)
  Definition gather x (others : list (item X)) : cluster X * list (item X) * tally :=
    let u := latest x others in                                       (* 3.20 *) (* 4.9 *)
    let rest := without u (x :: others) in                            (* 3.21 *) (* 4.10 *)
    let (taken, outside) := partition                                 (* 3.22 *) (* 4.11 *)
      (reaches u) rest in                                             (* 3.23 *) (* 4.12 *)
    (Cluster u (u :: taken), outside,                                 (* 3.24 *) (* 4.13 *)
     scanned (1 + length others) +++ measured (length rest) +++ moved (1 + length taken)).

  (** x joins a cluster of g, or starts one, or waits in U. [ahead] more clusters count in ℓ. *)
  Definition settle (ahead : nat) x g : sets X * tally :=
    match join x (D g) with
    | (Some joined, w) => (Sets joined (U g), w)
    | (None, w) =>                                                    (* 3.10 *)
        (if ahead + length (D g) <? k                                 (* 2.5 *) (* 3.11 *)
         then Sets (D g ++                                            (* 2.7 *) (* 3.13 *)
                    [Cluster x [x]]) (U g)                            (* 2.6 *) (* 3.12 *)
         else Sets (D g) (U g ++ [x]),                                (* 2.8 *) (* 3.14 *)
         w +++ moved 1)
    end.

  (** Algorithm 2, up to its call of Reclustering. *)
  Definition insert p g : sets X * tally :=
    let (g, w) := settle 0 p g in (g, entered +++ w).

  (** The members xs of a dying cluster settle in g, which holds the later clusters and U. *)
  Fixpoint reassign (ahead : nat) (xs : list (item X)) g : sets X * tally :=
    match xs with
    | [] => (g, no_work)
    | x :: xs =>                                                      (* 3.5 *)
        let (g, v) := settle ahead x g in
        let (g, w) := reassign ahead xs g in (g, v +++ w)
    end.

  Definition promote g : sets X * tally :=
    match U g with                                                    (* 3.18 *)
    | [] => (g, no_work)
    | x :: others =>
        let '(c, outside, w) := gather x others in
        (Sets (D g ++ [c]) outside, w)                                (* 3.19 *)
    end.

  (** Algorithm 3, up to its call of Reclustering. *)
  Definition delete p g : sets X * tally :=
    match around p (D g) with
    | None =>                                                         (* 3.1 *)
        (Sets (map (fun c => Cluster (center c) (without p (members c))) (D g))
              (without p (U g)),                                      (* 3.2 *)
         entered +++ moved 1)                                         (* 3.3 *)
    | Some (front, own, back) =>                                      (* 3.4 *)
        let ahead := 1 + length front in  (* p still counts in ℓ *)
        let (later, v) := reassign ahead (without p (members own)) (Sets back (U g)) in
        let g := Sets (front ++ D later) (U later) in       (* 3.15 *) (* 3.16 *) (* 3.17 *)
        let (g, w) := promote g in
        (g, entered +++ v +++ scanned (ahead + length (D later)) +++ moved 1 +++ w)
    end.

  (** The loop of Algorithm 4. ℓ is right however it ends (E3). *)
  Fixpoint rebuild (rounds : nat) (U' : list (item X)) : sets X * tally :=
    match rounds, U' with                                             (* 4.5 *)
    | 0, _ => (Sets [] U', no_work)
    | _, [] => (Sets [] [], no_work)                        (* 4.6 *) (* 4.7 *) (* 4.8 *)
    | S rounds, x :: others =>
        let '(c, outside, v) := gather x others in
        let (g, w) := rebuild rounds outside in
        (Sets (c :: D g) (U g), v +++ w)
    end.

  (** The index i of Algorithm 4, counted from 0, and U'. *)
  Definition dissolved g : option (nat * list (item X)) :=
    match first_unbalanced (D g) (length (U g)) with                  (* 4.1 *)
    | (None, _, _) => None
    | (Some i, _, _) => Some (i, U g ++ flat_map members (skipn i (D g)))  (* 4.3 *)
    end.

  (** Algorithm 4. *)
  Definition reclustering g : sets X * tally :=
    let looked := entered +++ scanned (length (D g)) in
    match dissolved g with
    | None => (g, looked)                                             (* 4.2 *)
    | Some (i, U') =>
        let (rebuilt, w) := rebuild (k - i) U' in
        (Sets (firstn i (D g) ++ D rebuilt)                           (* 4.4 *)
              (U rebuilt),                                            (* 4.14 *)
         looked +++ moved (length U') +++ w)
    end.

  (** The sets of one guess, and what each procedure has cost it so far. *)
  Record ledger := Ledger {
    held : sets X;
    insert_work : tally;
    delete_work : tally;
    reclustering_work : tally
  }.

  Definition blank : ledger := Ledger (Sets [] []) no_work no_work no_work.

  (** Algorithm 2 or 3, whole. [reclusters = false] skips Algorithm 4, as in Remark 3.1. *)
  Definition perform (reclusters : bool) (e : step X) (l : ledger) : ledger :=
    let '(g, inserting, deleting) :=
      match e with
      | Insert p => let (g, w) := insert p (held l) in (g, w, no_work)
      | Delete p => let (g, w) := delete p (held l) in (g, no_work, w)
      end in
    let (g, w) := if reclusters then reclustering g else (g, no_work) in  (* 2.9 *) (* 3.25 *)
    Ledger g (insert_work l +++ inserting) (delete_work l +++ deleting) (reclustering_work l +++ w).
End OneGuess.
Arguments ledger : clear implicits.

(** * All guesses. They are of any type G, and [within γ x y] says that d(x, y) ≤ 2γ. *)

Section AllGuesses.
  Context {X G : Type} (within : G -> X -> X -> bool) (k : nat) (reclusters : bool).

  Record state := State {
    Gamma : list (G * ledger X);  (* in increasing order of γ *)
    Q : list (item X);            (* the next to expire first *)
    update_work : tally;
    steps : list (step X)         (* the latest first; only the statements read this record *)
  }.

  Definition start (guesses : list G) : state :=
    State (map (fun gamma => (gamma, blank)) guesses) [] no_work [].

  Definition each_guess (e : step X) : list (G * ledger X) -> list (G * ledger X) :=
    map (fun '(gamma, l) => (gamma, perform (within gamma) k reclusters e l)).

  Fixpoint expire (t : time) Gamma (queue : list (item X)) (w : tally) steps : state :=
    match queue with
    | [] => State Gamma queue w steps
    | q :: rest =>
        if outlives t q then State Gamma queue w steps                (* 1.1 *)
        else expire t (each_guess (Delete q) Gamma)                   (* 1.3 *)
                    rest (w +++ heap_used (length queue))             (* 1.2 *)
                    (Delete q :: steps)
    end.

  (** Algorithm 1. [Query t] is Update(null, t), which goes before Algorithm 7. *)
  Definition update (s : state) (c : call X) : state :=
    let s := expire (time_of c) (Gamma s) (Q s) (update_work s +++ entered) (steps s) in
    match c with
    | Query _ => s
    | Arrive p =>                                                     (* 1.4 *)
        State (each_guess (Insert p) (Gamma s))                       (* 1.5 *)
              (push p (Q s))                                          (* 1.6 *)
              (update_work s +++ heap_used (1 + length (Q s))) (Insert p :: steps s)
    end.

  Definition run (guesses : list G) (calls : list (call X)) : state :=
    fold_left update calls (start guesses).

  (** Algorithm 7: γ* and its centers, or None if Γ ends too low; and the work at each guess. *)
  Fixpoint query (Gamma : list (G * ledger X)) : option (G * list (item X)) * list (G * tally) :=
    match Gamma with
    | [] => (None, [])
    | (gamma, l) :: higher =>                                         (* 7.1 *)
        match U (held l) with
        | [] => (Some (gamma, C (held l)),                            (* 7.2 *)
                 [(gamma, entered +++ scanned (length (D (held l))))])
        | _ => let (answer, w) := query higher in (answer, (gamma, entered) :: w)
        end
    end.
End AllGuesses.
Arguments state : clear implicits.

(** How the objects of the (2+ε) algorithm hold a state of the model. Definitions only. *)

From Coq Require Export Permutation.
From KCenter Require Export Source.Exact Source.Program.
From KCenter Require Two.Model.
Module M := KCenter.Two.Model.

Section Layout.
  Context {X : Type}.

  Definition cluster_object (c : M.cluster X) : py_Cluster :=
    mk_Cluster (Some (M.center c)) (M.members c) (len (M.P c)) (len (M.V c)).

  (** The TwoGuess g is the guess γ in the state s. Each point has one handle, to its set. *)
  Definition holds (w : @world X number) (g : nat) (gamma : number) (s : M.sets X) : Prop :=
    let o := at_ (all_TwoGuess w) g in
    let set := at_ (all_Cluster w) in
    TwoGuess_gamma o = gamma /\ TwoGuess_C o = M.C s /\ TwoGuess_ell o = len (M.D s) /\
    map set (TwoGuess_D o) = map cluster_object (M.D s) /\
    set (TwoGuess_U o) = mk_Cluster None (M.U s) 0 (len (M.U s)) /\
    Permutation (TwoGuess_home o)
      (flat_map (fun a => map (fun x => (x, a)) (Cluster_members (set a)))
                (TwoGuess_U o :: TwoGuess_D o)).

  (** The Queue o is a binary heap of these points, and knows where each stands. *)
  Definition heap_holds (o : py_Queue) (queue : list (item X)) : Prop :=
    let array := Queue_heap o in
    Permutation array queue /\ NoDup (map serial array) /\
    (forall x, dict_get (Queue_position o) x = list_index array x) /\
    (forall i child parent,
       nth_error array i = Some child -> nth_error array ((i - 1) / 2) = Some parent ->
       M.precedes child parent = false).
End Layout.

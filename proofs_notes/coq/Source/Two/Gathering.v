(** Lines 3.20 to 3.24, which are also lines 4.9 to 4.13: a new center takes the points in reach. *)

From KCenter Require Export Source.Two.Asked Source.Two.Moves.

Section Gathering.
  Context {X : Type} {d : X -> X -> R} {r g : nat} {gamma : number} {t : task}.
  Context {gs : list (nat * number * sets X)} {w0 : @world X number}.
  Implicit Types (w : @world X number) (x : item X).
  Notation working := (working d r g gamma t gs w0).
  Notation near := (near d gamma).

  (** A round of the loop measures x against u, and moves it from a to b if it is in reach. *)
  Definition sweeps (round : item X -> unit -> program world (flow unit unit unit))
      u Cs Ds Ua ell a b ps : Prop :=
    forall x w m taken pairs v,
      working w Cs Ds Ua ell (Part a None m :: Part b (Some u) taken :: ps) pairs v ->
      leaves x (Part a None m :: Part b (Some u) taken :: ps)
               (Part b (Some u) taken :: Part a None (without x m) :: ps) ->
      wp (round x tt) w (fun f w' => f = Next tt /\
        let pairs' := pairs ++ [(place x, place u)] in
        if reaches near u x
        then working w' Cs Ds Ua ell
               (Part b (Some u) (taken ++ [x]) :: Part a None (without x m) :: ps) pairs'
               (v +++ measured 1 +++ moved 1)
        else working w' Cs Ds Ua ell (Part a None m :: Part b (Some u) taken :: ps) pairs'
               (v +++ measured 1)).

  Lemma sweep_refines {round u Cs Ds Ua ell a b ps} : sweeps round u Cs Ds Ua ell a b ps ->
    forall xs passed taken w pairs v,
    working w Cs Ds Ua ell (Part a None (passed ++ xs) :: Part b (Some u) taken :: ps) pairs v ->
    wp (for_ xs round tt) w (fun f w' => f = Next tt /\
      working w' Cs Ds Ua ell
        (Part a None (passed ++ filter (fun x => negb (reaches near u x)) xs) ::
         Part b (Some u) (taken ++ filter (reaches near u) xs) :: ps)
        (pairs ++ map (fun x => (place x, place u)) xs)
        (v +++ measured (length xs) +++ moved (length (filter (reaches near u) xs)))).
  Proof.
    intros Hround. induction xs as [|x xs IH]; intros passed taken w pairs v H.
    { steps. split; [easy|]. cbn [filter]. restate H. }
    assert (Hdistinct := proj1 (distinct_app _ _ (working_distinct _ _ _ _ _ _ _ H))).
    apply wp_for_cons. call (Hround _ _ _ _ _ _ H).
    { eapply leaves_perm; [apply leaves_first, in_elt | perm]. }
    clear H. intros ? w' [-> H]. cbn [go_on filter]. cbv zeta in H.
    destruct (reaches near u x); cbn [negb].
    - rewrite without_middle in H by easy. call (IH passed (taken ++ [x])).
      { apply (working_restate _ _ _ _ _ _ _ H); try reflexivity. perm. }
      clear H. intros ? ? [-> H]. split; [easy | restate H].
    - call (IH (passed ++ [x])); [rewrite <- app_assoc; exact H|].
      clear H. intros ? ? [-> H]. split; [easy | restate H].
  Qed.

  (** The whole loop, just after the center has been added. *)
  Lemma gather_refines {round x xs Cs Ds Ua ell a b ps w pairs v} :
    let u := latest x xs in
    working w Cs Ds Ua ell (Part b (Some u) [u] :: Part a None (without u (x :: xs)) :: ps) pairs
            (v +++ scanned (Z.to_nat (len (x :: xs))) +++ moved 1) ->
    sweeps round u Cs Ds Ua ell a b ps ->
    wp (for_ (without u (x :: xs)) round tt) w (fun f w' => f = Next tt /\ exists m outside v',
      gather near x xs = (Cluster u m, outside, v') /\
      working w' Cs Ds Ua ell (Part a None outside :: Part b (Some u) m :: ps)
              (pairs ++ gather_pairs x xs) (v +++ v')).
  Proof.
    intros u H Hround. call (sweep_refines Hround _ [] [u]).
    { apply (working_restate _ _ _ _ _ _ _ H); try reflexivity. perm. }
    clear H. intros ? ? [-> H]. split; [easy|]. unfold gather. rewrite partition_filter.
    do 3 eexists. split; [reflexivity|]. fold u. restate H.
  Qed.
End Gathering.

(** Run `max(..., key=expiry)`. *)
Ltac take_latest :=
  apply (wp_collect_map (fun y => (expiry y, y))); [now intros; works|];
  works; need by apply best_latest; works; cbn [snd].

(** Show that the body of the loop [sweeps]. It indexes D, whose last entry is the new cluster. *)
Ltac sweep_round :=
  let H := fresh in let L := fresh in
  intros ? ? ? ? ? ? H L; works; destruct (reaches _ _ _); works;
  [need by (eapply list_get_at; [reflexivity | left; lengths]); works; move_by H L; works|];
  exact (conj eq_refl H).

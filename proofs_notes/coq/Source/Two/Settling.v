(** Lines 2.1 to 2.8, which are also lines 3.6 to 3.14: a point settles. *)

From KCenter Require Export Source.Two.Asked Source.Two.Moves.

Section Settling.
  Context {X : Type} (d : X -> X -> R) (r g : nat) (gamma : number) (t : task).
  Variables (gs : list (nat * number * sets X)) (w0 : @world X number) (k : nat).
  Hypothesis measuring : measures d r w0.
  Implicit Types (w : @world X number) (x : item X) (bs : list (nat * cluster X)).
  Notation working := (working d r g gamma t gs w0).
  Notation near := (near d gamma).
  Notation field f := (read (fun w : @world X number => f (at_ (all_TwoGuess w) g))).

  (** The two halves of the loop, as the translator writes them in both places. *)
  Definition try_center x (i : Z) (_ : unit) : program world (flow unit unit unit) :=
    cs <- field TwoGuess_C ;; c <- need (list_get cs i) ;; distance <- py_Ruler_call r x c ;;
    gamma <- field TwoGuess_gamma ;; reach <- need (float_mul (float_of 2) gamma) ;;
    then_ (if float_le distance reach
           then ds <- field TwoGuess_D ;; a <- need (list_get ds i) ;;
                _ <- py_TwoGuess_move g x (Some a) ;; ret (Break tt)
           else ret (Next tt))
          (fun _ : unit => ret (Next tt)).

  Definition stay_apart {B} x (_ : unit) : program world (flow unit B unit) :=
    ell <- field TwoGuess_ell ;;
    then_ (if (ell <? Z.of_nat k)%Z
           then _ <- py_TwoGuess_add_center g x ;; ell <- field TwoGuess_ell ;;
                _ <- field TwoGuess_ell ;;
                _ <- write (with_TwoGuess (alter g (set_TwoGuess_ell (ell + 1)))) ;; ret (Next tt)
           else a <- field TwoGuess_U ;; _ <- py_TwoGuess_move g x (Some a) ;; ret (Next tt))
          (fun _ : unit => ret (Next tt)).

  Lemma join_refines x Ua ell ps bs : forall Cs Ds rest w pairs v lo hi,
    working w (Cs ++ heads bs) (Ds ++ map fst bs) Ua ell ps pairs v ->
    leaves x ps (parts bs ++ rest) -> lo = len Cs -> lo = len Ds -> hi = (lo + len bs)%Z ->
    wp (for_ (range lo hi) (try_center x) tt) w (fun f w' =>
      let pairs' := pairs ++ join_pairs near x (map snd bs) in
      match join near x (map snd bs) with
      | (Some cs, u) => f = Break tt /\ exists bs', cs = map snd bs' /\ length bs' = length bs /\
          working w' (Cs ++ heads bs') (Ds ++ map fst bs') Ua ell (parts bs' ++ rest)
              pairs' (v +++ u)
      | (None, u) => f = Next tt /\
          working w' (Cs ++ heads bs) (Ds ++ map fst bs) Ua ell ps pairs' (v +++ u)
      end).
  Proof.
    induction bs as [|[a c] bs IH]; intros Cs Ds rest w pairs v lo hi H L HC HD Hhi.
    { rewrite range_nil by (clear - Hhi; unfold len in Hhi; simpl in Hhi; lia). steps.
      split; [easy | restate H]. }
    assert (Hhi' : hi = (lo + 1 + len bs)%Z) by (rewrite Hhi; lengths).
    rewrite range_cons by (rewrite Hhi'; lengths). apply wp_for_cons. unfold try_center at 1.
    cbn [map fst snd join join_pairs] in *. works.
    need by (eapply list_get_at; [reflexivity | now left]). works.
    destruct (reaches near (center c) x); works.
    - need by (eapply list_get_at; [reflexivity | now left]). works. move_by H L. works.
      split; [easy|]. exists ((a, Cluster (center c) (members c ++ [x])) :: bs).
      do 2 (split; [easy|]). restate H.
    - call (IH (Cs ++ [center c]) (Ds ++ [a]) (part_of (a, c) :: rest));
        [rewrite <- !app_assoc; exact H | apply (leaves_perm L); perm | lengths | lengths | easy |].
      clear H. intros f w'. cbv zeta. destruct (join near x (map snd bs)) as [[cs|] u].
      + intros (-> & bs' & -> & ? & H). split; [easy|]. exists ((a, c) :: bs').
        split; [easy|]. split; [lengths | restate H].
      + intros (-> & H). split; [easy | restate H].
  Qed.

  (** The clusters bs and the set U come after n others, with the centers Cs and references Ds. *)
  Lemma settle_refines {B} x n {Cs Ds Ua ps bs u rest w pairs v} lo :
    working w (Cs ++ heads bs) (Ds ++ map fst bs) Ua (Z.of_nat (n + length bs)) ps pairs v ->
    leaves x ps (Part Ua None u :: parts bs ++ rest) ->
    length Cs = n -> length Ds = n -> lo = Z.of_nat n ->
    wp (loop (for_ (range lo (Z.of_nat (n + length bs))) (try_center x) tt) (@stay_apart B x)) w
       (fun f w' => f = Next tt /\ exists bs' u' v',
          settle near k n x (Sets (map snd bs) u) = (Sets (map snd bs') u', v') /\
          working w' (Cs ++ heads bs') (Ds ++ map fst bs') Ua (Z.of_nat (n + length bs'))
                  (Part Ua None u' :: parts bs' ++ rest)
                  (pairs ++ join_pairs near x (map snd bs)) (v +++ v')).
  Proof.
    intros H L HC HD Hlo. step.
    call (join_refines x _ _ _ _ _ _ (Part Ua None u :: rest) _ _ _ _ _ H);
      [apply (leaves_perm L); perm | lengths .. |].
    clear H. intros f w'. unfold settle. cbn [D U]. cbv zeta. rewrite map_length.
    destruct (join near x (map snd bs)) as [[cs|] v'].
    - intros (-> & bs' & -> & ? & H). steps. split; [easy|]. do 3 eexists.
      split; [easy | restate H].
    - intros (-> & H). unfold stay_apart. works.
      destruct (Z.ltb_spec (Z.of_nat (n + length bs)) (Z.of_nat k)),
          (Nat.ltb_spec (n + length bs) k);
        try lia; works; move_by H L; works; (split; [easy|]).
      + exists (bs ++ [(a, Cluster x [x])]). do 2 eexists. split; [now rewrite map_app | restate H].
      + do 3 eexists. split; [easy | restate H].
  Qed.
End Settling.

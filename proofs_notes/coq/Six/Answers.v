(** What Algorithm 8 finds: the first guess whose R the greedy pass covers with k centers. *)

From KCenter Require Export Six.Shape.

Section OneGuess.
  Context {X : Type} (near : X -> X -> bool) (k : nat).
  Hypothesis near_sym : forall x y, near x y = near y x.
  Implicit Types (q : item X) (C : list (item X)).

  Lemma served_spec q C : fst (served near q C) = existsb (fun c => near (place q) (place c)) C.
  Proof. induction C as [|c C IH]; simpl; [easy|]. destruct near; [easy | now destruct served]. Qed.

  Definition right_about (points : list (item X)) (result : verdict X) : Prop :=
    match result with
    | Centers C => incl C points /\ length C <= k /\ separated near C /\
                   forall q, In q points -> exists c, In c C /\ close near q c
    | Witness W => incl W points /\ k < length W /\ separated near W
    end.

  Lemma greedy_spec rest : (forall x, near x x = true) -> forall C done,
    right_about done (Centers C) -> right_about (done ++ rest) (fst (greedy near k C rest)).
  Proof.
    intros near_refl. induction rest as [|q rest IH]; intros C done H; [now rewrite app_nil_r|].
    cbn [greedy]. pose proof (served_spec q C) as E. destruct served as [found v]. simpl in E.
    set (C' := if found then C else _). destruct H as (Hincl & _ & Hapart & Hcovers).
    assert (H : incl C' (done ++ [q]) /\ separated near C' /\
                forall x, In x (done ++ [q]) -> exists c, In c C' /\ close near x c).
    { subst C'. destruct found; repeat split; auto using incl_appl, incl_app_app, incl_refl.
      - intros x [| ->]%in_snoc; [auto | now apply existsb_exists].
      - apply separated_snoc; [easy|]. intros c Hc. rewrite near_sym. apply not_true_iff_false.
        intros ?. rewrite (proj2 (existsb_exists _ _)) in E; [easy | eauto].
      - intros x [(c & ? & ?)%Hcovers| ->]%in_snoc; [exists c | exists q];
          rewrite in_snoc; unfold close; auto. }
    change (q :: rest) with ([q] ++ rest). rewrite app_assoc. specialize (IH C' (done ++ [q])).
    destruct (Nat.ltb_spec k (length C')); [|destruct greedy; apply IH]; simpl;
      intuition auto using incl_appl.
  Qed.

  Lemma attempt_spec g : (forall x, near x x = true) ->
    k < length (A g) /\ fst (attempt near k g) = Witness (map attractor (A g)) \/
    length (A g) <= k /\ right_about (R g) (fst (attempt near k g)).
  Proof.
    intros near_refl. unfold attempt. destruct (Nat.ltb_spec k (length (A g))); [auto|right].
    split; [easy|]. apply (greedy_spec _ near_refl [] []).
    repeat split; try easy; [apply Nat.le_0_l | constructor].
  Qed.
End OneGuess.

Lemma search_spec {X G} (within : G -> X -> X -> bool) k (s : state X G) :
  let passed := fun '(gamma, g) => exists W, fst (attempt (within gamma) k g) = Witness W in
  match fst (search within k s) with
  | None => Forall passed s
  | Some (gamma, C) =>
      exists below g above, s = below ++ (gamma, g) :: above /\ Forall passed below /\
                            fst (attempt (within gamma) k g) = Centers C
  end.
Proof.
  induction s as [|[gamma g] s IH]; simpl in *; [easy|].
  destruct (attempt _ k g) as [[C|W] w] eqn:E.
  - exists [], g, s. now rewrite E.
  - destruct search as [[[gamma' C]|] b]; simpl in *.
    + destruct IH as (below & g' & above & -> & ? & ?). exists ((gamma, g) :: below), g', above.
      repeat split; [constructor|]; auto. rewrite E. now exists W.
    + constructor; [|easy]. rewrite E. now exists W.
Qed.

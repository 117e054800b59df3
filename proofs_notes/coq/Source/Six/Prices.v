(** The entries that a request makes in the books add up to the bill of the model. *)

From KCenter Require Export Source.Six.Receiving Source.Six.Attempting.
From KCenter Require Import Six.Costs.

Definition bill_of {X G} (within : G -> X -> X -> bool) k (q : request X) (s : state X G) :=
  match q with
  | Arrival p => snd (update within k true p s)
  | Ask t => snd (query within k t s)
  | Advance t => snd (expire t s)
  | Remove _ => []
  end.

Section Prices.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat) (unit : tally -> nat).
  Implicit Types (F : number -> sets X) (gammas : list number).

  Definition worth (cost : number -> list (cell number * tally)) gammas : nat :=
    sum_of (fun c => sum_of (fun e => unit (snd e)) (cost c)) gammas.

  Definition verdicts F c := fst (attempt (near d c) k (F c)).

  (** The guesses that a query looks at. *)
  Fixpoint searched F gammas : list number :=
    match gammas with
    | [] => []
    | c :: higher => c :: if verdicts F c then [] else searched F higher
    end.

  Lemma searched_app F below rest : (forall c, In c below -> passes (verdicts F c)) ->
    searched F (below ++ rest) = below ++ searched F rest.
  Proof.
    induction below as [|c below IH]; intros H; [easy|]. simpl.
    specialize (H c (in_eq _ _)) as Hc. destruct verdicts; [easy|]. rewrite IH; auto with datatypes.
  Qed.

  (** The request takes the guesses from F to F'. *)
  Definition price (q : request X) F F' gammas : nat :=
    match q with
    | Arrival p => worth (fun c => update_entries d k c p (F c)) gammas
    | Advance t => worth (fun c => expire_entries c t (F c)) gammas
    | Ask t => worth (fun c => expire_entries c t (F c)) gammas +
               worth (fun c => search_entries d k c (F' c)) (searched F' gammas)
    | Remove _ => 0
    end.

  Hypothesis adds : additive unit.

  Lemma unit_nothing : 0 = unit no_work.
  Proof. pose proof (adds no_work no_work : unit no_work = _). lia. Qed.

  (** The model names its guesses by any type G. *)
  Context {G : Type} (name : G -> number).
  Notation within := (fun gamma => near d (name gamma)).
  Definition states F (guesses : list G) := map (fun gamma => (gamma, F (name gamma))) guesses.

  Lemma unit_cons gamma procedure v (b : Model.bill (G := G)) :
    unit (work ((gamma, procedure, v) :: b)) = unit v + unit (work b).
  Proof. apply adds. Qed.

  Lemma update_price p F guesses :
    worth (fun c => update_entries d k c p (F c)) (map name guesses) =
    unit (work (snd (update within k true p (states F guesses)))).
  Proof.
    unfold worth, states. induction guesses as [|gamma guesses IH]; [apply unit_nothing|].
    cbn [map update]. rewrite sum_of_cons, IH. unfold update_entries.
    destruct remove_expired as [s v], update. cbn [fst snd].
    assert (H : filter (fun a => within gamma (place (attractor a)) (place p)) (A s) <> [] ->
                snd (receive (within gamma) k true p s) = no_work).
    { unfold receive. destruct (filter _ (A s)); [easy | now destruct filter]. }
    cbv beta in H. destruct receive as [[? ?] ?]. cbn [fst snd] in *. rewrite !unit_cons.
    destruct filter; [|rewrite H, <- unit_nothing by easy]; sums; cbn [snd]; lia.
  Qed.

  Lemma expire_price t F F' guesses : (forall c, F' c = fst (remove_expired t (F c))) ->
    fst (expire t (states F guesses)) = states F' guesses /\
    worth (fun c => expire_entries c t (F c)) (map name guesses) =
    unit (work (snd (expire t (states F guesses)))).
  Proof.
    intros E. unfold worth, states, expire_entries.
    induction guesses as [|gamma guesses [IHs IH]]; [repeat split; apply unit_nothing|].
    cbn [map expire]. rewrite sum_of_cons, IH, <- IHs, E. destruct remove_expired, expire.
    cbn [fst snd]. rewrite unit_cons. sums. cbn [snd]. split; [easy | lia].
  Qed.

  Lemma search_price F guesses :
    worth (fun c => search_entries d k c (F c)) (searched F (map name guesses)) =
    unit (work (snd (search within k (states F guesses)))).
  Proof.
    unfold worth, states, search_entries.
    induction guesses as [|gamma guesses IH]; [apply unit_nothing|].
    cbn [map search searched]. rewrite sum_of_cons. unfold verdicts.
    destruct attempt as [[] v]; cbn [fst snd]; [|rewrite IH; destruct search]; cbn [snd];
      rewrite unit_cons; sums; cbn [snd work map total fold_right]; rewrite <- ?unit_nothing; lia.
  Qed.

  Lemma price_is_bill q F F' guesses :
    (forall t, q = Ask t -> forall c, F' c = fst (remove_expired t (F c))) ->
    price q F F' (map name guesses) = unit (work (bill_of within k q (states F guesses))).
  Proof.
    intros E. destruct q as [p|t|t|p]; cbn [price bill_of].
    - apply update_price.
    - now apply (expire_price t F (fun c => fst (remove_expired t (F c)))).
    - destruct (expire_price t F F' guesses (E t eq_refl)) as [Es ->].
      rewrite search_price, <- Es. unfold query. destruct expire. cbn [fst snd]. destruct search.
      symmetry. now apply work_app; [rewrite <- unit_nothing|].
    - apply unit_nothing.
  Qed.
End Prices.

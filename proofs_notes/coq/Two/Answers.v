(** Algorithm 7 and Theorem 3.3. A guess with points in U is refuted by one of them and its k
    centers. A guess with none covers every point. The query takes the first of the second kind. *)

From Coq Require Import Reals Lra.
From KCenter Require Export Ratio.
From KCenter Require Export Two.Runs.

Section Query.
  Context {X G : Type}.

  Lemma query_answer (state : G -> ledger X) guesses :
    match fst (query (map (fun gamma => (gamma, state gamma)) guesses)) with
    | None => forall gamma, In gamma guesses -> U (held (state gamma)) <> []
    | Some (gamma, answer) =>
        answer = C (held (state gamma)) /\ U (held (state gamma)) = [] /\
        exists below above, guesses = below ++ gamma :: above /\
                            forall lower, In lower below -> U (held (state lower)) <> []
    end.
  Proof.
    induction guesses as [|first guesses IH]; [easy|]. simpl.
    destruct (U (held (state first))) eqn:E; [repeat split; auto; now exists [], guesses|].
    destruct (query _) as [[[gamma answer]|] w]; simpl in *.
    - destruct IH as (? & ? & below & above & -> & ?). repeat split; auto.
      exists (first :: below), above. split; [easy|]. intros lower [<-|]; [congruence | auto].
    - intros gamma [<-|]; [congruence | auto].
  Qed.

  Lemma query_work k (Γ : list (G * ledger X)) :
    (forall gamma l, In (gamma, l) Γ -> length (D (held l)) <= k) ->
    operations (total (map snd (snd (query Γ)))) <= length Γ + k.
  Proof.
    induction Γ as [|[gamma l] Γ IH]; intros H; [apply Nat.le_0_l|]. cbn [query].
    pose proof (H gamma l (or_introl eq_refl)). specialize (IH ltac:(eauto with datatypes)).
    destruct (U (held l));
      [|destruct (query Γ)]; unfold total in *; cbn [snd map fold_right] in *; count.
  Qed.
End Query.

Section Answers.
  Context {X : Type} (d : X -> X -> R) (k : nat) (gamma : R).
  Hypothesis is_metric : metric d.
  Implicit Types (g : sets X) (xs : list (item X)).

  Lemma centers_separated cs u :
    placed (within d gamma) cs u -> separated (within d gamma) (centers cs).
  Proof.
    induction cs as [|own cs IH]; [constructor|]. intros (_ & _ & Hfar & H).
    constructor; [|now apply IH].
    apply Forall_forall. intros c Hc%(placed_centers _ _ _ H). rewrite within_sym by easy.
    apply Hfar; auto with datatypes.
  Qed.

  Variables (past : list (step X)) (g : sets X).
  Hypothesis g_sound : sound (within d gamma) k past g.

  Lemma centers_alive : incl (C g) (alive past).
  Proof.
    destruct g_sound as [[H _] Hperm]. intros c Hc%(placed_centers _ _ _ H).
    rewrite <- Hperm. apply in_or_app; auto.
  Qed.

  Lemma centers_NoDup : (0 < gamma)%R -> NoDup (C g).
  Proof.
    intros Hgamma. eapply separated_NoDup, centers_separated, g_sound.
    intros x. now apply within_refl.
  Qed.

  Lemma centers_few : length (C g) <= k.
  Proof. unfold C. rewrite map_length. apply g_sound. Qed.

  Lemma unclustered_refutes : U g <> [] -> refuted d k gamma (alive past).
  Proof.
    destruct g_sound as [(H & _ & Hfull) Hperm]. intros Hu. specialize (Hfull Hu).
    assert (exists x, In x (U g)) as [x Hx] by (destruct (U g); [easy | simpl; eauto]).
    exists (C g ++ [x]). split; [|split].
    - intros y [Hy| ->]%in_snoc; [now apply centers_alive|].
      rewrite <- Hperm. apply in_or_app; auto.
    - unfold C. rewrite app_length, map_length. simpl in *; lia.
    - apply separated_snoc; [exact (centers_separated _ _ H)|].
      intros c. rewrite within_sym by easy.
      apply (far_iff (within d gamma)), (placed_far _ _ _ _ H Hx).
  Qed.

  Lemma clustered_near x : U g = [] -> In x (alive past) ->
    exists c, In c (C g) /\ (d (place x) (place c) <= 2 * gamma)%R.
  Proof.
    destruct g_sound as [[H _] <-]. unfold points. intros -> Hx. rewrite app_nil_r in Hx.
    apply (placed_near _ _ _ _ H) in Hx. unfold far in Hx.
    destruct (owner _ _ x) as [c|] eqn:E; [|easy]. apply find_some in E as [? ?%within_true]. eauto.
  Qed.
End Answers.

Theorem theorem_3_3_holds : theorem_3_3.
Proof.
  intros X d k eps d_min d_max s Hd Hk Heps Hs Hrange. set (Γ := guesses _ _ _).
  assert (Hbeta : (0 < eps / 2)%R) by lra.
  destruct (run_spec (within d) k true Γ s Hs) as ((-> & Hlegal & _) & Halive & _).
  set (past := steps _) in *. clearbody past.
  assert (Hpositive : forall gamma, In gamma Γ -> (0 < gamma)%R) by now apply guesses_positive.
  assert (Hsound : forall gamma, In gamma Γ ->
    sound (within d gamma) k past (held (after d k gamma past))).
  { intros gamma Hgamma. apply replay_sound; auto using within_refl. }
  assert (Hincl : incl (alive past) (arrivals s)) by (rewrite Halive; apply incl_filter).
  assert (A := query_answer (fun gamma => replay (within d gamma) k true past) Γ).
  unfold replayed. rewrite <- Halive. destruct (fst (query _)) as [[gamma answer]|].
  2: { destruct (top_guess d k _ _ _ _ _ Hbeta Hk Hrange Hincl) as (gamma & Hgamma & []).
       eapply unclustered_refutes; [easy | apply Hsound | apply A]; easy. }
  destruct A as (-> & Hu & below & above & E & Hbelow). eexists _, _. split; [reflexivity|].
  assert (Hgamma : In gamma Γ) by (rewrite E; apply in_elt). assert (H := Hsound _ Hgamma).
  split; [eapply centers_alive, H|]. split; [eapply centers_NoDup; eauto|].
  split; [eapply centers_few, H|]. replace (2 + eps)%R with (2 * (1 + eps / 2))%R by lra.
  apply (ratio_argument d Hd k _ 2 d_min d_max below gamma above);
    [easy | lra | apply Hrange | easy | ..].
  - intros lower Hlower. eapply unclustered_refutes; [easy | apply Hsound | now apply Hbelow].
    rewrite E. auto with datatypes.
  - intros x (c & ? & ?)%(clustered_near _ _ _ _ _ H _ Hu). eauto using in_map.
  - intros Hlow x Hx. destruct (clustered_near _ _ _ _ _ H _ Hu Hx) as (c & Hc & ?).
    exists (place c). split; [now apply in_map|]. apply (centers_alive _ _ _ _ _ H) in Hc.
    destruct (proj2 Hrange x c); auto; lra.
Qed.

(** The statements of Section 4, in a metric space and over the whole of Γ. *)

From Coq Require Import Reals Lra.
From KCenter Require Import Six.Runs Six.Answers Six.Costs Six.Model.
Import Six.

Section Setting.
  Context {X : Type} (d : X -> X -> Rdefinitions.R) (k : nat) (drops_ties : bool).
  Variables eps d_min d_max : Rdefinitions.R.
  Hypothesis is_metric : metric d.
  Hypothesis eps_positive : (0 < eps)%R.
  Variable s : list (call X).
  Hypothesis is_valid : valid s.
  Let Gamma := guesses (eps / 6) d_min d_max.

  Variables (gamma : Rdefinitions.R) (g : sets X).
  Hypothesis in_run : In (gamma, g) (run (within d) k drops_ties Gamma s).

  Lemma gamma_positive : (0 < gamma)%R.
  Proof.
    apply (guesses_positive (eps / 6) ltac:(lra) d_min d_max). fold Gamma.
    rewrite <- (run_guesses (within d) k drops_ties Gamma s). apply (in_map fst _ _ in_run).
  Qed.

  Lemma near_refl x : within d gamma x x = true.
  Proof. apply within_refl, gamma_positive. easy. Qed.

  Lemma run_sound : sound (within d gamma) k drops_ties (arrivals s) (now s) g.
  Proof.
    pose proof in_run as H. rewrite run_each in H. apply in_map_iff in H as (gamma' & E & _).
    injection E as Egamma Eg. rewrite <- Eg, Egamma. apply sound_after; [apply near_refl | easy].
  Qed.

  Lemma R_le_active : length (R g) <= length (active s).
  Proof. apply NoDup_incl_length; [apply run_sound | eapply R_active, run_sound]. Qed.

  Lemma R_le_ordered H : drops_ties = true -> ordered H s -> length (R g) <= 2 * (k + 1) + H.
  Proof.
    intros E. destruct run_sound. apply (few_representatives (within d gamma) k _ _ (now s));
      auto using serials.
  Qed.

  Lemma witness_refutes W :
    fst (attempt (within d gamma) k g) = Witness W -> refuted d k gamma (active s).
  Proof.
    intros E. assert (S := run_sound).
    destruct (attempt_spec _ k (within_sym d is_metric gamma) g near_refl) as [[L _]|[_ H]].
    - exists (map attractor (A g)). rewrite map_length.
      repeat split; [eapply A_active, S | easy | apply S].
    - rewrite E in H. exists W. split; [|apply H]. eapply incl_tran; [apply H | eapply R_active, S].
  Qed.

  Section Answer.
    Variable C : list (item X).
    Hypothesis answer : fst (attempt (within d gamma) k g) = Centers C.

    Lemma centers_right : length (A g) <= k /\ right_about (within d gamma) k (R g) (Centers C).
    Proof.
      rewrite <- answer.
      destruct (attempt_spec _ k (within_sym d is_metric gamma) g near_refl)
        as [[_ E]|]; congruence || easy.
    Qed.

    (** A point reaches a center in three hops: its attractor, a representative, the center. *)
    Lemma three_hops hop :
      (forall p q, In p (arrivals s) -> In q (arrivals s) ->
                   d (place p) (place q) <= 2 * gamma -> d (place p) (place q) <= hop)%R ->
      covers d (map place C) (3 * hop) (active s).
    Proof.
      intros Hhop x [Hx Halive]%in_active. destruct centers_right as (L & Hincl & _ & _ & Hcovers).
      destruct run_sound as [S _ _ _ Hcovered _].
      destruct (Hcovered x Hx) as (a & r & Ha & Hr & Hax & Har & _); [split; auto|].
      destruct (Hcovers r Hr) as (c & Hc & Hrc). exists (place c). split; [now apply in_map|].
      apply Hincl in Hc. apply (R_seen _ _ _ S) in Hr, Hc.
      apply within_true, Hhop in Hax, Har, Hrc; auto.
      destruct is_metric as (_ & Hsym & Htriangle). rewrite Hsym in Hax.
      pose proof (Htriangle (place x) (place a) (place c)).
      pose proof (Htriangle (place a) (place r) (place c)). lra.
    Qed.
  End Answer.
End Setting.

Lemma printed_order : printed_order_suffices.
Proof. intros X H s O p q Hp Hq Hgap. specialize (O p q Hp Hq Hgap). times. Qed.

Lemma coverage : lemma_4_1.
Proof.
  intros X d k eps d_min d_max s M _ Heps V _ drops_ties. split; [apply run_guesses|].
  intros gamma g S%run_sound; auto. repeat split; [apply S | eapply R_active, S |].
  intros x [Hx Halive]%in_active H.
  destruct (sound_covered _ _ _ _ _ _ S x Hx) as (a & r & _ & Hr & Hax & Har & _).
  - split; [easy|]. destruct H as [|(? & (a & <- & Ha)%in_map_iff & H)]; eauto.
  - exists r. split; [easy|]. apply within_true in Hax, Har. destruct M as (_ & Hsym & Htriangle).
    rewrite Hsym in Hax. specialize (Htriangle (place x) (place a) (place r)). lra.
Qed.

Lemma ratio : theorem_4_2.
Proof.
  intros X d k eps d_min d_max s M Hk Heps V D drops_ties before t E.
  set (Gamma := guesses _ _ _). rewrite query_answer.
  change (fst (fst (query _ k t ?s))) with (perform (within d) k drops_ties s (Query t)).
  rewrite <- run_snoc, <- E. pose proof (run_guesses (within d) k drops_ties Gamma s) as HGamma.
  set (final := run _ _ _ _ s) in *.
  assert (Hpassed : forall lower, incl lower final ->
    Forall (fun '(gamma, g) => exists W, fst (attempt (within d gamma) k g) = Witness W) lower ->
    forall gamma, In gamma (map fst lower) -> refuted d k gamma (active s)).
  { intros lower Hincl H ? ([gamma g] & <- & Hin)%in_map_iff. rewrite Forall_forall in H.
    destruct (H _ Hin) as [W HW]. apply Hincl in Hin. eapply witness_refutes; eauto. }
  pose proof (search_spec (within d) k final) as H. destruct (fst (search _ _ _)) as [[gamma C]|].
  - destruct H as (below & g & above & Efinal & Hbelow & HC). exists gamma, C.
    assert (Hin : In (gamma, g) final) by (rewrite Efinal; apply in_elt).
    assert (Hhops := three_hops d k _ _ _ _ M Heps s V _ _ Hin C HC).
    destruct (centers_right d k _ _ _ _ M Heps s _ _ Hin C HC) as (_ & Hincl & L & Hapart & _).
    assert (Hcovers : covers d (map place C) (6 * gamma) (active s)).
    { replace (6 * gamma)%R with (3 * (2 * gamma))%R by lra. auto. }
    repeat split; auto.
    + eapply incl_tran, R_active, run_sound; eauto.
    + eapply separated_NoDup; [eapply near_refl|]; eauto.
    + replace (6 + eps)%R with (6 * (1 + eps / 6))%R by lra. destruct D as [Hrange D].
      rewrite Efinal, map_app in HGamma. symmetry in HGamma.
      apply (ratio_argument d M k _ _ d_min d_max (map fst below) gamma (map fst above)); auto;
        try lra.
      * apply Hpassed; [|easy]. rewrite Efinal. now apply incl_appl.
      * intros Hlow. replace 0%R with (3 * 0)%R by lra. apply Hhops.
        intros p q Hp Hq. destruct (D p q Hp Hq); lra.
  - destruct (top_guess d k (eps / 6) d_min d_max (arrivals s) (active s)) as (gamma & Hin & []);
      auto; [lra | apply incl_filter |]. apply (Hpassed final); [easy..|]. now rewrite HGamma.
Qed.

Lemma space : lemma_4_4.
Proof.
  intros X d k eps d_min d_max s M _ Heps V _ H gamma g O Hin.
  destruct (run_sound d k _ _ _ _ M Heps s V _ _ Hin) as [S%A_le_R ? _ _ _ _].
  pose proof (R_le_active d k _ _ _ _ M Heps s V _ _ Hin).
  pose proof (R_le_ordered d k _ _ _ _ M Heps s V _ _ Hin H eq_refl O). unfold size, room. lia.
Qed.

Lemma space_in_all : always (fun X d k eps Γ s => forall H,
  ordered H s -> stored (run (within d) k true Γ s) <= length Γ * room k H (length (active s))).
Proof.
  intros X d k eps d_min d_max s M Hk Heps V D H O.
  rewrite <- (run_length (within d) k true _ s). apply stored_bound.
  intros gamma g. now apply space.
Qed.

Lemma update_time : theorem_4_5.
Proof.
  intros X d k eps d_min d_max s M Hk Heps V D H p O final cost.
  pose proof (space_in_all X d k eps d_min d_max s M Hk Heps V D H O) as Hspace.
  fold final in Hspace.
  destruct (update_cost (within d) k true p final) as [Hall Hcalls].
  - intros gamma g S%run_sound; auto. apply S.
  - fold cost in Hall, Hcalls. unfold final in *. rewrite run_length in *. lia.
Qed.

Lemma query_time : theorem_4_6.
Proof.
  intros X d k eps d_min d_max s M Hk Heps V D H t O V' final cost.
  pose proof (space_in_all X d k eps d_min d_max s M Hk Heps V D H O) as Hspace.
  fold final in Hspace.
  apply (Nat.mul_le_mono_l _ _ (k + 2)) in Hspace.
  destruct (query_cost (within d) k t final
    (Nat.min (2 * (k + 1) + H) (length (active (s ++ [Query t])))))
    as [Hall Hcalls].
  - change (fst (fst _)) with (perform (within d) k true final (Query t)).
    unfold final. rewrite <- run_snoc. intros gamma g Hin.
    apply Nat.min_glb; [eapply R_le_ordered | eapply R_le_active]; eauto.
    unfold ordered. now rewrite arrivals_query.
  - fold cost in Hall, Hcalls. unfold final in *. rewrite run_length in *. repeat split; try easy.
    lia.
Qed.

Lemma memory : theorem_4_7.
Proof.
  intros X d k eps d_min d_max s M Hk Heps V [Hrange D] H before later O ->.
  assert (I : incl (arrivals before) (arrivals (before ++ later)))
    by (rewrite arrivals_app; now apply incl_appl).
  rewrite (space_in_all X d k eps d_min d_max before M Hk Heps (valid_prefix _ _ V)
             ltac:(split; auto) H)
    by (intros p q Hp Hq; auto).
  apply Nat.mul_le_mono_l.
  enough (length (active before) <= peak (before ++ later)) by (unfold room; lia).
  clear. induction later as [|c later IH] using rev_ind.
  - rewrite app_nil_r. apply active_le_peak.
  - rewrite app_assoc, peak_snoc. lia.
Qed.

(** The claims of Claims.v about the source of the (6+ε) algorithm, proved. *)

From KCenter Require Import Source.Six.Instance Six.Costs.

Lemma last_reply {X} (d : X -> X -> _) k eps d_min d_max rs w grows reply :
  setting d k eps d_min d_max rs w -> replied d k eps d_min d_max grows (calls rs) reply ->
  exists a, reply = Some a /\ right_answer d (6 + eps) k (active (calls rs)) a.
Proof.
  intros [M Hk Heps [V _] D _] [-> Hlowest]. replace (6 + eps)%R with (6 * (1 + eps / 6))%R by lra.
  apply right_in_either; try easy; try lra.
  - revert D. apply distances_incl, incl_filter.
  - intros gamma. now apply verdicts_right with d_max.
Qed.

Theorem six_answers : SixSource.answers.
Proof.
  intros X d k eps d_min d_max rs w Hsetting Hkeeps grows.
  apply (wp_weaken _ _ _ _ (run_refines d k _ _ _ grows rs w Hsetting Hkeeps)).
  intros [a reply] _ (_ & _ & _ & _ & _ & _ & _ & H) before t E%H.
  rewrite present_active by (apply Hsetting || easy). eapply last_reply; eauto.
Qed.

Theorem six_growing : SixSource.growing_loses_nothing.
Proof.
  intros X d k eps d_min d_max rs t w Hsetting Hkeeps.
  assert (Hkeeps' : no_removal (rs ++ [Ask t])) by (intros p [H|[=]]%in_snoc; apply (Hkeeps p H)).
  assert (Hrun := fun grows => run_refines d k _ _ _ grows _ w Hsetting Hkeeps').
  apply (wp_weaken _ _ _ _ (Hrun true)). intros [? grown] _ (_ & _ & _ & _ & _ & _ & _ & Hgrown).
  apply (wp_weaken _ _ _ _ (Hrun false)). intros [? fixed] _ (_ & _ & _ & _ & _ & _ & _ & Hfixed).
  cbn [snd] in *. destruct (Hgrown _ _ eq_refl) as [-> Hlowest]. specialize (Hfixed _ _ eq_refl).
  destruct (last_reply _ _ _ _ _ _ _ _ _ Hsetting Hfixed) as (b & -> & _).
  destruct Hfixed as [E%eq_sym _], Hsetting as [_ _ ? _ [? _] _].
  apply growing_answer in E as (a & ? & ?); eauto. lra.
Qed.

Lemma stored_objects {X} (d : X -> X -> _) beta d_min d_max grows r L F ss waited w :
  ready d beta d_min d_max grows r L six_owns F ss waited w ->
  map (at_ (all_SixGuess w)) (Ladder_made (at_ (all_Ladder w) L)) =
  map (fun s => object (gamma_at s) (F (gamma_at s))) ss.
Proof.
  intros [-> _ [_ H] _ _ _]. reduce_fields. rewrite map_map. apply map_ext_in. intros s Hs.
  apply H, (in_map (fun s => (ref s, gamma_at s, F (gamma_at s))) _ _ Hs).
Qed.

Lemma asked_state {X} (d : X -> X -> _) k rs q t : q = Ask t -> forall c,
  held d k (calls (rs ++ [q])) c = fst (remove_expired t (held d k (calls rs) c)).
Proof. intros -> c. rewrite calls_app. apply (held_snoc d k _ (Query t)). Qed.

Theorem six_refines : SixSource.refines_the_model.
Proof.
  intros X d k eps d_min d_max rs q w Hsetting Hkeeps grows Γ model.
  fold (bill_of (within d) k q model). unfold model. rewrite run_each. cbv zeta.
  eapply wp_weaken; [apply run_refines; eauto using setting_prefix, no_removal_prefix|].
  intros [a ?] w1 (r & L & rejection & ss & waited & E & H & _). cbn [fst] in E. subst a.
  cbn [instance SixInstance_Gamma]. rewrite (stored_objects _ _ _ _ _ _ _ _ _ _ _ H).
  split; [|split].
  - unfold Γ. rewrite map_length, <- wide_length. eapply ready_length, H.
  - intros ? gamma ? (s & <- & _)%in_map_iff (? & [= -> <-] & _)%in_map_iff E. simpl in E.
    now rewrite E.
  - intros ->. split.
    { rewrite map_map. destruct H as [_ _ _ E Hchain _].
      now rewrite <- (chain_fixed _ _ _ eq_refl _ Hchain) in E. }
    eapply wp_weaken; [eapply serve_refines; eauto; apply always_ordered, Hsetting|].
    intros _ w2 (_ & _ & _ & _ & _ & [Hpaid _] & _) unit Hunit. rewrite (Hpaid unit). f_equal.
    apply (price_is_bill d k unit Hunit Finite), asked_state.
Qed.

(** Theorems 4.5 and 4.6, from the sizes alone. *)
Lemma bill_small {X G} (within : G -> X -> X -> bool) k q (s : state X G) room :
  (forall gamma g, In (gamma, g) s -> length (A g) <= k + 1 /\ size g <= room) ->
  operations (work (bill_of within k q s)) <=
  length s * match q with Arrival _ => 4 * room + 9 | _ => (k + 2) * room + 2 end.
Proof.
  intros H. assert (B := stored_bound s room (fun gamma g Hin => proj2 (H gamma g Hin))).
  assert (B' := Nat.mul_le_mono_l _ _ (k + 2) B). destruct q as [p|t|t|p]; cbn [bill_of].
  - destruct (update_cost within k true p s); [intros; eapply H; eauto | lia].
  - pose proof (expire_cost k t s). destruct expire. cbn [snd]. lia.
  - set (sizes := map (fun e => length (R (snd e))) (fst (fst (query within k t s)))).
    destruct (query_cost within k t s (list_max sizes)); [|lia]. intros gamma g Hin.
    eapply (proj1 (Forall_forall _ sizes) (proj1 (list_max_le _ _) (le_n _))), in_map_iff.
    now exists (gamma, g).
  - apply Nat.le_0_l.
Qed.

Theorem six_costs : SixSource.costs.
Proof.
  intros X d k eps d_min d_max rs q w Hsetting Hkeeps grows H O m room.
  assert (Hfit := setting_fit d k _ _ _ grows _ _ _ Hsetting O _ _ eq_refl). fold room in Hfit.
  assert (Em := wide_length (eps / 6) d_min d_max grows). fold m in Em.
  eapply wp_weaken; [apply run_refines; eauto using setting_prefix, no_removal_prefix|].
  intros [a ?] w1 (r & L & rejection & ss & waited & E & Hready & _). cbn [fst] in E. subst a.
  cbn [instance SixInstance_Gamma]. rewrite (stored_objects _ _ _ _ _ _ _ _ _ _ _ Hready). split.
  { rewrite (sum_of_le _ _ room).
    - rewrite map_length, <- Em. eapply Nat.mul_le_mono_r, ready_length, Hready.
    - intros ? (s & <- & Hs)%in_map_iff. simpl. rewrite map_length. eapply Hfit, ready_in; eauto. }
  eapply wp_weaken; [eapply serve_refines; eauto|]. fold room. rewrite Em.
  intros _ w2 (_ & _ & n & _ & Hn%(Nat.mul_le_mono_l _ _ room) & [Hpaid Hcopied] & _).
  split; [|lia]. specialize (Hpaid operations). rewrite <- (map_id (wide _ _ _ _)) in Hpaid.
  rewrite (price_is_bill d k operations operations_add) in Hpaid by apply asked_state.
  set (model := states _ _ _) in Hpaid.
  assert (B := bill_small (fun gamma => near d gamma) k q model room).
  replace (length model) with m in B by (symmetry; unfold model, states; now rewrite map_length).
  lapply B; [unfold upto in Hpaid; destruct grows; lia|].
  intros c ? (? & [= -> <-] & Hc)%in_map_iff. split; [|now apply Hfit].
  destruct Hsetting as [M _ ? _ [? _] _]. apply wide_nonnegative in Hc; [|lra | easy].
  apply (held_sound d k M _ c (fit_valid _ _ _ _ _ _ _ _ Hfit) Hc).
Qed.

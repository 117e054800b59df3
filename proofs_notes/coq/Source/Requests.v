(** Facts about requests, and about the start of an instance, that both algorithms use. *)

From KCenter Require Export Source.Answers.

Section Requests.
  Context {X : Type}.
  Implicit Types (rs : list (request X)) (w : @world X number).

  Lemma calls_app rs rs' : calls (rs ++ rs') = calls rs ++ calls rs'.
  Proof. apply flat_map_app. Qed.

  Lemma present_snoc rs q : present (rs ++ [q]) =
    match q with
    | Arrival p => filter (outlives (t_arr p)) (present rs) ++ [p]
    | Advance t | Ask t => filter (outlives t) (present rs)
    | Remove p => Two.Model.without p (present rs)
    end.
  Proof. unfold present. now rewrite fold_left_app. Qed.

  Lemma present_arrived rs : incl (present rs) (arrivals (calls rs)).
  Proof.
    induction rs as [|q rs IH] using rev_ind; [easy|]. rewrite present_snoc, calls_app, arrivals_app.
    destruct q; apply incl_app_app || apply incl_appl; try easy;
      (eapply incl_tran; [apply incl_filter | easy]).
  Qed.

  Lemma no_removal_prefix rs rs' : no_removal (rs ++ rs') -> no_removal rs.
  Proof. intros H p Hp. apply (H p). member. Qed.

  Lemma present_active rs : valid (calls rs) -> no_removal rs -> present rs = active (calls rs).
  Proof.
    induction rs as [|q rs IH] using rev_ind; [easy|]. rewrite present_snoc, calls_app. intros V H.
    rewrite IH by eauto using valid_prefix, no_removal_prefix.
    destruct q as [p|t|t|p]; simpl calls in *; rewrite ?active_arrive, ?active_query; try easy.
    destruct (H p). member.
  Qed.

  Lemma distances_incl (d : X -> X -> R) d_min d_max xs ys :
    incl xs ys -> distances_between d d_min d_max ys -> distances_between d d_min d_max xs.
  Proof. intros I [? H]. split; auto. Qed.

  Lemma among_in_range (d : X -> X -> R) d_min d_max xs pairs :
    distances_between d d_min d_max xs -> among xs pairs -> Forall (in_range_of d d_min d_max) pairs.
  Proof.
    intros [_ H] A. apply Forall_forall.
    intros [x y] [(p & <- & ?)%in_map_iff (q & <- & ?)%in_map_iff]%A. now apply H.
  Qed.

  Lemma setting_prefix (d : X -> X -> R) k eps d_min d_max rs rs' w :
    setting d k eps d_min d_max (rs ++ rs') w -> setting d k eps d_min d_max rs w.
  Proof.
    intros [? ? ? [V H] D ?]. rewrite calls_app in *. split; try easy.
    - split; [now apply valid_prefix in V|]. intros before p later ->.
      apply (H _ _ (later ++ rs')). now rewrite <- app_assoc.
    - revert D. apply distances_incl. rewrite arrivals_app. now apply incl_appl.
  Qed.

  Lemma serving_snoc {I} (start : program _ I) serve rs q w Q :
    wp (serving start serve rs) w (fun before w' =>
      wp (serve (fst before) q) w' (fun reply => Q (fst before, reply))) ->
    wp (serving start serve (rs ++ [q])) w Q.
  Proof.
    intros H. unfold serving. rewrite fold_left_app. apply wp_bind, (wp_weaken _ _ _ _ H).
    intros ? ? H'. now apply wp_bind, (wp_weaken _ _ _ _ H').
  Qed.

  Lemma near_refl (d : X -> X -> R) gamma x : metric d -> Finite 0 <=n gamma -> near d gamma x x = true.
  Proof.
    intros (E & _) H. unfold near. rewrite E.
    destruct (number_le_spec (Finite 0) (twice gamma)); [easy | destruct gamma; numbers].
  Qed.

  (** Lists of arrivals that compare equal in Python are equal. *)
  Lemma list_eqb_eq {A} (eqb : A -> A -> bool) xs : forall ys,
    (forall x y, In x xs -> In y ys -> eqb x y = true -> x = y) -> list_eqb eqb xs ys = true -> xs = ys.
  Proof.
    induction xs as [|x xs IH]; intros [|y ys] H; try easy. intros [? ?]%andb_prop.
    f_equal; auto 6 with datatypes.
  Qed.

  Lemma listings_equal (seen : list (item X)) a b : NoDup (map serial seen) ->
    (forall xs, In xs (a ++ b) -> incl xs seen) -> list_eqb (list_eqb same) a b = true -> a = b.
  Proof.
    intros N H. apply list_eqb_eq. intros xs ys Hxs Hys. apply list_eqb_eq.
    intros x y Hx Hy E%Nat.eqb_eq. apply (NoDup_map_inj serial seen); try easy;
      [apply (H xs) | apply (H ys)]; member.
  Qed.

  Lemma wide_length beta d_min d_max grows :
    length (wide beta d_min d_max grows) = most_guesses grows (guesses beta d_min d_max).
  Proof. unfold wide, most_guesses. destruct grows; lengths. Qed.

  (** * The start *)

  Variables (d : X -> X -> R) (beta d_min d_max : R) (grows : bool).
  Hypothesis beta_positive : (0 < beta)%R.
  Hypothesis range_ok : (0 < d_min <= d_max)%R.

  Definition first_gammas : list number :=
    if grows then [Finite 0; Infinite] else wide beta d_min d_max false.

  Lemma first_guesses_refines w (Q : _ -> _ -> Prop) : Q first_gammas w ->
    wp (py_instances_first_guesses (Finite beta) (span grows d_min d_max)) w Q.
  Proof.
    unfold py_instances_first_guesses, span, first_gammas. intros H. destruct grows; steps; [easy|].
    apply guesses_refines; now steps.
  Qed.

  (** [made] pairs each first guess with its new, empty object. *)
  Lemma ready_at_start {T} (owns : _ -> _ -> Prop) r L (blank : T) (made : list (nat * number)) w :
    map snd made = first_gammas ->
    at_ (all_Ladder w) L =
      mk_Ladder (Finite beta) r tt (is_none (span grows d_min d_max)) (map fst made) 0 ->
    ruler r w = mk_Ruler (fun x y => Finite (d x y)) tt Infinite (Finite 0) Infinite (Finite 0) ->
    owns w (map (fun g => (g, blank)) made) ->
    exists ss, ready d beta d_min d_max grows r L owns (fun _ => blank) ss 0 w.
  Proof.
    unfold first_gammas. intros E HL Hruler Howns. destruct grows.
    - destruct made as [|[a ?] [|[b ?] [|]]]; try easy. injection E as -> ->.
      exists [Rung a (Finite 0) []; Rung b Infinite (wide beta d_min d_max false)].
      split; try easy; [now rewrite Hruler | simpl; now rewrite app_nil_r|].
      split; [now left|]. split; [right; eauto | easy].
    - exists (map (fun g => Rung (fst g) (snd g) []) made).
      split; unfold ladder_is, objects; rewrite ?map_map, ?Hruler; try easy.
      + erewrite map_ext; [exact Howns | now intros []].
      + rewrite <- E. clear. induction made; simpl; congruence.
      + clear. generalize (@None number). induction made; simpl; auto. split; [now left | auto].
  Qed.
End Requests.

Lemma some_range_fits_holds : some_range_fits.
Proof.
  intros X d points M.
  assert (exists a b, (0 < a <= b)%R /\ forall pq, In pq (list_prod points points) ->
    let x := d (place (fst pq)) (place (snd pq)) in (x = 0 \/ a <= x <= b)%R) as (a & b & ? & H).
  { induction (list_prod _ _) as [|pq l (a & b & ? & IH)]; [exists 1%R, 1%R; split; [lra | easy]|].
    set (x := d (place (fst pq)) (place (snd pq))).
    destruct (distance_nonnegative d M (place (fst pq)) (place (snd pq))) as [P|Z]; fold x in P || fold x in Z.
    - exists (Rmin a x), (Rmax b x). unfold Rmin, Rmax.
      repeat destruct Rle_dec; (split; [lra|]); intros ? [<-|?%IH]; fold x; simpl in *; lra.
    - exists a, b. split; [easy|]. intros ? [<-|?%IH]; auto. }
  exists a, b. split; [easy|]. intros p q Hp Hq. now apply (H (p, q)), in_prod.
Qed.

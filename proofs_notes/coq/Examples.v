(** The hypotheses can be met, the conclusions can fail, and both models run. *)

From Coq Require Import Reals Lra.
From KCenter Require Import Facts.

Definition on_a_line (x y : Z) : R := IZR (Z.abs (x - y)).

(** Two points arrive together, two expire together, one never expires, and one place repeats. *)
Definition p0 := Item 0%Z (At 0) (At 9) 0.
Definition p1 := Item 1%Z (At 0) (At 4) 1.
Definition p2 := Item 20%Z (At 2) Never 2.
Definition p3 := Item 1%Z (At 5) (At 9) 3.
Definition before := [Arrive p0; Arrive p1; Query (At 1); Arrive p2; Arrive p3].
Definition stream := before ++ [Query (At 6)].

Lemma line_is_metric : metric on_a_line.
Proof.
  unfold on_a_line. repeat split; intros; [f_equal.. | rewrite <- plus_IZR; apply IZR_le]; lia.
Qed.

Lemma stream_is_valid : valid stream.
Proof.
  change (valid (((((([] ++ [Arrive p0]) ++ [Arrive p1]) ++ [Query (At 1)]) ++ [Arrive p2])
                  ++ [Arrive p3]) ++ [Query (At 6)])).
  repeat apply valid_snoc; try apply valid_nil;
    try (intros p [= <-]; easy); simpl; intuition (subst; easy).
Qed.

Lemma stream_in_range : distances_between on_a_line 1 20 (arrivals stream).
Proof.
  split; [lra|]. simpl. intros p q Hp Hq.
  decompose [or] Hp; decompose [or] Hq; subst; try easy; unfold on_a_line; simpl; lra.
Qed.

Lemma setting_exists : hypotheses_can_be_met.
Proof.
  exists Z, on_a_line, stream. split; [apply line_is_metric|]. split; [apply stream_is_valid|].
  split; [apply stream_in_range|]. split; [|easy]. intros p q Hp Hq. simpl in Hp, Hq.
  decompose [or] Hp; decompose [or] Hq; subst; simpl; easy || lia.
Qed.

(** With k = 2 the optimum is 1, so centers that leave out the point at 20 are too poor. *)
Example a_poor_answer : ~ approximates on_a_line 7 2 [p0; p3] (active stream).
Proof.
  intros (_ & _ & _ & H). destruct (H [0; 20]%Z 1%R) with (p := p2) as (c & Hc & Hfar).
  - easy.
  - intros p [<-|[<-|[<-|[]]]]; [exists 0%Z | exists 20%Z | exists 0%Z];
      unfold on_a_line; simpl; split; auto; lra.
  - simpl; auto.
  - destruct Hc as [<-|[<-|[]]]; unfold on_a_line in Hfar; simpl in Hfar; lra.
Qed.

(** Reals do not compute, so these runs name each guess by the whole number 2γ. *)
Definition at_most (reach x y : Z) : bool := (Z.abs (x - y) <=? reach)%Z.
Definition reaches := [0; 1; 2; 4; 8; 16; 32]%Z.

Example two_answers :
  fst (Two.Model.query (Two.Model.Gamma (Two.Model.run at_most 2 true reaches stream)))
  = Some (1%Z, [p0; p2]).
Proof. reflexivity. Qed.

Import Six.Model.

Example six_answers :
  snd (fst (query at_most 2 (At 6) (run at_most 2 true reaches before))) = Some (1%Z, [p0; p2]).
Proof. reflexivity. Qed.

(** Why Lemmas 4.1 and 4.4 ask which line 6.6 runs. These points are far apart and tie, so H = 0.
    As printed, all stay in R, above the bound of 6 for k = 1. The reference keeps two, so the
    others tie with t_min and are far from R. *)
Definition ties :=
  map (fun n => Arrive (Item (10 * Z.of_nat n)%Z (At (Z.of_nat n)) (At 9) n)) (seq 0 7).

Example ties_kept :
  let kept drops_ties :=
    map (fun '(_, g) => map serial (R g)) (run at_most 1 drops_ties [2%Z] ties) in
  kept false = [[0; 1; 2; 3; 4; 5; 6]] /\ kept true = [[5; 6]].
Proof. easy. Qed.

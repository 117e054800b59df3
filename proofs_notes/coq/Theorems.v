(** Every statement of Statements.v and Source/Claims.v, proved. `make proofs-coq` runs
    Print Assumptions on each. *)

From KCenter Require Import Statements Two.Theorems Two.Remark.
From KCenter Require Guesses Examples Six.Results Certificate.
From KCenter Require Source.Example Source.Two.Theorems Source.Six.Theorems.
Import Source.Claims.

Theorem remark_3_1 : Two.remark_3_1. Proof. exact remark_3_1_holds. Qed.
Theorem lemma_3_2 : Two.lemma_3_2. Proof. exact lemma_3_2_holds. Qed.
Theorem theorem_3_3 : Two.theorem_3_3. Proof. exact theorem_3_3_holds. Qed.
Theorem lemma_3_4 : Two.lemma_3_4. Proof. exact lemma_3_4_holds. Qed.
Theorem proposition_3_5 : Two.proposition_3_5. Proof. exact proposition_3_5_holds. Qed.
Theorem proposition_3_6 : Two.proposition_3_6. Proof. exact proposition_3_6_holds. Qed.
Theorem lemma_3_7 : Two.lemma_3_7. Proof. exact lemma_3_7_holds. Qed.
Theorem proposition_3_8 : Two.proposition_3_8. Proof. exact proposition_3_8_holds. Qed.
Theorem theorem_3_9 : Two.theorem_3_9. Proof. exact theorem_3_9_holds. Qed.
Theorem theorem_3_10 : Two.theorem_3_10. Proof. exact theorem_3_10_holds. Qed.
Theorem theorem_3_11 : Two.theorem_3_11. Proof. exact theorem_3_11_holds. Qed.

Theorem lemma_4_1 : Six.lemma_4_1. Proof. exact Six.Results.coverage. Qed.
Theorem theorem_4_2 : Six.theorem_4_2. Proof. exact Six.Results.ratio. Qed.
Theorem lemma_4_4 : Six.lemma_4_4. Proof. exact Six.Results.space. Qed.
Theorem theorem_4_5 : Six.theorem_4_5. Proof. exact Six.Results.update_time. Qed.
Theorem theorem_4_6 : Six.theorem_4_6. Proof. exact Six.Results.query_time. Qed.
Theorem theorem_4_7 : Six.theorem_4_7. Proof. exact Six.Results.memory. Qed.

Theorem lemma_d_1 : lemma_D_1. Proof. exact lemma_D_1_holds. Qed.

(** What ties those statements to the paper's. *)

Theorem few_guesses : size_of_gamma.
Proof. intros beta d_min d_max Hbeta. now apply Guesses.guesses_few. Qed.
Theorem time_steps : Two.time_steps. Proof. exact time_steps_holds. Qed.
Theorem printed_order : Six.printed_order_suffices. Proof. exact Six.Results.printed_order. Qed.
Theorem example : hypotheses_can_be_met. Proof. exact Examples.setting_exists. Qed.

(** The Python source. *)

Theorem two_answers : TwoSource.answers. Proof. exact Source.Two.Theorems.two_answers. Qed.
Theorem two_growing : TwoSource.growing_loses_nothing.
Proof. exact Source.Two.Theorems.two_growing. Qed.
Theorem two_refines : TwoSource.refines_the_model. Proof. exact Source.Two.Theorems.two_refines. Qed.
Theorem two_costs : TwoSource.costs. Proof. exact Source.Two.Theorems.two_costs. Qed.

Theorem six_answers : SixSource.answers. Proof. exact Source.Six.Theorems.six_answers. Qed.
Theorem six_growing : SixSource.growing_loses_nothing.
Proof. exact Source.Six.Theorems.six_growing. Qed.
Theorem six_refines : SixSource.refines_the_model.
Proof. exact Source.Six.Theorems.six_refines. Qed.
Theorem six_costs : SixSource.costs. Proof. exact Source.Six.Theorems.six_costs. Qed.

Theorem a_range_fits : some_range_fits. Proof. exact Source.Requests.some_range_fits_holds. Qed.
Theorem source_example : setting_can_be_met. Proof. exact Source.Example.a_setting. Qed.

(** The weights that come with an answer. *)

Theorem weights : forall P F (d : P -> P -> R) (to_fixed : P -> F -> R) active fixed k z bound ws r,
  Certificate.certificate d to_fixed active fixed k z bound ws ->
  Certificate.reaches d to_fixed active fixed k z r -> (bound <= r)%R.
Proof. exact @Certificate.weights_bound_the_optimum. Qed.

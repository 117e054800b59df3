(** Every statement of Statements.v, proved. `make proofs-coq` runs Print Assumptions on each. *)

From KCenter Require Import Statements.
From KCenter Require Guesses Examples Six.Results.

Theorem lemma_4_1 : Six.lemma_4_1. Proof. exact Six.Results.coverage. Qed.
Theorem theorem_4_2 : Six.theorem_4_2. Proof. exact Six.Results.ratio. Qed.
Theorem lemma_4_4 : Six.lemma_4_4. Proof. exact Six.Results.space. Qed.
Theorem theorem_4_5 : Six.theorem_4_5. Proof. exact Six.Results.update_time. Qed.
Theorem theorem_4_6 : Six.theorem_4_6. Proof. exact Six.Results.query_time. Qed.
Theorem theorem_4_7 : Six.theorem_4_7. Proof. exact Six.Results.memory. Qed.

(** What ties those statements to the paper's. *)

Theorem few_guesses : size_of_gamma.
Proof. intros beta d_min d_max Hbeta. now apply Guesses.guesses_few. Qed.
Theorem printed_order : Six.printed_order_suffices. Proof. exact Six.Results.printed_order. Qed.
Theorem example : hypotheses_can_be_met. Proof. exact Examples.setting_exists. Qed.

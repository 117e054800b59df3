"""Layer 3: inductive proofs in Z3 about a model. ../induction.md says what they prove."""

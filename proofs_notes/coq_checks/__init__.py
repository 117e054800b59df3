"""Layer 3: checking the Coq proofs, and testing that their model is the reference."""

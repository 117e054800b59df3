"""What the oracle leaves behind: reports, counterexamples and vectors."""

"""The machine-checked proofs. `make proofs` runs them; README.md here is the ledger."""

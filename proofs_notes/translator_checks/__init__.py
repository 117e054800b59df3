"""Layer 2: translated programs run beside CPython. This tests what the proofs have to trust."""

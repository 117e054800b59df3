"""Layer 2: exhaustive search on the real reference. ../closure.md says what it proves."""

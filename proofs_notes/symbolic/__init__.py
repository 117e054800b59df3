"""Layer 1: CrossHair on the real reference. ../symbolic.md says what it proves."""

"""Edits of the reference's source. Each is refused, breaks a proof, or is listed as harmless."""

"""The paper's O(·) bounds with explicit constants, each derived in proofs_notes/constants.md.

n counts arrivals since the empty structure, `guesses` is |Γ|, `active` is |X_t|, `peak` is the
largest |X_t| so far, and `size` is |A| + |R| of one guess when a call starts. `h` is the H that
ties do not raise (E11).
"""

from kcenter_invariants.violation import InvariantViolation


def enforce(lemma: str, what: str, measured: int, limit: int, gamma: float | None = None) -> None:
    """Raise an InvariantViolation of `lemma` if the count of `what` is above its limit."""
    if measured > limit:
        raise InvariantViolation(lemma, f"{what}: {measured}, above the bound {limit}", gamma)


def reclustering_operations(n: int, k: int) -> int:
    """Proposition 3.5: all calls of Reclustering, for one guess."""
    return 6 * n * (k + 1)


def insert_operations(n: int, k: int) -> int:
    """Proposition 3.6: all calls of Insert, for one guess, Reclustering apart."""
    return n * (k + 2)


def delete_operations(n: int, k: int) -> int:
    """Proposition 3.8: all calls of Delete, for one guess, Reclustering apart."""
    return n * (8 * k + 9)


def two_guess_distance_calls(n: int, k: int) -> int:
    """The distance calls among the operations of the three propositions, for one guess."""
    return n * (6 * k + 2)


def two_update_operations(n: int, k: int, guesses: int, peak: int, calls: int) -> int:
    """Theorem 3.9: the first `calls` calls of Update."""
    per_guess = reclustering_operations(n, k) + insert_operations(n, k) + delete_operations(n, k)
    return guesses * per_guess + 2 * n * peak.bit_length() + calls


def two_query_operations(k: int, guesses: int) -> int:
    """Theorem 3.10: one Query."""
    return guesses + k


def two_stored_points(k: int, guesses: int, active: int) -> int:
    """Theorem 3.11: the entries of Q and of every C, D and U."""
    return active + guesses * (active + min(k, active))


def six_guess_size(k: int, h: int, active: int) -> int:
    """Lemma 4.4: |A| + |R| for one guess."""
    return min(3 * (k + 1) + h, 2 * active)


def six_update_operations(size: int) -> int:
    """Theorem 4.5: one Update, for one guess."""
    return 4 * size + 9


def six_query_operations(k: int, size: int) -> int:
    """Theorem 4.6: one Query, for one guess."""
    return (k + 2) * size + 2


def six_update_distance_calls(k: int) -> int:
    """The distance calls of one Update, for one guess."""
    return k + 1


def six_query_distance_calls(k: int, h: int, active: int) -> int:
    """The distance calls of one Query, for one guess."""
    return k * min(2 * (k + 1) + h, active)


def six_stored_points(k: int, guesses: int, h: int, peak: int) -> int:
    """Theorem 4.7: the entries of every A and R."""
    return guesses * six_guess_size(k, h, peak)

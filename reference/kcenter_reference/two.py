"""The (2+ε)-approximation: Algorithms 1, 2, 3, 4 and 7, and Equation 2."""

from collections.abc import Sequence

from kcenter_reference.item import Item, Time, expiry
from kcenter_reference.two_state import Cluster, TwoGuess, TwoState


def update(S: TwoState, p: Item | None, t: Time) -> None:
    """Algorithm 1: delete what has expired by time t, then insert p, if there is one."""
    S.observer.update_begins(p, t)
    S.observer.enter("update", None)
    while S.Q and S.Q.first().t_del <= t:                       # 1.1
        q = S.Q.pop()                                           # 1.2
        S.observer.dequeued(q)
        for g in S.Gamma:                                       # 1.3
            delete(S, q, g)
    if p is not None:                                           # 1.4
        for g in S.Gamma:                                       # 1.5
            insert(S, p, g)
        S.Q.push(p)                                             # 1.6
    S.observer.update_ends()


def insert(S: TwoState, p: Item, g: TwoGuess) -> None:
    """Algorithm 2: p joins the first cluster in reach, or starts one, or waits in U."""
    S.observer.enter("insert", g.gamma)
    for i in range(g.ell):                                      # 2.1
        if S.d(p, g.C[i]) <= 2 * g.gamma:                       # 2.2
            g.move(p, g.D[i])                                   # 2.3
            break                                               # 2.4  skips the `else`
    else:
        if g.ell < S.k:                                         # 2.5
            g.add_center(p)                                     # 2.6
            g.ell += 1                                          # 2.7
        else:                                                   # 2.8
            g.move(p, g.U)
    reclustering(S, g)                                          # 2.9
    S.observer.inserted(g.gamma, p)


def delete(S: TwoState, p: Item, g: TwoGuess) -> None:
    """Algorithm 3: remove p and, if it was a center, find its members another place."""
    S.observer.enter("delete", g.gamma)
    if g.home[p].center is not p:                               # 3.1
        g.move(p, None)                                         # 3.2
    else:                                                       # 3.3  the goto skips this block
        i = g.C.index(p)                                        # 3.4
        S.observer.center_expires(g.gamma, i, g.ell)
        for x in [x for x in g.D[i] if x is not p]:             # 3.5  in the order they joined
            S.observer.reassigning(g.gamma, x)
            for j in range(i + 1, g.ell):                       # 3.6
                if S.d(x, g.C[j]) <= 2 * g.gamma:               # 3.7
                    g.move(x, g.D[j])                           # 3.8
                    break                                       # 3.9
            else:                                               # 3.10
                if g.ell < S.k:                                 # 3.11  p still counts in ℓ
                    g.add_center(x)                             # 3.12
                    g.ell += 1                                  # 3.13
                else:                                           # 3.14
                    g.move(x, g.U)
        S.observer.scanned(g.ell)  # finding i and renaming pass over C once between them
        g.move(p, None)                                         # 3.15
        g.ell -= 1                                              # 3.16
        del g.C[i], g.D[i]                                      # 3.17
        if g.U:                                                 # 3.18
            g.ell += 1                                          # 3.19
            S.observer.scanned(len(g.U))
            u = max(g.U, key=expiry)                            # 3.20
            g.add_center(u)                                     # 3.21
            S.observer.promoted(g.gamma, u)
            for x in list(g.U):                                 # 3.22
                if S.d(x, u) <= 2 * g.gamma:                    # 3.23
                    g.move(x, g.D[g.ell - 1])                   # 3.24
    reclustering(S, g)                                          # 3.25
    S.observer.deleted(g.gamma, p)


def reclustering(S: TwoState, g: TwoGuess) -> None:
    """Algorithm 4: rebuild the last clusters around long-lived centers once Equation 2 holds."""
    if not S.reclustering:
        return
    S.observer.enter("reclustering", g.gamma)
    S.observer.scanned(g.ell)
    P = [D.persistent for D in g.D]
    V = [D.vanishing for D in g.D]
    i = first_unbalanced(P, V, len(g.U))                        # 4.1
    if i is None:                                               # 4.2
        return
    U_prime = Cluster()                                         # 4.3
    for x in [x for D in [g.U, *g.D[i:]] for x in D]:
        g.move(x, U_prime)
    del g.C[i:], g.D[i:]                                        # 4.4
    S.observer.reclustering_from(g.gamma, i, U_prime)
    for j in range(i, S.k):                                     # 4.5
        if not U_prime:                                         # 4.6
            g.ell = j                                           # 4.7
            break                                               # 4.8
        S.observer.scanned(len(U_prime))
        u = max(U_prime, key=expiry)                            # 4.9
        g.add_center(u)                                         # 4.10
        for x in list(U_prime):                                 # 4.11
            if S.d(x, u) <= 2 * g.gamma:                        # 4.12
                g.move(x, g.D[j])                               # 4.13
    else:
        g.ell = S.k  # the paper leaves ℓ stale when the loop runs to its end (E3)
    g.U = U_prime                                               # 4.14


def first_unbalanced(P: Sequence[int], V: Sequence[int], U: int) -> int | None:
    """Equation 2: the least h with sum(P[h:]) > U + sum(V[h:]), in one pass from the right."""
    first: int | None = None
    surplus = 0
    for h in reversed(range(len(P))):
        surplus += P[h] - V[h]
        if surplus > U:
            first = h
    return first


def query(S: TwoState) -> tuple[float, list[Item]] | None:
    """Algorithm 7: γ* and its centers, or None if Γ ends too low. Call update(S, None, t) first."""
    for g in S.Gamma:                                           # 7.1
        S.observer.enter("query", g.gamma)
        if not g.U:
            S.observer.scanned(g.ell)
            return g.gamma, list(g.C)                           # 7.2
    return None

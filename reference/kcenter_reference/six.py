"""The (6+ε)-approximation: Algorithms 5, 6 and 8. They compare t_del alone, as printed."""

from kcenter_reference.item import Item, Time
from kcenter_reference.six_state import SixGuess, SixState


def update(S: SixState, p: Item) -> None:
    """Algorithm 5: p becomes an attractor, or one attractor's representative, or is forgotten."""
    S.observer.update_begins(p, p.t_arr)
    for g in S.Gamma:                                           # 5.1
        S.observer.enter("update", g.gamma)
        g.remove_expired(p.t_arr)                               # 5.2
        E = [a for a in g.A if S.d(a, p) <= 2 * g.gamma]        # 5.3
        if not E:                                               # 5.4
            g.add_attractor(p)                                  # 5.5
            g.rep[p] = p                                        # 5.6
            g.add_representative(p)                             # 5.7
            cleanup(S, g)                                       # 5.8
        else:                                                   # 5.9
            S.observer.scanned(len(E))
            E_prime = [a for a in E if g.rep[a].t_del < p.t_del]  # 5.10
            if E_prime:                                         # 5.11
                a = E_prime[0]                                  # 5.12  first to arrive, only (E5)
                g.remove_representative(g.rep[a])               # 5.13
                g.rep[a] = p                                    # 5.14
                g.add_representative(p)                         # 5.15
        S.observer.inserted(g.gamma, p)
    S.observer.update_ends()


def cleanup(S: SixState, g: SixGuess) -> None:
    """Algorithm 6: keep k+1 attractors, and nothing that dies while they rule this guess out.

    The paper also passes p, and never reads it.
    """
    S.observer.enter("cleanup", g.gamma)
    if len(g.A) == S.k + 2:                                     # 6.1
        S.observer.scanned(len(g.A))
        a_min = min(g.A, key=lambda a: a.t_del)                 # 6.2  ties: first to arrive
        g.remove_attractor(a_min)                               # 6.3
        S.observer.evicted(g.gamma, a_min)
    if len(g.A) == S.k + 1:                                     # 6.4
        S.observer.scanned(len(g.A) + len(g.R))
        t_min = min(a.t_del for a in g.A)                       # 6.5
        serving = set(g.rep.values())  # the rest of R are orphans, which go on a tie too (E11)
        for q in list(g.R):                                     # 6.6
            if q.t_del < t_min or (q.t_del == t_min and q not in serving):
                g.remove_representative(q)


def query(S: SixState, t: Time) -> tuple[float, list[Item]] | None:
    """Algorithm 8: the least guess that covers R with k centers, or None if Γ ends too low."""
    for g in S.Gamma:                                           # 8.1
        S.observer.enter("query", g.gamma)
        g.remove_expired(t)                                     # 8.2
    for g in S.Gamma:                                           # 8.3
        S.observer.enter("query", g.gamma)
        if len(g.A) > S.k:
            S.reject(g, list(g.A))
            continue
        C: list[Item] = []                                      # 8.4
        for q in g.R:                                           # 8.5  in arrival order
            S.observer.scanned(1)
            if all(S.d(q, c) > 2 * g.gamma for c in C):         # 8.6  true when C is empty
                C.append(q)
            if len(C) > S.k:                                    # 8.7
                S.reject(g, C)
                break
        else:
            return g.gamma, C                                   # 8.8
    return None

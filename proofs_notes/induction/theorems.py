"""From coverage and a witness to the ratios of Theorems 3.3 and 4.2, with the repaired Γ."""

from collections.abc import Iterator

import z3

from proofs_notes.induction.logic import Unbounded
from proofs_notes.induction.obligation import Metric, Obligation


def obligations(L: Unbounded, fault: str | None) -> Iterator[Obligation]:
    metric = Metric(L, fault)
    d, gamma, near = metric.d, metric.gamma, metric.world.near
    a, b, x, attractor, heir, center = (L.point() for _ in range(6))
    best, radius, below, beta, d_min, d_max = (z3.FreshReal() for _ in range(6))

    witness, server = L.function(1, "bool"), L.function(1, "point")
    premises = [
        metric.basics,
        metric.triangle,
        L.every(lambda p, q: L.implies(L.all(witness(p), witness(q), p != q), L.no(near(p, q)))),
        L.every(lambda p: L.implies(witness(p), d(p, server(p)) <= best)),
        # The pigeonhole principle, taken as an axiom: k centers serve k+1 witnesses.
        L.all(witness(a), witness(b), a != b, server(a) == server(b)),
    ]
    yield Obligation("a witness puts the optimum above γ", premises, best > gamma)

    for theorem, factor in (("Theorem 3.3", 2), ("Theorem 4.2", 6)):
        eps = factor * beta if fault != "β is ε" else beta
        premises = [beta > 0, below > 0, gamma == (1 + beta) * below, best > below]
        premises.append(radius <= factor * gamma)
        yield Obligation(
            f"{theorem}, above the lowest guess", premises, radius <= (factor + eps) * best
        )

    lowest = gamma <= d_min if fault == "E1 unrepaired" else 2 * gamma < d_min
    in_range = L.every(lambda p, q: L.any(d(p, q) == 0, d(p, q) >= d_min))
    given = [metric.basics, metric.triangle, d_min > 0, lowest, in_range]
    exact = d(x, center) == 0
    yield Obligation("Theorem 3.3, the lowest guess is exact", [*given, near(x, center)], exact)
    chain = [near(attractor, x), near(attractor, heir), near(heir, center)]
    yield Obligation("Theorem 4.2, the lowest guess is exact", given + chain, exact)
    top = [metric.basics, L.every(lambda p, q: d(p, q) <= d_max), gamma >= d_max]
    yield Obligation("the highest guess has no witness", top, near(a, b))

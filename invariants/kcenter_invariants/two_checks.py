"""The lemmas of Section 3, on plain states. Pass `active` as a set or dict, for speed."""

from collections.abc import Collection, Iterable, MutableMapping
from itertools import chain

from kcenter_invariants.geometry import check_active, check_separated
from kcenter_invariants.views import TwoView
from kcenter_invariants.violation import InvariantViolation
from kcenter_reference.item import Distance, Item


def outlives(x: Item, c: Item) -> bool:
    """x is deleted after c. Written apart from the reference's `expiry`, so as to judge it."""
    return x.t_del > c.t_del or (x.t_del == c.t_del and x.seq > c.seq)


def persistent_points(view: TwoView) -> set[Item]:
    """The members that outlive their center. Every other active point is vanishing."""
    pairs = zip(view.centers, view.clusters, strict=True)
    return {x for c, cluster in pairs for x in cluster if outlives(x, c)}


def recount(view: TwoView) -> list[tuple[int, int]]:
    """(|P_i|, |V_i|) for each cluster."""
    sizes = []
    for c, cluster in zip(view.centers, view.clusters, strict=True):
        persistent = sum([outlives(x, c) for x in cluster])
        sizes.append((persistent, len(cluster) - persistent))
    return sizes


def check_centers(view: TwoView, k: int, d: Distance) -> None:
    """At most k centers, more than 2γ apart, each in its own cluster; ℓ is their number."""
    lemma, ell = "Section 3, centers", len(view.centers)
    if ell > k:
        raise InvariantViolation(lemma, f"{ell} centers for k = {k}", view.gamma, view.centers)
    if len(view.clusters) != ell:
        problem = f"{ell} centers but {len(view.clusters)} clusters"
        raise InvariantViolation(lemma, problem, view.gamma, view.centers)
    if view.ell is not None and view.ell != ell:
        problem = f"ℓ is {view.ell} but there are {ell} centers (E3)"
        raise InvariantViolation(lemma, problem, view.gamma, view.centers)
    for c, cluster in zip(view.centers, view.clusters, strict=True):
        if c not in cluster:
            problem = "a center is missing from its own cluster (E4)"
            raise InvariantViolation(lemma, problem, view.gamma, (c,))
    check_separated(lemma, "centers", view.centers, view.gamma, d)


def _check_holds_exactly(
    lemma: str, what: str, held: list[Item], active: Collection[Item], gamma: float | None
) -> None:
    if len(held) == len(active) and set(held).issuperset(active):
        return
    check_active(lemma, what, held, active, gamma)
    missing = sorted(set(active).difference(held), key=lambda x: x.seq)
    raise InvariantViolation(lemma, f"active points are missing from {what}", gamma, missing)


def check_partition(view: TwoView, active: Collection[Item]) -> None:
    """The clusters and U hold each active point once, and nothing else."""
    held = list(chain(*view.clusters, view.unclustered))
    _check_holds_exactly("Section 3, partition", "the clusters and U", held, active, view.gamma)


def check_queue(queue: Iterable[Item], active: Collection[Item]) -> None:
    """Q holds each active point once, and nothing else."""
    _check_holds_exactly("Section 3, queue", "Q", list(queue), active, None)


def check_lemma_3_2(view: TwoView, k: int, d: Distance) -> None:
    """Each point is with the first center within 2γ, or in U if none is; U needs k centers."""
    lemma, reach = "Lemma 3.2", 2 * view.gamma
    for i, members in enumerate([*view.clusters, view.unclustered]):
        clustered = i < len(view.centers)
        for j, c in enumerate(view.centers[:i]):
            for x in members:
                if d(x, c) <= reach:
                    place = f"cluster {i + 1}" if clustered else "U"
                    problem = f"a point is in {place} although center {j + 1} is within 2γ"
                    raise InvariantViolation(lemma, problem, view.gamma, (x, c))
        for x in members if clustered else ():
            if not d(x, view.centers[i]) <= reach:
                problem = f"a point of cluster {i + 1} is more than 2γ from its center"
                raise InvariantViolation(lemma, problem, view.gamma, (x, view.centers[i]))
    if view.unclustered and len(view.centers) != k:
        problem = f"U is not empty, with only {len(view.centers)} of {k} centers"
        raise InvariantViolation(lemma, problem, view.gamma, view.unclustered)


def check_counters(view: TwoView) -> None:
    """The reported |P_i| and |V_i| equal a recount."""
    if view.counters is not None and list(view.counters) != recount(view):
        problem = f"(|P|, |V|) are kept as {list(view.counters)}; a recount gives {recount(view)}"
        raise InvariantViolation("Section 3, counters", problem, view.gamma, view.centers)


def check_balance(view: TwoView) -> None:
    """No index satisfies Equation 2."""
    sizes = recount(view)
    for i in range(len(sizes)):
        persistent = sum(p for p, _ in sizes[i:])
        vanishing = len(view.unclustered) + sum(v for _, v in sizes[i:])
        if persistent > vanishing:
            problem = (
                f"from cluster {i + 1} on, {persistent} persistent points outnumber "
                f"{vanishing} vanishing ones, so Reclustering was due"
            )
            raise InvariantViolation("Equation 2", problem, view.gamma, view.centers[i:])


def check_two_state(
    view: TwoView, active: Collection[Item], k: int, d: Distance, *, balanced: bool = True
) -> None:
    """Everything that one state shows. `balanced=False` is for runs without Reclustering."""
    check_centers(view, k, d)
    check_partition(view, active)
    check_lemma_3_2(view, k, d)
    check_counters(view)
    if balanced:
        check_balance(view)


def _check_vanishing(lemma: str, problem: str, view: TwoView, points: Iterable[Item]) -> None:
    offenders = sorted(persistent_points(view).intersection(points), key=lambda x: x.seq)
    if offenders:
        raise InvariantViolation(lemma, problem, view.gamma, offenders)


def check_lemma_3_4(view: TwoView, was_vanishing: Iterable[Item]) -> None:
    """Points that were vanishing in an earlier state are not persistent in this one."""
    _check_vanishing("Lemma 3.4", "a vanishing point became persistent", view, was_vanishing)


def check_next_state(
    view: TwoView, active: Collection[Item], k: int, d: Distance, vanishing: dict[float, set[Item]]
) -> None:
    """`check_two_state`, and Lemma 3.4 against this guess's last state, kept in `vanishing`."""
    check_two_state(view, active, k, d)
    check_lemma_3_4(view, vanishing.get(view.gamma, ()))
    vanishing[view.gamma] = set(active) - persistent_points(view)


def check_lemma_d_1(view: TwoView, reclustered: Iterable[Item]) -> None:
    """The points that Reclustering has just handled are vanishing."""
    _check_vanishing("Lemma D.1", "a reclustered point is persistent", view, reclustered)


def check_moves_persistent(gamma: float, x: Item, vanishing: Collection[Item]) -> None:
    """A point that leaves a dying center was persistent, as the proof of Proposition 3.8 needs."""
    if x in vanishing:
        problem = "a vanishing point outlived its center and had to move (E2)"
        raise InvariantViolation("Proposition 3.8", problem, gamma, (x,))


def check_lemma_3_7(view: TwoView, i: int, k: int, charges: MutableMapping[Item, int]) -> None:
    """Charge the death of center i to the vanishing points at index i or later; none pays k+2.

    `view` is the state just before the deletion, and `charges` is carried from call to call.
    """
    persistent = persistent_points(view)
    for x in chain(*view.clusters[i:], view.unclustered):
        if x not in persistent:
            charges[x] = charges.get(x, 0) + 1
            if charges[x] > k + 1:
                problem = f"{charges[x]} center deletions are charged to one point; k+1 = {k + 1}"
                raise InvariantViolation("Lemma 3.7", problem, view.gamma, (x, view.centers[i]))

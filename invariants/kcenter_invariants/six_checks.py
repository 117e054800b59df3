"""The lemmas of Section 4, on plain states. Pass `active` as a set or dict, for speed."""

from collections.abc import Collection, Mapping

from kcenter_invariants import bounds
from kcenter_invariants.geometry import check_active, check_separated, with_slack
from kcenter_invariants.views import SixView
from kcenter_invariants.violation import InvariantViolation
from kcenter_reference.item import Distance, Item

BOOKKEEPING = "Section 4, representatives"


def _t_min(view: SixView, k: int) -> float | None:
    """Until when k+1 attractors rule this guess out, if they do."""
    return min(a.t_del for a in view.attractors) if len(view.attractors) > k else None


def relevant_points(view: SixView, points: Collection[Item], k: int) -> list[Item]:
    """Those that Lemma 4.1 speaks of: all, or with k+1 attractors those that outlast t_min.

    The paper includes those that end at t_min. No answer needs them, and we drop some (E11).
    """
    t_min = _t_min(view, k)
    return [x for x in points if t_min is None or x.t_del > t_min]


def tied_orphans(view: SixView, k: int) -> list[Item]:
    """The orphans that end at t_min. Line 6.6 keeps them as printed, and not as repaired (E11)."""
    t_min, serving = _t_min(view, k), set(view.rep.values())
    if t_min is None:
        return []
    return [r for r in view.representatives if r.t_del == t_min and r not in serving]


def check_attractors(view: SixView, active: Collection[Item], k: int, d: Distance) -> None:
    """At most k+1 attractors, active and more than 2γ apart."""
    lemma = "Section 4, attractors"
    if len(view.attractors) > k + 1:
        problem = f"{len(view.attractors)} attractors; k+1 = {k + 1}"
        raise InvariantViolation(lemma, problem, view.gamma, view.attractors)
    check_active(lemma, "A", view.attractors, active, view.gamma)
    check_separated(lemma, "attractors", view.attractors, view.gamma, d)


def check_representatives(view: SixView, active: Collection[Item], k: int, d: Distance) -> None:
    """Each attractor has its own stored representative, and Cleanup has left nothing behind.

    That it is the longest-lived point attracted is not required: the pseudocode differs (E5).
    """
    gamma, R = view.gamma, view.representatives
    check_active(BOOKKEEPING, "R", R, active, gamma)
    unmatched = set(view.attractors).symmetric_difference(view.rep)
    if unmatched:
        problem = "rep is not defined on exactly the attractors"
        raise InvariantViolation(BOOKKEEPING, problem, gamma, unmatched)
    free = set(R)
    for a, r in view.rep.items():
        if r not in free:
            problem = "an attractor's representative is not in R, or serves two attractors"
            raise InvariantViolation(BOOKKEEPING, problem, gamma, (a, r))
        free.remove(r)
        if r.seq < a.seq or not d(a, r) <= 2 * gamma:
            problem = "an attractor does not attract its representative"
            raise InvariantViolation(BOOKKEEPING, problem, gamma, (a, r))
        if r.t_del < a.t_del:
            problem = "a representative expires before its attractor"
            raise InvariantViolation(BOOKKEEPING, problem, gamma, (a, r))
    t_min = _t_min(view, k)
    useless = [r for r in R if t_min is not None and r.t_del < t_min]
    if useless:
        problem = "R keeps a point that expires before all k+1 attractors"
        raise InvariantViolation(BOOKKEEPING, problem, gamma, useless)


def check_tied_orphans(view: SixView, k: int) -> None:
    """Cleanup has also dropped the orphans that end at t_min (E11)."""
    useless = tied_orphans(view, k)
    if useless:
        problem = "R keeps an orphan that expires with the first of k+1 attractors (E11)"
        raise InvariantViolation(BOOKKEEPING, problem, view.gamma, useless)


def check_lemma_4_1(view: SixView, active: Collection[Item], k: int, d: Distance) -> None:
    """Every relevant point is within 4γ of R."""
    reach = with_slack(4 * view.gamma)
    for x in relevant_points(view, active, k):
        for r in view.representatives:
            if d(x, r) <= reach:
                break
        else:
            case = 1 if len(view.attractors) <= k else 2
            problem = f"case {case}: a point is more than 4γ from every representative"
            raise InvariantViolation("Lemma 4.1", problem, view.gamma, (x,))


def check_shared_attractor(
    view: SixView, attractor_of: Mapping[Item, Item], k: int, d: Distance
) -> None:
    """The fact behind Lemma 4.1, which needs no triangle inequality.

    `attractor_of` maps active points to the attractor that took them on arrival (the proof's ψ).
    Each relevant point shares it with one stored representative that lives at least as long, and
    an orphan's attractor has left A.
    """
    heir: dict[Item, Item] = {}
    for r in view.representatives:
        a = attractor_of.get(r)
        if a is None:
            continue
        if a in heir or view.rep.get(a, r) is not r:
            problem = "R keeps a representative that its attractor has replaced"
            raise InvariantViolation(BOOKKEEPING, problem, view.gamma, (r, a))
        heir[a] = r
    for x in relevant_points(view, attractor_of, k):
        a = attractor_of[x]
        if a not in heir or heir[a].t_del < x.t_del or not d(a, x) <= 2 * view.gamma:
            problem = "no stored representative shares a point's attractor and lives as long"
            raise InvariantViolation("Lemma 4.1", problem, view.gamma, (x, a))


def check_lemma_4_4(view: SixView, active_count: int, k: int, h: int) -> None:
    """|A| + |R| ≤ min(3(k+1) + H, 2|X_t|), for an H that ties do not raise.

    Under line 6.6 as printed, it holds only for the paper's H, which they do raise (E11).
    """
    size = len(view.attractors) + len(view.representatives)
    limit = bounds.six_guess_size(k, h, active_count)
    if size > limit:
        problem = f"|A| + |R| = {size}, above {limit} (k = {k}, H = {h}, {active_count} active)"
        raise InvariantViolation("Lemma 4.4", problem, view.gamma, view.representatives)


def check_six_state(
    view: SixView,
    active: Collection[Item],
    k: int,
    d: Distance,
    h: int,
    *,
    drops_ties: bool = False,
) -> None:
    """Everything that one state shows, given the stream's H so far.

    With the paper's H, line 6.6 passes both as printed and as repaired. `drops_ties` demands the
    repair, and H may then be the one that ties do not raise (E11).
    """
    check_attractors(view, active, k, d)
    check_representatives(view, active, k, d)
    if drops_ties:
        check_tied_orphans(view, k)
    check_lemma_4_1(view, active, k, d)
    check_lemma_4_4(view, len(active), k, h)

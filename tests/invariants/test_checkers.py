"""Each checker passes a sound plain state, and fires when it is corrupted."""

from dataclasses import replace
from functools import partial

import pytest

from kcenter_invariants import InvariantViolation, NotAMetricError, answers, geometry
from kcenter_invariants import six_checks as six
from kcenter_invariants import two_checks as two
from kcenter_invariants.views import AnswerView, SixView, TwoView
from kcenter_reference.item import Item

ROWS = [(0, 10), (2, 11), (4, 12), (5, 9), (20, 8), (1, 5)]
a, b, c, e, far, f = POINTS = [Item(x, 0, t_del, i) for i, (x, t_del) in enumerate(ROWS)]
ACTIVE = set(POINTS)
stranger = Item(30, 0, 1, 9)


def d(p, q):
    return abs(p.x - q.x)


def fires(lemma, words, check, *arguments):
    with pytest.raises(InvariantViolation, match=words) as caught:
        check(*arguments)
    assert caught.value.lemma == lemma
    return caught.value


TWO = TwoView(1, [a, c], [[a, b, f], [c, e]], [far], [(1, 2), (0, 2)], 2)


@pytest.mark.parametrize(
    ("change", "k", "lemma", "words"),
    [
        ({}, 1, "Section 3, centers", "2 centers for k = 1"),
        ({"clusters": [[a, b, f]]}, 2, "Section 3, centers", "1 clusters"),
        ({"ell": 1}, 2, "Section 3, centers", "ℓ is 1"),
        ({"clusters": [[b, f], [c, e]]}, 2, "Section 3, centers", "own cluster"),
        ({"centers": [a, b], "clusters": [[a], [b]]}, 2, "Section 3, centers", "2 apart"),
        ({"unclustered": []}, 2, "Section 3, partition", "missing"),
        ({"unclustered": [far, far]}, 2, "Section 3, partition", "twice"),
        ({"unclustered": [stranger]}, 2, "Section 3, partition", "not active"),
        ({"clusters": [[a, f], [c, e, b]]}, 2, "Lemma 3.2", "cluster 2 although center 1"),
        ({"clusters": [[a, b, f], [c]], "unclustered": [far, e]}, 2, "Lemma 3.2", "in U although"),
        ({"clusters": [[a, b, f, e], [c]]}, 2, "Lemma 3.2", "more than 2γ from its center"),
        ({}, 3, "Lemma 3.2", "only 2 of 3"),
        ({"counters": [(0, 3), (0, 2)]}, 2, "Section 3, counters", "recount"),
    ],
)
def test_two_state(change, k, lemma, words):
    two.check_two_state(TWO, ACTIVE, 2, d)
    assert fires(lemma, words, two.check_two_state, replace(TWO, **change), ACTIVE, k, d).guess == 1


def test_balance_at_an_inner_index():
    view = TwoView(1, [far, f], [[far], [f, a, b]], [])
    two.check_balance(replace(view, unclustered=[e]))
    fires("Equation 2", "from cluster 2", two.check_two_state, view, {far, f, a, b}, 2, d)


def test_queue():
    two.check_queue(POINTS, ACTIVE)
    assert fires("Section 3, queue", "missing", two.check_queue, POINTS[1:], ACTIVE).points == (a,)


@pytest.mark.parametrize(
    ("lemma", "check"), [("Lemma 3.4", two.check_lemma_3_4), ("Lemma D.1", two.check_lemma_d_1)]
)
def test_vanishing(lemma, check):
    check(TWO, ACTIVE - {b})
    assert fires(lemma, "persistent", check, TWO, ACTIVE).points == (b,)


def test_only_persistent_points_move():
    two.check_moves_persistent(1, b, {f})
    fires("Proposition 3.8", "had to move", two.check_moves_persistent, 1, f, {f})


def test_lemma_3_7_allows_k_plus_one_charges():
    charges = {}
    for _ in range(3):
        two.check_lemma_3_7(TWO, 1, 2, charges)
    assert charges == {c: 3, e: 3, far: 3}
    fires("Lemma 3.7", "4 center deletions", two.check_lemma_3_7, TWO, 1, 2, charges)


SIX = SixView(1, [a, c, far], {a: b, c: c, far: far}, [b, c, far])
PSI = {a: a, b: a, c: c, e: c, far: far, f: a}


@pytest.mark.parametrize(
    ("change", "k", "lemma", "words"),
    [
        ({}, 1, "Section 4, attractors", "3 attractors"),
        ({"attractors": [a, stranger]}, 2, "Section 4, attractors", "not active"),
        ({"attractors": [a, b]}, 2, "Section 4, attractors", "2 apart"),
        ({"representatives": [b, c, far, b]}, 2, six.BOOKKEEPING, "twice"),
        ({"rep": {a: b, c: c}}, 2, six.BOOKKEEPING, "exactly the attractors"),
        ({"representatives": [c, far]}, 2, six.BOOKKEEPING, "not in R"),
        ({"rep": {a: c, c: b, far: far}}, 2, six.BOOKKEEPING, "does not attract"),
        ({"rep": {a: b, c: e, far: far}, "representatives": [b, e]}, 2, six.BOOKKEEPING, "before"),
        ({"representatives": [b, c, far, f]}, 2, six.BOOKKEEPING, "R keeps a point"),
        ({"attractors": [a], "rep": {a: b}, "representatives": [b]}, 2, "Lemma 4.1", "case 1"),
    ],
)
def test_six_state(change, k, lemma, words):
    six.check_six_state(SIX, ACTIVE, 2, d, 0)
    fires(lemma, words, six.check_six_state, replace(SIX, **change), ACTIVE, k, d, 0)


def test_lemma_4_1_excuses_only_what_dies_by_t_min():
    view = SixView(1, [a, c], {a: b, c: c}, [b, c])
    six.check_lemma_4_1(view, ACTIVE, 1, d)
    six.check_lemma_4_1(view, {Item(20, 0, 10, 7)}, 1, d)
    fires("Lemma 4.1", "case 2", six.check_lemma_4_1, view, {Item(20, 0, 11, 7)}, 1, d)


def test_a_tied_orphan_passes_unless_the_repair_is_demanded():
    orphan = Item(40, 0, far.t_del, 7)
    view, active = replace(SIX, representatives=[b, c, far, orphan]), {*ACTIVE, orphan}
    six.check_six_state(view, active, 2, d, 0)
    repaired = partial(six.check_six_state, drops_ties=True)
    repaired(SIX, active, 2, d, 0)
    repaired(view, active, 3, d, 0)
    assert fires(six.BOOKKEEPING, "orphan", repaired, view, active, 2, d, 0).points == (orphan,)


def test_shared_attractor():
    six.check_shared_attractor(SIX, PSI, 2, d)
    replaced = replace(SIX, representatives=[a, b, c, far])
    fires(six.BOOKKEEPING, "has replaced", six.check_shared_attractor, replaced, PSI, 2, d)
    too_short = SixView(1, [a], {a: a}, [a])
    fires("Lemma 4.1", "lives as long", six.check_shared_attractor, too_short, {a: a, b: a}, 2, d)


def test_lemma_4_4():
    view = SixView(1, [a], {a: a}, POINTS)
    six.check_lemma_4_4(view, 6, 1, 1)
    fires("Lemma 4.4", "above 6", six.check_lemma_4_4, view, 6, 1, 0)
    fires("Lemma 4.4", "above 6", six.check_lemma_4_4, view, 3, 1, 9)


ANSWER = AnswerView([a, far], 3, 6, 1.5, [a, c, far])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"centers": [a, c, far]}, "3 centers"),
        ({"centers": [a, stranger]}, "not active"),
        ({"upper_bound": 7}, "neither 0 nor"),
        ({"upper_bound": 0}, "farther than"),
        ({"centers": [a]}, "farther than"),
        ({"witness": [a, c]}, "needs 3 witnesses"),
        ({"witness": [a, c, stranger]}, "not active"),
        ({"lower_bound": 2}, "4 apart"),
        ({"lower_bound": 1}, "more than 4 times"),
    ],
)
def test_answers(change, words):
    def check(answer):
        answers.check_coverage(answer, ACTIVE, 2, d, 2)
        answers.check_witness(answer, ACTIVE, 2, d, 2)
        answers.check_ratio(answer, 2, 2)

    check(ANSWER)
    fires("Theorem 3.3", words, check, replace(ANSWER, **change))


def test_tolerance_is_only_for_the_triangle_inequality():
    hair = Item(6 + 1e-12, 0, 9, 7)
    answers.check_coverage(AnswerView([a], 1, 6, 0, []), {a, hair}, 1, d, 6)
    tight = AnswerView([a], 3, 6, 0, [])
    fires("Theorem 3.3", "farther", answers.check_coverage, tight, {a, hair}, 1, d, 2)


@pytest.mark.parametrize(
    ("function", "words", "count"),
    [
        (lambda p, q: d(p, q) ** 2, "triangle", 3),
        (lambda p, q: max(0, p.x - q.x), "not symmetric", 2),
        (lambda p, q: d(p, q) + 1, "not 0", 1),
    ],
)
def test_metric_axioms(function, words, count):
    geometry.check_metric(POINTS, POINTS, d)
    with pytest.raises(NotAMetricError, match=words) as caught:
        geometry.check_metric(POINTS, POINTS, function)
    assert len(caught.value.points) == count

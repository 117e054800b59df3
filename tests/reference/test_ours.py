"""The heap, the growing Γ and the answers, called directly and not through `kcenter_lifetimes`."""

import math
import random
from collections import Counter
from itertools import combinations

import pytest

from kcenter_reference.heap import Queue
from kcenter_reference.item import Item, expiry
from kcenter_reference.observer import Observer
from kcenter_reference.ours.instances import start_six, start_two


def distance(x, y):
    return abs(x - y)


def start(algorithm, k, span=None, observer=None):
    """β is 1 for both."""
    if algorithm == "two":
        return start_two(k, 2, span, distance, observer or Observer(), True)
    return start_six(k, 6, span, distance, observer or Observer())


def gammas(instance):
    return [g.gamma for g in instance.Gamma.made]


class Events(Observer):
    def __init__(self):
        self.seen = Counter()

    def growing(self):
        self.seen["growing"] += 1

    def copying(self, source, gamma):
        self.seen["copying"] += 1

    def trimmed(self):
        self.seen["trimmed"] += 1

    def withdrawn(self, p):
        self.seen["withdrawn"] += 1


def test_the_queue_gives_the_next_to_expire_after_any_removals():
    rng, queue, held = random.Random(0), Queue(Observer()), []
    for seq in range(600):
        held.append(Item(None, 0, rng.randrange(40), seq))
        queue.push(held[-1])
        while held and rng.random() < (0.3 if seq < 300 else 0.6):
            if rng.random() < 0.5:
                queue.remove(held.pop(rng.randrange(len(held))))
            else:
                held.sort(key=expiry)
                assert queue.pop() is held.pop(0)
        assert len(queue) == len(held)
        assert queue.position == {p: i for i, p in enumerate(queue.heap)}


def check_answer(answer, active, k, factor):
    assert len(answer.centers) <= k
    assert {*answer.centers, *answer.witness} <= set(active)
    for p in active:
        assert min(distance(p.x, c.x) for c in answer.centers) <= answer.upper_bound
    assert answer.upper_bound == 2 * factor * answer.lower_bound
    assert len(answer.witness) == (k + 1 if answer.lower_bound else 0)
    for p, q in combinations(answer.witness, 2):
        assert distance(p.x, q.x) > 2 * answer.lower_bound


@pytest.mark.parametrize("k", [1, 3])
def test_a_gamma_that_grows_and_shrinks_answers_as_a_wide_one(algorithm, k):
    rng, events, active = random.Random(k), Events(), []
    grown, fixed = start(algorithm, k, None, events), start(algorithm, k, (2**-12, 2**16))
    for t in range(240):
        scale = 2.0 ** (-12, 12, 0, 0)[t // 60]
        p = Item(scale * rng.randrange(9), t, t + rng.randint(1, 9), t)
        active = [q for q in [*active, p] if q.t_del > t + 0.5]
        gone = active.pop(rng.randrange(len(active))) if algorithm == "two" and t % 7 == 0 else None
        for instance in (grown, fixed):
            instance.update(p)
            if gone:
                instance.remove(gone)
            if t % 3 == 0:
                instance.advance(t + 0.5)
        ours, theirs = grown.query(t + 0.5), fixed.query(t + 0.5)
        check_answer(ours, active, k, 2 if algorithm == "two" else 6)
        assert vars(ours) | {"gamma": 0} == vars(theirs) | {"gamma": 0}
        listings = {g.gamma: g.listing() for g in fixed.Gamma.made}
        assert all(g.listing() == listings[g.gamma] for g in grown.Gamma.made[1:-1])
    assert gammas(grown) == sorted(set(gammas(grown)))
    assert len(gammas(grown)) <= 12
    assert events.seen["growing"] == events.seen["copying"] > 20
    assert events.seen["trimmed"] > 0
    assert events.seen["withdrawn"] == (35 if algorithm == "two" else 0)


def test_one_distance_adds_the_two_guesses_around_it(algorithm):
    instance = start(algorithm, 1)
    assert gammas(instance) == [0, math.inf]
    for seq, x in enumerate((0, 5)):
        instance.update(Item(x, 0, 9, seq))
    assert gammas(instance) == [0, 2, 4, math.inf]


def test_guesses_in_different_states_stay_though_no_recent_distance_is_near():
    instance = start("two", 1)
    for seq, (x, t_del) in enumerate([(0, 999), (5, 999), (0, 999), (1000, 999)]):
        instance.update(Item(x, 0, t_del - seq, seq))
    for t in range(4, 90):
        instance.update(Item(0, t, t + 1, t))
    assert {2, 4, 256, 512} <= set(gammas(instance))
    assert instance.query(90).gamma == 512


def test_advancing_drops_what_has_expired(algorithm):
    instance = start(algorithm, 1)
    instance.update(Item(0, 0, 2, 0))
    sizes = []
    for t in (1, 2):
        instance.advance(t)
        sizes.append(instance.Gamma.made[0].size())
    assert sizes == [1 if algorithm == "two" else 2, 0]


def test_a_copy_has_the_same_state_and_shares_none(algorithm):
    instance = start(algorithm, 2 if algorithm == "two" else 3, (4, 4))
    for seq, (x, t_del) in enumerate([(0, 1), (1, 9), (10, 9), (20, 9), (21, 9)]):
        instance.update(Item(x, 0, t_del, seq))
    instance.advance(1)
    source = instance.Gamma.made[0]
    copy, before = source.copy(7), source.listing()
    instance.advance(9)
    assert (copy.gamma, copy.listing()) == (7, before)
    assert (copy.size(), source.size()) == (4 if algorithm == "two" else 5, 0)


def test_a_distance_below_the_range_is_not_called_exact(algorithm):
    instance = start(algorithm, 1, (8, 16))
    for seq, x in enumerate((0, 4)):
        instance.update(Item(x, 0, 9, seq))
    answer = instance.query(0)
    assert (answer.lower_bound, answer.upper_bound) == (0, 4 if algorithm == "two" else 12)
    assert instance.query(9).upper_bound == 0

"""The bugs of planted_bugs.md are caught and shrunk, and what is said of them does not mislead."""

from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

from kcenter_lifetimes.oracle import check
from kcenter_lifetimes.oracle.cases.curated import vectors_for
from kcenter_lifetimes.oracle.explaining import hints
from kcenter_lifetimes.oracle.explaining.departure import departure
from kcenter_lifetimes.oracle.findings import Finding
from kcenter_lifetimes.oracle.judging.demands import LEVELS, Demands
from kcenter_lifetimes.oracle.judging.judge import run_case
from kcenter_lifetimes.oracle.talking.candidates import connect
from tests.support.variants import variant

LINES = Path(__file__).with_name("planted_bugs.md").read_text(encoding="utf-8").splitlines()
BUGS = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in LINES
    if line.startswith(("| two |", "| six |"))
]
NAME_OF = {text: name for name, text in hints.HINTS.items()}


def without_state(implementation):
    return type("Silent", (implementation,), {"state": lambda _: {"error": "unsupported"}})


def is_seen(algorithm, bug, level):
    candidate, demands = connect(variant(algorithm, bug), with_counts=True), Demands.of(level, None)
    aims = ("logic", "cost") if level == "cost" else ("logic",)
    cases = [v.case for v in vectors_for(algorithm, True) if v.aim in aims]
    return any(run_case(candidate, case, demands)[0] for case in cases)


@cache
def found(algorithm, bug, level):
    wrong = variant(algorithm, bug)
    wrong = without_state(wrong) if level == "exact" else wrong
    return check(wrong, level=level, seconds=0).counterexample


def test_the_table_is_long_enough():
    assert len(BUGS) >= 60


@pytest.mark.parametrize("row", BUGS, ids=lambda row: "-".join(row[:2]))
def test_each_bug_is_caught_and_shrunk(row):
    algorithm, bug, level, size, also, _ = row
    case = found(algorithm, bug, level).case
    assert len(case.points) == int(size) <= 8
    assert case.is_fair()
    assert not any(is_seen(algorithm, bug, other) for other in LEVELS[: LEVELS.index(level)])
    assert all(is_seen(algorithm, bug, other) for other in filter(None, also.split(", ")))


def misleading_hints(find, rows):
    bugs = defaultdict(lambda: (set(), set()))
    for algorithm, bug, first, _, also, right in rows:
        for level in ("exact", "state"):
            if first in ("guarantee", level) or level in also:
                for name in map(NAME_OF.get, find(algorithm, bug, level).hints):
                    bugs[algorithm, name][name in right.split("; ")].add(bug)
    assert bugs
    return [hint for hint, (wrong, right) in bugs.items() if len(wrong) > len(right)]


def test_no_hint_is_more_often_wrong_than_right():
    assert misleading_hints(found, BUGS) == []


def test_a_misleading_hint_would_be_noticed(monkeypatch):
    monkeypatch.setitem(hints.NOT_GIVEN, "six", set())
    rows = [row for row in BUGS if row[1].startswith("R is")]
    assert ("six", "boundary") in misleading_hints(found.__wrapped__, rows)


def test_a_program_that_may_not_be_the_paper_s_hears_nothing_of_its_sets():
    for algorithm, bug, level, *_ in BUGS:
        if level == "guarantee":
            text = str(found(algorithm, bug, level))
            assert not [word for word in ("Γ", "γ", "ℓ", " U", "erratum", "Lemma") if word in text]


def test_no_hint_speaks_of_deletions_on_a_stream_without_one():
    quiet = [found(algorithm, bug, level) for algorithm, bug, level, *_ in BUGS]
    quiet = [f for f in quiet if all(p.t_del > f.case.last_time for p in f.case.points)]
    assert len(quiet) > 10
    said = " ".join(text for f in quiet for text in (f.finding.mistake, *f.hints)).lower()
    assert not [word for word in ("delet", "expir") if word in said]


@pytest.mark.parametrize(
    ("algorithm", "bug", "words"),
    [
        ("six", "a representative takes the old one's place", 'order of its "representatives"'),
        ("six", "new attractors go first", 'order of its "attractors"'),
        ("six", "R is scanned backwards", "Its sets are the reference's after every step"),
    ],
)
def test_a_wrong_order_is_shown_and_not_guessed_at(algorithm, bug, words):
    failure = check(variant(algorithm, bug), level="exact").counterexample
    assert (words in str(failure), failure.hints) == (True, ())


def test_the_first_departure_is_shown_on_both_sides():
    lines = check(variant("two", "no Reclustering"), level="exact").counterexample.departure
    lead, _, _, yours, ours = lines.splitlines()
    assert lead.endswith("after step 3, for guesses[0] = 0.25:")
    assert yours.split()[1:] != ours.split()[1:]
    assert (yours.split()[0], ours.split()[0]) == ("yours", "reference")


@pytest.mark.parametrize("switch", ["", "tied orphans go"])
def test_either_r_of_line_6_6_is_no_departure(switch):
    (case,) = [v.case for v in vectors_for("six", False) if "E11" in v.flags]
    candidate = connect(variant("six", switch), with_counts=False)
    text = departure(candidate, case, Demands(("exact",)), Finding("exact", "")).text
    assert (text.startswith("Its sets are the reference's"), "departs" in text) == (True, False)

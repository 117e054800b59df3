"""Random programs, and programs with several faults."""

import pickle

from kcenter_lifetimes.oracle import check, replay
from kcenter_lifetimes.oracle.reporting.counterexample import Counterexample
from tests.lifetimes.oracle import programs as p
from tests.lifetimes.oracle.programs import Farthest, Greedy
from tests.support.variants import variant


def test_a_random_failure_is_shrunk_counted_and_replayed(tmp_path):
    report = check(p.unlucky(0.05), out=tmp_path)
    found = Counterexample.load(report.saved_as)
    failed, runs = found.failed
    assert (len(found.case.points), 0.01 < failed / runs < 0.15) == (2, True)
    assert f"failed {failed} of {runs} runs" in str(report) and "reset" not in str(report)
    assert replay.run_again(found, p.unlucky(0.05), 10).counterexample.failed[1] > 100
    assert replay.run_again(found, Farthest, 10)


def test_a_failed_report_can_be_pickled():
    report = check(variant("six", "new attractors go first"), level="exact")
    again = pickle.loads(pickle.dumps(report))
    assert (str(again), again.to_json()) == (str(report), report.to_json())


def test_a_failed_report_of_the_first_release_opens():
    """It lacks the newer fields, so this takes them out of a report of today."""
    report = check(variant("two", "late expiry"))
    found = report.counterexample
    for holder, newer in (
        (report, ("coverage", "scaling", "other_doubts", "later_failures", "saved")),
        (found, ("candidate", "departure", "failed")),
        (found.demands, ("deletes", "batch")),
        (found.case, ("own",)),
    ):
        for name in newer:
            del vars(holder)[name]
    again = pickle.loads(pickle.dumps(report))
    assert ("not active" in str(again), again.to_json()["counterexample"]["version"]) == (True, 1)


def test_a_sure_failure_is_not_called_random():
    assert check(p.unlucky(1)).counterexample.failed is None


class ForgetsTwins(Greedy):
    """A point at the place of an earlier one is dropped, however long it lives."""

    def update(self, point):
        if all(q.location != point.location for q in self.points):
            super().update(point)


def faults(wrong):
    report = check(wrong, seconds=0, keep_going=True, without="large-scale,small-scale")
    assert str(report).count("FAIL (") == len(report.to_json()["counterexamples"])
    return [(f.finding.kind, f.case.traits) for f in report.counterexamples]


def test_a_fault_with_duplicates_does_not_hide_a_ratio_fault():
    wrong = p.choosing(ForgetsTwins, lambda points: points[:3])
    assert len(check(wrong).counterexamples) == 1
    found = [(kind, "duplicates" in traits) for kind, traits in faults(wrong)]
    assert found == [("centers", True), ("ratio", False)]


def test_faults_of_one_kind_are_told_apart_by_what_they_need():
    wrong = p.with_k(
        p.placing(p.each_coordinate(Greedy, int), lambda x: x[:2]), lambda k: min(k, 20)
    )
    needs = [traits & {"fractions", "high-dimension", "large-k"} for _, traits in faults(wrong)]
    assert needs[:3] == [{"fractions"}, {"high-dimension"}, {"large-k"}]


def test_one_fault_is_reported_once():
    assert len(faults(variant("two", "printed Γ"))) == 1
    assert len(faults(p.numbering(Greedy))) == 1
    assert len(faults(p.choosing(p.Window, lambda points: points[:5]))) == 1

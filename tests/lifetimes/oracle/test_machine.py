"""What CandidateMachine sends."""

import pytest
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from kcenter_lifetimes.oracle import CandidateMachine
from tests.lifetimes.oracle import programs as p


def run(implementation, examples, steps=50, **attributes):
    """Gives the streams that were sent."""
    cases = []

    class Machine(CandidateMachine):
        def teardown(self):
            cases.append(getattr(self, "_case", None))

    machine = type("Machine", (Machine,), {"implementation": implementation, **attributes})
    options = settings(max_examples=examples, stateful_step_count=steps, phases=[Phase.generate])
    run_state_machine_as_test(machine, settings=options)
    return list(filter(None, cases))


@pytest.mark.parametrize(
    "without",
    [
        "non-window,ties,gaps,one-dimension,high-dimension,matrix,haversine,sparse-ids",
        "duplicates,ties,fractions,large-times,euclidean,manhattan,chebyshev,matrix",
    ],
)
def test_what_is_left_out_is_never_sent(without):
    cases = run(p.Farthest, 8, 10, without=without)
    sent = {name for case in cases for name in (*case.traits, case.metric_name)}
    assert not sent & set(without.split(","))
    assert max(len(case.points) for case in cases) > 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "needs"),
    [
        (p.each_coordinate(p.Farthest, int), "fractions"),
        (p.placing(p.Farthest, lambda x: x[:2]), "high-dimension"),
        (p.seeing(p.Farthest, id=p.int32), "large-ids"),
        (p.seeing(p.Farthest, t_del=lambda t: t + (t > 2**31)), "large-times"),
    ],
)
def test_the_wide_ranges_are_sent_unless_left_out(program, needs):
    with pytest.raises(AssertionError, match=needs):
        run(program, 100)
    assert run(program, 15, without=needs)

"""Running a machine for one seeded round."""

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from kcenter_lifetimes.fuzzing.base import StreamMachine

EXAMPLES = 20
STEPS = 30


def run_round(machine: type[StreamMachine], round_seed: int, examples: int = EXAMPLES) -> None:
    """Raises what the machine raises, with the shrunk steps in the exception's notes."""
    options = settings(
        max_examples=examples,
        stateful_step_count=STEPS,
        phases=[Phase.generate, Phase.target, Phase.shrink],
        deadline=None,
        database=None,
        derandomize=False,
        print_blob=False,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    seeded = seed(round_seed)(type(machine.__name__, (machine,), {}))
    run_state_machine_as_test(seeded, settings=options)

"""Run the stateful machines on the reference."""

import argparse
import random
import tempfile
import time
import traceback

from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.cli import common
from kcenter_lifetimes.display.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--seconds",
        type=common.positive_number,
        default=20,
        metavar="N",
        help="start rounds for so long; default: 20",
    )
    add("--seed", type=int, metavar="S", help="the seed of the first round; default: a random one")
    add("--algorithm", choices=ALGORITHMS, help="the algorithm to test; default: both")


def main(args: argparse.Namespace) -> int:
    from hypothesis.configuration import set_hypothesis_home_dir

    with tempfile.TemporaryDirectory() as scratch:
        set_hypothesis_home_dir(scratch)  # it would leave caches in the user's folder
        try:
            return _fuzz(args)
        finally:
            set_hypothesis_home_dir(None)


def _fuzz(args: argparse.Namespace) -> int:
    from kcenter_lifetimes.fuzzing import SixMachine, TwoMachine
    from kcenter_lifetimes.fuzzing.rounds import EXAMPLES, run_round

    machines = [m for m in (TwoMachine, SixMachine) if args.algorithm in (None, m.algorithm)]
    first = random.randrange(10**6) if args.seed is None else args.seed
    print(f"Fuzzing for {args.seconds:g} s from seed {first}, in debug mode.", flush=True)
    start, rounds = time.monotonic(), 0
    while not rounds or time.monotonic() - start < args.seconds:
        for machine in machines:
            try:
                run_round(machine, first + rounds)
            except Exception as error:
                print("FAIL\n" + "".join(traceback.format_exception_only(error)))
                again = f"--algorithm {machine.algorithm} --seed {first + rounds} --seconds 1"
                print(f"To reproduce: kcenter fuzz {again}")
                return common.VIOLATION
        rounds += 1
    print(
        f"PASS: no violation in {counted(rounds, 'round')} of {EXAMPLES} streams for each "
        f"algorithm ({time.monotonic() - start:.0f} s). The worst cases found:"
    )
    for name, score in sorted(TwoMachine.worst.items()):
        print(f"  {name}: {score:.2f}")
    return common.OK

"""How many mechanical mutants of the C++ candidates a check finds. `make mutation-oracle` runs it.

A mutant first gets the shortest check. If it passes and survivors.txt does not say why, it gets a
whole default check. The status is 1 if it passes that too. Results are kept, so a run goes on where
the last one ended: after a change to the oracle, give --afresh.
"""

import argparse
import json
import random
import sys
from collections import Counter
from pathlib import Path

from kcenter_lifetimes.oracle import check
from tests.mutation.candidates.building import BUILD, compiled, source_of
from tests.mutation.candidates.mutants import Mutant, mutants

RESULTS = BUILD / "score.json"
CHECKS = {"shortest": {"seconds": 0}, "all levels": {"seconds": 0, "level": "all"}, "whole": {}}
WITHIN_4_GB = ["sh", "-c", 'ulimit -v 4000000 2>/dev/null; exec "$0"']


def explained() -> dict[str, str]:
    """The heading under which survivors.txt has each mutant."""
    found, heading = {}, ""
    for line in Path(__file__).with_name("survivors.txt").read_text("utf-8").splitlines():
        if line.startswith("["):
            heading = line.strip("[]")
        elif line.startswith("  "):
            found[line.strip()] = heading
    return found


class Trials:
    def __init__(self) -> None:
        self.verdicts = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}

    def verdict(self, program: Path, algorithm: str, name: str) -> str:
        key = f"{program.name} {name}"
        if key not in self.verdicts:
            command = [*WITHIN_4_GB, program]
            report = check(command, algorithm, shrink=False, timeout=3, **CHECKS[name])
            self.verdicts[key] = report.verdict
            if found := report.counterexample:
                self.verdicts[f"{key}, how"] = f"{found.finding.kind}, by {found.case.name}"
            RESULTS.write_text(json.dumps(self.verdicts, indent=0))
        return self.verdicts[key]

    def outcome(self, mutant: Mutant, reason: str | None, quick: bool) -> str:
        try:
            program = compiled("mutant", mutant.source)
        except SyntaxError:
            return "does not compile"
        original = compiled(mutant.algorithm, source_of(mutant.algorithm))
        if program.read_bytes() == original.read_bytes():
            return "compiles to the same program"
        if (first := self.verdict(program, mutant.algorithm, "shortest")) != "pass":
            return "fails" if first == "fail" else "is inconclusive"
        if reason == "keeps the ratio":
            stricter = self.verdict(program, mutant.algorithm, "all levels") == "fail"
            return reason + ", and fails --level all" * stricter
        if reason not in (None, "is missed"):
            return reason
        found = not quick and self.verdict(program, mutant.algorithm, "whole") == "fail"
        return "fails" if found else reason or "SURVIVES"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, help="only so many mutants, drawn with a fixed seed")
    parser.add_argument("--quick", action="store_true", help="leave out the whole checks")
    parser.add_argument("--afresh", action="store_true", help="forget earlier results")
    args = parser.parse_args()
    if args.afresh:
        RESULTS.unlink(missing_ok=True)
    trials, reasons, chosen, tally = Trials(), explained(), list(mutants()), Counter()
    for algorithm in ("two", "six"):
        original = compiled(algorithm, source_of(algorithm))
        for name in list(CHECKS)[: -1 if args.quick else None]:
            if trials.verdict(original, algorithm, name) != "pass":
                sys.exit(f"{algorithm}.cpp itself does not pass the check: {name}")
    random.Random(0).shuffle(chosen)
    for mutant in chosen[: args.sample]:
        outcome = trials.outcome(mutant, reasons.get(mutant.name), args.quick)
        tally[outcome, mutant.name.partition(":")[0]] += 1
        print(f"{outcome:<40}  {mutant.name}", flush=True)
    print()
    for (outcome, file), count in sorted(tally.items()):
        print(f"{count:4}  {file:<14}{outcome}")
    return int(any(outcome == "SURVIVES" for outcome, _ in tally))


if __name__ == "__main__":
    sys.exit(main())

"""How many mechanical mutants of the C++ candidates a check finds. `make mutation-oracle` runs it.

A mutant that survivors.txt argues to be right is not run. Any other gets the fixed streams, with
which every check begins. While it passes, it gets a default check, and then the LONGER ones,
which are counted apart. The status is 1 if it passes them all. Results are kept by the compiled
program, so a run goes on where the last one ended: after a change to the oracle, give --afresh.
"""

import argparse
import hashlib
import json
import sys
from collections import Counter
from pathlib import Path

from kcenter_lifetimes.oracle import check
from tests.mutation.candidates.building import BUILD, compiled, source_of
from tests.mutation.candidates.mutants import Mutant, mutants

RESULTS = BUILD / "score.json"
TIMEOUT = 2
"""For a reply. The only departure from a default check: it shortens the wait for endless loops."""
LONGER = {
    "--seconds 80": {"seconds": 80},
    "--scaling --level cost": {"seconds": 20, "scaling": True, "level": "cost"},
}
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


def verdict(program: Path, algorithm: str, seconds: int, **more) -> str:
    """The verdict, and for a failure what found it."""
    known = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    key = f"{hashlib.sha256(program.read_bytes()).hexdigest()[:16]} {algorithm} {seconds}"
    key += "".join(f" {name}" for name in more)
    if key not in known:
        command = [*WITHIN_4_GB, program]
        report = check(command, algorithm, seconds=seconds, shrink=False, timeout=TIMEOUT, **more)
        found = report.counterexample
        known[key] = f"fail, {found.finding.kind} by {found.case.name}" if found else report.verdict
        RESULTS.write_text(json.dumps(known, indent=0))
    return known[key]


def outcome(mutant: Mutant, quick: bool) -> str:
    try:
        program = compiled("mutant", mutant.source)
    except SyntaxError:
        return "does not compile"
    original = compiled(mutant.algorithm, source_of(mutant.algorithm))
    if program.read_bytes() == original.read_bytes():
        return "compiles to the same program"
    found = verdict(program, mutant.algorithm, 0)
    if found == "pass" and not quick:
        found = verdict(program, mutant.algorithm, 20)
    for flags, options in LONGER.items() if found == "pass" and not quick else ():
        if verdict(program, mutant.algorithm, **options).startswith("fail"):
            return f"fails only with {flags}"
    return "SURVIVES" if found == "pass" else found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the whole checks")
    parser.add_argument("--afresh", action="store_true", help="forget earlier results")
    args = parser.parse_args()
    if args.afresh:
        RESULTS.unlink(missing_ok=True)
    reasons, tally = explained(), Counter()
    for algorithm in ("two", "six"):
        original = compiled(algorithm, source_of(algorithm))
        checks = [{"seconds": 0}] if args.quick else [{"seconds": 20}, *LONGER.values()]
        if any(verdict(original, algorithm, **options) != "pass" for options in checks):
            sys.exit(f"{algorithm}.cpp itself does not pass")
    for mutant in mutants():
        result = reasons.get(mutant.name) or outcome(mutant, args.quick)
        tally[result.partition(",")[0]] += 1
        print(f"{result:<48}  {mutant.name}", flush=True)
    print(*(f"\n{count:4}  {result}" for result, count in tally.most_common()), sep="")
    return int("SURVIVES" in tally)


if __name__ == "__main__":
    sys.exit(main())

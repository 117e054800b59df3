"""Mutates a scratch copy of the reference with cosmic-ray, and runs tests/reference on it.

Fails if a survivor is not explained in equivalent.txt, or if a line there explains nothing.
The heap and `ours` are left to `make proofs-deep`, which shows their mutants to the proofs.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
PLUGINS = "-p no:benchmark -p no:cacheprovider -p tests.mutation.plugin"
CONFIG = f"""
[cosmic-ray]
module-path = "reference/kcenter_reference"
timeout = 60.0
excluded-modules = ["reference/kcenter_reference/heap.py", "reference/kcenter_reference/ours/*.py"]
test-command = "{BIN}/pytest -x -q {PLUGINS} tests/reference"
distributor.name = "local"
"""


def mutate(scratch):
    for name in ("reference", "invariants", "tests", "proofs_notes"):
        shutil.copytree(ROOT / name, scratch / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", scratch)
    (scratch / "config.toml").write_text(CONFIG)
    env = {**os.environ, "PYTHONPATH": str(scratch / "reference"), "PYTHONDONTWRITEBYTECODE": "1"}

    def cosmic_ray(*words):
        command = [BIN / "cosmic-ray", *words]
        return subprocess.run(command, cwd=scratch, env=env, check=True, stdout=subprocess.PIPE)

    cosmic_ray("baseline", "config.toml")
    cosmic_ray("init", "config.toml", "session")
    cosmic_ray("exec", "config.toml", "session")
    return [json.loads(line)[1] for line in cosmic_ray("dump", "session").stdout.splitlines()]


def mutant_line(result):
    added = [line for line in result["diff"].splitlines() if line[:1] == "+" and line[:3] != "+++"]
    return " ".join("".join(line[1:].split("#")[0] for line in added).split())


def fate(result):
    return "timed out" if result["output"] == "timeout" else result["test_outcome"]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        results = mutate(Path(scratch))
    survivors = {mutant_line(r) for r in results if fate(r) not in ("killed", "timed out")}
    lines = Path(__file__).with_name("equivalent.txt").read_text(encoding="utf-8").splitlines()
    explained = {line.split("  # ")[0] for line in lines if "  # " in line}
    print(f"{len(results)} mutants: {dict(Counter(map(fate, results)))}")
    for line in sorted(mutant_line(r) for r in results if fate(r) == "timed out"):
        print(f"stopped at the time limit: {line}")
    for line in sorted(survivors - explained):
        print(f"survives, unexplained: {line}")
    for line in sorted(explained - survivors):
        print(f"explained, but does not survive: {line}")
    return int(survivors != explained)


if __name__ == "__main__":
    sys.exit(main())

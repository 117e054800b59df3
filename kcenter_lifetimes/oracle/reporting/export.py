"""The curated vectors as a file, with the reference's answers, for suites that have no Python."""

import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from kcenter_invariants import bounds
from kcenter_lifetimes.algorithms import ALGORITHMS
from kcenter_lifetimes.exact import optimum
from kcenter_lifetimes.oracle.cases.case import Query, request_for
from kcenter_lifetimes.oracle.cases.curated import FLAGS, VECTORS, Vector
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST
from kcenter_lifetimes.oracle.talking.server import construct
from kcenter_lifetimes.storage import envelope

KIND, VERSION = "vectors", 1
SCHEMA = "vectors.schema.json"


def _encode(vector: Vector) -> dict[str, Any]:
    case = vector.case
    algo, steps = construct(ALGORITHMS[case.algorithm], case.settings), []
    for position, step in enumerate(case.steps):
        expect: dict[str, Any] = {}
        if isinstance(step, Query):
            answer = algo.query(step.t)
            arrived = [p for p in case.steps[:position] if not isinstance(p, Query)]
            active = [p for p in arrived if p.t_del > step.t]
            places = dict.fromkeys(p.location for p in active)
            expect = {
                "centers": [c.id for c in answer.centers],
                "gamma": answer.gamma,
                "active": [p.id for p in active],
                "optimum": optimum(places, case.k, case.metric).radius,
            }
        else:
            algo.update(step)
        if vector.aim == "logic":
            expect["state"] = algo.state()
        steps.append({"request": request_for(step), "expect": expect})
    data = {"id": case.name, "comment": vector.comment, "flags": list(vector.flags)}
    limits: dict[str, Any] = {"ratio": case.settings.factor + case.eps}
    if vector.aim == "cost":
        calls = bounds.two_guess_distance_calls(len(case.points), case.k)
        limits["max_distance_calls"] = calls * len(case.guesses)
    return {**data, **limits, "init": case.init_request(case.about()), "steps": steps}


def published() -> list[Vector]:
    """Those that every correct program can pass."""
    return [vector for vector in VECTORS if not vector.case.traits & ON_REQUEST]


def vectors_text() -> str:
    """JSON with one step on each line, so that a change makes a readable diff."""
    entries = []
    for data in map(_encode, published()):
        steps = ",\n  ".join(json.dumps(s, separators=(",", ":")) for s in data.pop("steps"))
        entries.append(f' {json.dumps(data)[:-1]}, "steps": [\n  {steps}]}}')
    head = json.dumps({**envelope.header(KIND, VERSION), "flags": FLAGS}, indent=1)[:-2]
    return head + ',\n "vectors": [\n' + ",\n".join(entries) + "]}\n"


def write_vectors(folder: str) -> list[Path]:
    Path(folder).mkdir(parents=True, exist_ok=True)
    contents = {
        Path(folder) / "vectors.json": vectors_text().encode(),
        Path(folder) / SCHEMA: files("kcenter_lifetimes.oracle.reporting")
        .joinpath(SCHEMA)
        .read_bytes(),
    }
    for path, content in contents.items():
        envelope.write_bytes(path, content)
    return list(contents)

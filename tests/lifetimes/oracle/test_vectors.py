import json
import sys

import jsonschema
import pytest

from kcenter_lifetimes.oracle.cases.curated import FLAGS, VECTORS
from kcenter_lifetimes.oracle.cases.traits import ON_REQUEST, TRAITS
from kcenter_lifetimes.oracle.reporting.export import _encode
from kcenter_lifetimes.oracle.talking.server import Server
from proofs_notes.labels import ALGORITHMS, labelled_lines
from tests.support.common import FIXTURES, ROOT
from tests.support.variants import variant


def parsed(text):
    """Rounded, since another C library may raise to a power one bit differently."""
    return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.12g}"))


def answers(vector):
    """Without the states, since R may differ by the orphans that erratum E11 is about."""
    return [(step["request"], step["expect"] | {"state": None}) for step in vector["steps"]]


def test_the_vectors_are_pinned_and_fit_their_schema(kcenter, tmp_path):
    assert kcenter("vectors", "--out", "v")[0] == 0
    data = parsed((tmp_path / "v" / "vectors.json").read_text())
    schema = json.loads((tmp_path / "v" / "vectors.schema.json").read_text())
    today = {vector["id"]: vector for vector in data["vectors"]}
    for old in parsed((FIXTURES / "vectors.json").read_text())["vectors"]:
        new = today[old["id"]]
        assert (answers(new), new["init"] | old["init"]) == (answers(old), new["init"])
        assert new["steps"] == old["steps"] or old["init"]["algorithm"] == "six"
    sent = {trait for vector in today.values() for trait in vector["init"]["traits"]}
    assert sent == TRAITS.keys() - ON_REQUEST
    data["vectors"] = [vector | {"steps": vector["steps"][:4]} for vector in data["vectors"]]
    jsonschema.validate(data, schema)
    del data["vectors"][0]["steps"][0]["expect"]["centers"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(data, schema)


@pytest.mark.parametrize("switch", ["", "tied orphans go"])
def test_line_6_6_gives_the_stored_answers_as_printed_and_as_repaired(switch):
    server = Server(variant("six", switch))
    for vector in json.loads((FIXTURES / "vectors.json").read_text())["vectors"]:
        if vector["init"]["algorithm"] == "six":
            server.handle(vector["init"])
            for step in vector["steps"]:
                assert server.handle(step["request"]).get("centers") == step["expect"].get(
                    "centers"
                )


def test_they_reach_all_85_lines():
    lines = [line for number in ALGORITHMS for line in labelled_lines(number)]
    places, reached = {line.label: (line.code.co_filename, line.number) for line in lines}, set()
    files = {file for file, _ in places.values()}

    def trace(frame, event, _):
        reached.add((frame.f_code.co_filename, frame.f_lineno))
        return trace if frame.f_code.co_filename in files else None

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        for vector in VECTORS:
            if vector.aim == "logic":
                _encode(vector)
    finally:
        sys.settrace(previous)
    assert len(places) == 85
    assert [label for label, place in places.items() if place not in reached] == []


def test_they_are_fair_and_flag_every_erratum():
    errata = (ROOT / "proofs_notes" / "errata.md").read_text(encoding="utf-8")
    names = {line.split()[1].rstrip(".") for line in errata.splitlines() if line.startswith("## E")}
    assert names and names <= set(FLAGS) == {flag for v in VECTORS for flag in v.flags}
    assert len({v.case.name for v in VECTORS}) == len(VECTORS)
    assert [v.case.name for v in VECTORS if not v.case.is_fair()] == []

"""The checks around the Coq proofs, as far as they run without Coq."""

import json
import re
import sys
from collections import Counter

import pytest

from kcenter_reference import six, six_state, two, two_state
from proofs_notes.__main__ import main
from proofs_notes.coq_checks import development, jobs, trials
from proofs_notes.coq_checks.caps import caps
from proofs_notes.coq_checks.comparison import TwoReference, compare, difference
from proofs_notes.coq_checks.development import FOLDER, check_sources
from proofs_notes.faults import edited
from proofs_notes.labels import ALGORITHMS, labelled_lines


def model_labels(text):
    return Counter(re.findall(r"\(\* (\d\.\d+)\b", text))


@pytest.mark.parametrize(("folder", "algorithms"), [("Two", (1, 2, 3, 4, 7)), ("Six", (5, 6, 8))])
def test_the_model_has_each_label_of_the_reference_once(folder, algorithms):
    text = (FOLDER / folder / "Model.v").read_text(encoding="utf-8")
    due = Counter(line.label for number in algorithms for line in labelled_lines(number))
    assert model_labels(text) == due
    assert model_labels(text.replace(f"(* {algorithms[0]}.2 ", f"(* {algorithms[0]}.1 ")) != due
    assert sum(len(labelled_lines(number)) for number in ALGORITHMS) == 85


def test_without_coq_there_is_advice_and_no_pass(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["--layer", "3"]) == 1
    printed = capsys.readouterr().out
    assert "apt-get install coq" in printed
    assert "proofs: 0 passed, 1 failed" in printed


def test_the_sources_admit_nothing():
    assert check_sources().status == "proved"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("Lemma a : False. Admitted.", "refuted"),
        ("(* one *) Local Axiom a : False. (* two *)", "refuted"),
        ("Unset Guard\n  Checking.", "refuted"),
        ("#[bypass_check(guard)] Fixpoint a (n : nat) : False := a n.", "refuted"),
        ("(* Nothing is (* ever *) Admitted. *) Definition admits := 0.", "proved"),
    ],
)
def test_what_is_admitted_in_any_file_is_noticed(text, status, tmp_path):
    (tmp_path / "Two").mkdir()
    (tmp_path / "Two" / "Unused.v").write_text(text)
    assert check_sources(tmp_path).status == status


def test_the_planted_faults_fit_the_model():
    changes = [job.run.args[0] for job in jobs.coq_jobs() if re.match("Coq.*fault", job.name)]
    assert len(changes) == 8
    for change in changes:
        assert (development.FOLDER / change.file).read_text("utf-8").count(change.old) == 1


@pytest.mark.parametrize("module", [two, two_state, six, six_state], ids=lambda m: m.__name__)
def test_every_written_loop_gets_a_cap(module):
    with open(module.__file__, encoding="utf-8") as file:
        code = re.sub(r'(?s:""".*?""")|#.*', "", file.read())
    planted = list(caps(module))
    assert len(planted) >= len(re.findall(r"\b(for|while)\b", code))
    for cap in planted:
        with edited(cap.edit):
            assert cap.edit.function.__code__.co_filename.startswith("<fault")


def test_a_cap_bites_only_beyond_its_size():
    (cap,) = (cap for cap in caps(two) if cap.edit.function is two.first_unbalanced)
    with edited(cap.edit):
        assert [two.first_unbalanced([1] * n, [0] * n, 0) for n in (60, 61)] == [0, 1]


@pytest.mark.parametrize("algorithm", ["two", "six"])
def test_the_streams_reach_64_centers_and_hundreds_of_active_points(algorithm):
    *_, large = trials.of_family(algorithm, "grid")
    arrivals = [call for call in large.calls if call["op"] == "update"]
    assert large.k == 64
    assert sum(call["t_del"] > arrivals[-1]["t_arr"] for call in arrivals) >= 200


def test_a_difference_is_named_by_its_place():
    ours, theirs = ({"guesses": [{}, {"centers": order}]} for order in ([1, 2], [2, 1]))
    assert difference(ours, theirs) == "guesses[1].centers[0] is 1, and in the model 2"


@pytest.mark.parametrize(("change", "status"), [("", "tested"), ('"ell": 2', "refuted")])
def test_one_wrong_number_from_the_driver_is_a_difference(change, status, tmp_path):
    call = {"op": "update", "id": 0, "x": (0,), "t_arr": 0, "t_del": None}
    trial = trials.Trial("one point", "two", 1, [1.0], "euclidean", [call])
    reference = TwoReference(trial)
    replies = "\n".join(map(json.dumps, [{"ok": True}, reference.reply(call), reference.state()]))
    driver = tmp_path / "driver"
    replies = replies.replace('"ell": 1', change or '"ell": 1')
    driver.write_text(f"#!{sys.executable}\nprint({replies!r})")
    driver.chmod(0o755)
    assert compare(driver, lambda: [trial]).status == status

"""The checks around the Coq proofs, as far as they run without Coq."""

import re
from collections import Counter

import pytest

from proofs_notes.__main__ import main
from proofs_notes.coq_checks import development, jobs
from proofs_notes.coq_checks.development import FOLDER, check_sources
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
    assert len(changes) == 10
    for change in changes:
        assert (development.FOLDER / change.file).read_text("utf-8").count(change.old) == 1


@pytest.mark.parametrize(
    ("line", "end", "status"),
    [(1, 16, "unknown"), (2, 26, "refuted"), (3, 4, "refuted"), (4, 16, "unknown")],
)
def test_only_an_error_in_a_proof_refutes(line, end, status, tmp_path):
    text = "Definition a := b.\nLemma c : a. Proof. easy.\nQed.\nDefinition d := e.\n"
    (tmp_path / "A.v").write_text(text)
    output = f'File "./A.v", line {line}, characters 0-{end}:\nError: no.'
    assert development.broken_proof(tmp_path, output).status == status

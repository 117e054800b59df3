"""A translated package as a program to run: Coq extracts it to OCaml, with the prelude."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from proofs_notes.translator.kinds import RECORDS, Kind, bound
from proofs_notes.translator.package import Package
from proofs_notes.translator.program import program_of, translate
from proofs_notes.translator.scope import Function

COQ = Path(__file__).parents[1] / "coq"
SECONDS = 900
OUR_IMPORTS = r"From KCenter Require .*"

EXTRACTION = """
From Coq Require Import Extraction ExtrOcamlBasic ExtrOcamlNatInt.
Set Extraction KeepSingleton.
Extract Inlined Constant Init.Nat.add => "(+)".
Extract Constant ClassicalDedekindReals.sig_forall_dec =>
  "fun endless -> if endless 100_000 then None else Some (Exist 100_000)".
"""
PLAIN_HEAPS = """
Parameter empty : forall {A}, unit -> heap A.
Extract Constant empty => "fun () -> { allocated = 0; at_ = fun _ -> assert false }".
"""
QUICK_HEAPS = """
Module Quick.
  Parameter heap : Type -> Type.
  Parameter empty : forall {A}, unit -> heap A.
  Parameter allocated : forall {A}, heap A -> nat.
  Parameter at_ : forall {A}, heap A -> nat -> A.
  Parameter alter : forall {A}, nat -> (A -> A) -> heap A -> heap A.
  Parameter allocate : forall {A}, A -> heap A -> heap A.
End Quick.
Import Quick.
Extract Constant heap "'a" => "int * 'a Objects.t".
Extract Constant empty => "fun () -> 0, Objects.empty".
Extract Constant allocated => "fun (n, _) -> n".
Extract Constant at_ => "fun (_, m) r -> Objects.find r m".
Extract Constant alter => "fun r f (n, m) -> n, Objects.update r (Option.map f) m".
Extract Constant allocate => "fun a (n, m) -> n + 1, Objects.add n a m".
"""
"""Reading the prelude's heap takes a step for each earlier write, so long streams need these."""


class Entry(NamedTuple):
    """A function to call. A method is called on the last result of its class."""

    function: Function
    owner: str | None


class Executable(NamedTuple):
    path: Path
    entries: dict[str, Entry]


def _reader(kind: Kind) -> str:
    return f"(read_{kind.name} {' '.join(map(_reader, kind.of))})"


def _shower(package: Package, kind: Kind) -> str:
    """An OCaml function that shows a value of this type in the world w."""
    if kind.name not in package.classes or kind.name == "Observer":
        return f"(show_{kind.name} {' '.join(_shower(package, part) for part in kind.of)})"
    cls, prefix = kind.name, kind.name[0].lower() + kind.name[1:]
    fields = "; ".join(
        f"{_shower(package, bound(field.kind, kind))} o.{prefix}_{name}"
        for name, field in package.fields[cls].items()
    )
    if cls in RECORDS:
        return f'(fun o -> say "{cls}"; {fields})'
    return f'(fun r -> show_object "{cls}" r (fun () -> let o = find w.all_{cls} r in {fields}))'


def _case(package: Package, name: str, entry: Entry, owners: set[str]) -> str:
    function, owner = entry
    reads = [f"let a{i} = {_reader(kind)} () in" for i, kind in enumerate(function.parameters)]
    this = f"(Option.get !last_{owner})" if owner else ""
    arguments = " ".join(f"a{i}" for i in range(len(reads)))
    keep = f"last_{function.result.name} := Some a;" if function.result.name in owners else ""
    state = f"{_shower(package, Kind(owner))} {this};" if owner else ""
    return f"""| "{name}" -> {" ".join(reads)}
      run_{function.coq} machine {this} {arguments} w |> Option.map (fun (a, w) ->
        {keep} {_shower(package, function.result)} a;
        if fully then ({state} show_books w.the_books); w)"""


def _main(package: Package, entries: dict[str, Entry]) -> str:
    owners = {entry.owner for entry in entries.values() if entry.owner}
    heaps = [f"all_{c} = blank ()" for c in package.classes if c not in ("Observer", *RECORDS)]
    return "\n".join(
        [
            Path(__file__).with_name("driver.ml").read_text("utf-8"),
            *(f"let last_{owner} = ref None" for owner in owners),
            "let the_books = { entries = []; queue_work = no_work }",
            f"let () = serve {{ {'; '.join(heaps)}; the_books }} (fun name fully w ->",
            "match name with",
            *(_case(package, name, entry, owners) for name, entry in entries.items()),
            "| _ -> failwith name)",
        ]
    )


def prelude(*more: str) -> str:
    """As one text, so that this layer needs no build of the proofs."""
    texts = [(COQ / name).read_text("utf-8") for name in ("Base.v", "Source/Python.v", *more)]
    return re.sub(OUR_IMPORTS, "", "\n".join(texts))


def _extraction(folder: Path, entries: dict[str, Entry], quick: bool) -> str:
    program = re.sub(OUR_IMPORTS, "", translate(folder))
    parts = [prelude(), EXTRACTION, QUICK_HEAPS if quick else PLAIN_HEAPS, program]
    for function, owner in entries.values():
        arguments = " ".join(f"a{i}" for i in range(bool(owner) + len(function.parameters)))
        parts.append(
            f"Definition run_{function.coq} X float (N : numbers float) {arguments}"
            f" : program (@world X float) _ := {function.coq} {arguments}."
        )
    names = " ".join(f"run_{entry.function.coq}" for entry in entries.values())
    parts.append("Definition blank {A} := @empty A. Definition find {A} := @at_ A.")
    parts.append(f'Extraction "extracted.ml" {names} blank find add_work no_work Z.of_nat.')
    return "\n".join(parts)


def _run(folder: Path, *command: str) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=SECONDS)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr[:300]} ... {done.stderr[-1500:]}")


def build(folder: Path, names: list[str], scratch: Path, *, quick: bool = False) -> Executable:
    """Each name is `module.function` or `Class.method`."""
    program, entries = program_of(folder), {}
    package = program.package
    for name in names:
        place, _, member = name.rpartition(".")
        owner = place if place in package.classes else None
        node = package.methods[owner][member] if owner else package.scopes[place][member]
        entries[name] = Entry(program.function(node, owner), owner)  # type: ignore[arg-type]
    (scratch / "All.v").write_text(_extraction(folder, entries, quick), "utf-8")
    _run(scratch, "coqc", "-noglob", "All.v")
    extracted = (scratch / "extracted.ml").read_text("utf-8")
    (scratch / "model.ml").write_text(f"module Objects = Map.Make (Int)\n{extracted}", "utf-8")
    (scratch / "main.ml").write_text(_main(package, entries), "utf-8")
    _run(scratch, "ocamlopt" if quick else "ocamlc", "-w", "-a", "model.ml", "main.ml", "-o", "run")
    return Executable(scratch / "run", entries)

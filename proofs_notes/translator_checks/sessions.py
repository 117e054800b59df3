"""The same calls in CPython and in the translation. Every word of the replies must agree."""

import dataclasses
import math
import subprocess
from collections import Counter, OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from kcenter_invariants import counts
from kcenter_reference.item import Item
from kcenter_reference.observer import Observer
from proofs_notes.translator.kinds import RECORDS, Kind
from proofs_notes.translator_checks.executable import SECONDS, Executable

RAISES = ["raises"]


class DifferenceError(Exception):
    """CPython and the translation disagree."""


class Call(NamedTuple):
    name: str
    function: Callable[..., Any]
    arguments: Sequence[Any]
    fully: bool = True
    """Whether to compare the counts too and, for a method, all that its object reaches."""


class Session(NamedTuple):
    """Calls from an empty world. They are all given this observer."""

    calls: list[Call]
    observer: counts.Counter
    partial: bool = False
    """Whether it may use an operation that the prelude leaves undefined."""


def metric(a: tuple[float, float], b: tuple[float, float]) -> float:
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


class _Time(float):
    """The translation is given its rank."""


def _words(value: Any, kind: Kind) -> Iterator[object]:
    match kind.name:
        case "Item":
            yield from (*value.x, _Time(value.t_arr), _Time(value.t_del), value.seq)
        case "Time":
            yield _Time(value)
        case "int" | "float" | "bool":
            yield +value
        case "tuple":
            yield from (*_words(value[0], kind.of[0]), *_words(value[1], kind.of[1]))
        case "list" | "optional":
            parts = value if kind.name == "list" else [] if value is None else [value]
            yield len(parts)
            for part in parts:
                yield from _words(part, kind.of[0])


def _request(executable: Executable, session: Session) -> str:
    words: list[object] = ["session"]
    for call in session.calls:
        words += [call.name, int(call.fully)]
        kinds = executable.entries[call.name].function.parameters
        for value, kind in zip(call.arguments, kinds, strict=True):
            words += _words(value, kind)
    ranks = {t: i for i, t in enumerate(sorted({w for w in words if isinstance(w, _Time)}))}
    return " ".join(f"{ranks[w]} {w}" if isinstance(w, _Time) else str(w) for w in words)


def _shown(value: Any, met: dict[int, int]) -> Iterator[str]:
    """It goes by what Python holds, and not by the translator's idea of the types."""
    if value is None or isinstance(value, bool):
        yield str(value)
    elif isinstance(value, int | float):
        whole = isinstance(value, int) or (math.isfinite(value) and value % 1 == 0)
        yield (
            bin(int(value))
            if whole and (isinstance(value, int) or abs(value) < 1e15)
            else f"{value:.17g}"
        )
    elif isinstance(value, Item):
        yield f"p{value.seq}"
    elif isinstance(value, Observer) or value is metric:
        yield "_"
    elif dataclasses.is_dataclass(value):
        name, first = type(value).__name__, id(value) not in met
        yield name if name in RECORDS else f"{name}{met.setdefault(id(value), len(met))}"
        for field in dataclasses.fields(value) if first else ():
            yield from _shown(getattr(value, field.name), met)
    else:
        yield "["
        pairs = isinstance(value, dict) and not isinstance(value, OrderedDict)
        for part in value.items() if pairs else value:
            yield from _shown(part, met)
        yield "]"


def _counts(observer: counts.Counter) -> Iterator[str]:
    for task, gamma in sorted(observer.cells, key=lambda c: (c[0], c[1] is not None, c[1])):
        if any(amounts := dataclasses.astuple(observer.cells[task, gamma])):
            yield from (task, *_shown(gamma, {}), *map(str, amounts))


def _replies(executable: Executable, session: Session) -> Iterator[list[str]]:
    last: dict[str, Any] = {}
    for call in session.calls:
        owner = executable.entries[call.name].owner
        this, met = [last[owner]] if owner else [], dict[int, int]()
        try:
            result = call.function(*this, *call.arguments)
        except Exception:
            yield RAISES
            continue
        last[type(result).__name__] = result
        reply = list(_shown(result, met))
        if call.fully:
            reply += [*(_shown(this[0], met) if this else ()), *_counts(session.observer)]
        yield reply


def _difference(call: Call, ours: list[str], theirs: list[str]) -> DifferenceError:
    same = [a == b for a, b in zip(ours, theirs, strict=False)]
    at = [*same, False].index(False)
    python, coq = (" ".join(words[max(0, at - 4) : at + 4]) for words in (ours, theirs))
    return DifferenceError(f"{call.name} gives `{python}` in CPython, and `{coq}` in Coq")


def compare(executable: Executable, sessions: Iterable[Session]) -> Counter[tuple[str, str]]:
    """For each function, how often both sides returned or raised, or Coq's was undefined."""
    sessions, ends = list(sessions), Counter[tuple[str, str]]()
    requests = "\n".join(_request(executable, session) for session in sessions)
    done = subprocess.run(
        executable.path,
        input=requests,
        stdout=subprocess.PIPE,
        text=True,
        timeout=SECONDS,
        check=True,
    )
    lines = iter(done.stdout.splitlines())
    for session in sessions:
        for call, ours in zip(session.calls, _replies(executable, session), strict=True):
            theirs = next(lines).split()
            if ours == theirs:
                ends[call.name, "raised" if ours == RAISES else "returned"] += 1
            elif theirs == RAISES and session.partial:
                ends[call.name, "undefined"] += 1
            else:
                raise _difference(call, ours, theirs)
    return ends

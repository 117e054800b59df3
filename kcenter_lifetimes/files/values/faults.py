"""What can be wrong with cells and rows."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kcenter_lifetimes.errors import InputError
from kcenter_lifetimes.files.values.arrays import Array, to_numpy
from kcenter_lifetimes.files.values.lengths import UnitError

UNREADABLE = "unreadable"
UNSETTLED = "unsettled"
"""The file needs a flag. Leaving the row out would not help."""


class Fault(NamedTuple):
    rows: Array
    """A mask."""
    explain: Callable[[int], str] = lambda row: "it is empty"
    cause: str = UNREADABLE
    columns: Sequence[str] = ()
    remedy: str = ""
    """The likely reason and what to do, if most rows have this fault."""
    choices: Sequence[str] = ()
    """The flags that may mend it then."""

    def within(self, rows: Array) -> "Fault":
        return self._replace(rows=self.rows & rows)

    def taken(self, cells: Array) -> "Fault":
        """For rows that each have one of these cells."""
        return self._replace(rows=self.rows[cells], explain=lambda row: self.explain(cells[row]))


def read_each(text: Any, read: Callable[[str], Any]) -> tuple[list[Any], Array, list[Fault]]:
    """Read each different text once, with a reader of single cells.

    Gives the results, None for a blank or an error; which of them each row has; and the faults.
    """
    encoded = text.dictionary_encode()
    texts, index = encoded.dictionary.to_pylist(), to_numpy(encoded.indices, np.int32)
    results, problems, kinds = [None] * len(texts), {}, defaultdict(list)
    for i, cell in enumerate(texts):
        try:
            results[i] = read(cell) if cell else None
        except InputError as error:
            problems[i], cause = str(error), UNSETTLED if type(error) is UnitError else UNREADABLE
            kinds[cause, getattr(error, "choices", ())].append(i)
    faults = [
        Fault(np.isin(index, failed), lambda row: problems[index[row]], cause, choices=choices)
        for (cause, choices), failed in kinds.items()
    ]
    return results, index, faults

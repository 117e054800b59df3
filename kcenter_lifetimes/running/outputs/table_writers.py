"""Tables that are written as CSV, GeoJSON or Parquet, and that appear whole or not at all.

Rows gather in a nameless file beside the target, so a table may be larger than memory, and a killed
run leaves nothing behind.
"""

import csv
import io
import json
import pickle
import re
import shutil
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import islice
from pathlib import Path
from typing import IO, Any, Literal, NamedTuple, TypeAlias

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.storage import envelope

Record: TypeAlias = Sequence[Any]
ROWS_HELD = 1 << 15

_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@－＝＋＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


class Column(NamedTuple):
    name: str
    kind: Literal["time", "id", "int64", "float64", "string", "bool", "coordinate"]


def as_text_cell(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def _text(value: Any) -> str:
    """UTF-8 has no lone surrogates, though a JSON input may spell one."""
    text = value.isoformat() if isinstance(value, date) else str(value)
    return text.encode(errors="backslashreplace").decode()


@contextmanager
def write_errors(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {show(path)}: {error.strerror or error}") from None


def scratch_file(path: str) -> io.BufferedRandom:
    """A nameless file in the folder of `path`, which also shows that it can be written to."""
    with write_errors(path):
        return tempfile.TemporaryFile(dir=Path(path).resolve().parent)


class Table(ABC):
    def __init__(self, path: str, columns: Sequence[Column]) -> None:
        self._path, self._columns = path, columns
        self._spool = scratch_file(path)
        self._held: list[Record] = []
        self._published = False

    @abstractmethod
    def _encoded(self, records: list[Record]) -> bytes:
        """What the spool keeps of these rows."""

    @abstractmethod
    def _write(self, file: IO[bytes]) -> None:
        """The whole file, from the spool, which stands at its start."""

    def add(self, records: Iterable[Record]) -> None:
        records = iter(records)
        while some := list(islice(records, ROWS_HELD - len(self._held))):
            self._held += some
            self._published = False
            if len(self._held) == ROWS_HELD:
                self._spill()

    def _spill(self) -> None:
        if self._held:
            with write_errors(self._path):
                self._spool.seek(0, io.SEEK_END)
                self._spool.write(self._encoded(self._held))
            self._held = []

    def publish(self) -> None:
        """Put all rows so far in place of the file. More may be added afterwards."""
        if not self._published:
            self._spill()
            with envelope.replacing(self._path) as file:
                self._spool.seek(0)
                self._write(file)
            self._published = True

    def close(self) -> None:
        with write_errors(self._path):
            self._spool.close()


class CsvTable(Table):
    @staticmethod
    def _lines(records: Iterable[Record]) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(records)
        return text.getvalue().encode()

    def _encoded(self, records: list[Record]) -> bytes:
        columns: list[Sequence[Any]] = list(zip(*records, strict=True))
        for i, column in enumerate(self._columns):
            if column.kind == "time":
                columns[i] = list(map(_text, columns[i]))
            elif column.kind == "id":
                columns[i] = [v if v is None else as_text_cell(_text(v)) for v in columns[i]]
        return self._lines(zip(*columns, strict=True))

    def _write(self, file: IO[bytes]) -> None:
        file.write(self._lines([[as_text_cell(_text(column.name)) for column in self._columns]]))
        shutil.copyfileobj(self._spool, file)


class GeoJsonTable(Table):
    """The two coordinates must be a latitude and a longitude. They become the geometry."""

    def _feature(self, record: Record) -> dict[str, Any]:
        place, properties = [], {}
        for (name, kind), value in zip(self._columns, record, strict=True):
            if kind == "coordinate":
                place.append(value)
            else:
                plain = kind != "id" or value is None or type(value) in (str, int)
                properties[name] = value if plain else _text(value)
        latitude, longitude = place
        geometry = None
        if latitude is not None:
            longitude = longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
            geometry = {"type": "Point", "coordinates": [longitude, latitude]}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def _encoded(self, records: list[Record]) -> bytes:
        encode = json.JSONEncoder(default=_text).encode
        return "".join(f",\n{encode(self._feature(record))}" for record in records).encode()

    def _write(self, file: IO[bytes]) -> None:
        file.write(b'{"type": "FeatureCollection", "features": [')
        self._spool.read(1)  # the comma before the first feature
        shutil.copyfileobj(self._spool, file)
        file.write(b"\n]}\n")


class ParquetTable(Table):
    """Times and ids may change their type along a stream, so that is settled on publishing."""

    def __init__(self, path: str, columns: Sequence[Column]) -> None:
        super().__init__(path, columns)
        self._types: list[set[Any]] = [set() for _ in columns]

    @staticmethod
    def _array(values: Sequence[Any], kind: str) -> Any:
        import pyarrow as pa

        if kind not in ("time", "id"):
            return pa.array(values, "float64" if kind == "coordinate" else kind)
        if isinstance(values[0], date) and kind == "time":
            return pa.array(values, pa.timestamp("us", values[0].tzinfo and "UTC"))  # type: ignore[attr-defined]
        if kind == "time" and any(type(value) is float for value in values):
            return pa.array(list(map(float, values)))
        if all(value is None or (type(value) is int and abs(value) < 2**63) for value in values):
            return pa.array(values, "int64")
        return pa.array([None if value is None else _text(value) for value in values])

    def _encoded(self, records: list[Record]) -> bytes:
        columns = zip(zip(*records, strict=True), self._columns, strict=True)
        arrays = [self._array(values, column.kind) for values, column in columns]
        for types, array in zip(self._types, arrays, strict=True):
            types.add(array.type)
        return pickle.dumps(arrays)

    def _spooled(self) -> Iterator[list[Any]]:
        while self._spool.peek(1):
            yield pickle.load(self._spool)

    def _write(self, file: IO[bytes]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        fields = []
        for (name, kind), types in zip(self._columns, self._types, strict=True):
            widest = [t for t in (pa.string(), pa.float64(), *types) if t in types]
            fields.append((_text(name), widest[0] if widest else self._array([None], kind).type))
        schema = pa.schema(fields)
        with pq.ParquetWriter(file, schema) as writer:
            for arrays in self._spooled():
                writer.write_table(pa.table(arrays, schema.names).cast(schema, safe=False))


FORMATS: dict[str, type[Table]] = {
    ".csv": CsvTable,
    ".geojson": GeoJsonTable,
    ".parquet": ParquetTable,
}


def table_class(path: str) -> type[Table]:
    suffix = Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"{show(path)} must end in {', '.join(FORMATS)}")
    return FORMATS[suffix]

"""What all stored formats share: a name, a version, and writes that are whole or absent."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from kcenter_lifetimes.errors import SnapshotError, show


def header(kind: str, version: int) -> dict[str, Any]:
    return {"format": f"kcenter-lifetimes/{kind}", "version": version}


def check_header(data: Any, kind: str, newest: int) -> None:
    found = data.get("format") if isinstance(data, dict) else None
    if found != header(kind, newest)["format"]:
        detail = "it has no 'format' field" if found is None else f"its format is {show(found)}"
        raise SnapshotError(f"this is not a {kind}: {detail}")
    version = data.get("version")
    if type(version) is not int or version < 1:
        raise SnapshotError(f"the {kind} is damaged: its version is {show(version)}")
    if version > newest:
        raise SnapshotError(
            f"the {kind} has version {version}, and this release reads up to version {newest}; "
            "upgrade kcenter-lifetimes"
        )


def sealed(data: dict[str, Any]) -> dict[str, Any]:
    """The data with its checksum, for formats where unnoticed damage would give wrong answers."""
    body = {key: value for key, value in data.items() if key != "sha256"}
    try:
        text = json.dumps(body, sort_keys=True)
    except ValueError as error:  # a whole number of thousands of digits
        raise SnapshotError(f"JSON cannot hold a value: {error}") from None
    return {**body, "sha256": hashlib.sha256(text.encode()).hexdigest()}


def check_seal(data: dict[str, Any]) -> None:
    if data["sha256"] != sealed(data)["sha256"]:
        raise ValueError("its content does not match its checksum")


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Turn whatever goes wrong while taking stored data apart into one clear error."""
    try:
        yield
    except SnapshotError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise SnapshotError(f"the {kind} is damaged: {cause}") from None


def read_json(path: str | os.PathLike[str]) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise SnapshotError(f"cannot read {show(str(path))}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise SnapshotError(f"{show(str(path))} is damaged or is not JSON: {error}") from None


def check_writable(path: str) -> None:
    """Refuse a path that plainly cannot be written, before the work that would fill it."""
    if Path(path).is_dir():
        raise SnapshotError(f"cannot write {show(path)}: it is a folder")
    if not Path(path).resolve().parent.is_dir():
        raise SnapshotError(f"cannot write {show(path)}: its folder does not exist")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` in one move, so that a crash leaves the old one."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a device or pipe must not be replaced
            with target.open("wb") as file:
                yield file
            return
        target = target.resolve()
        scratch = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with scratch.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise SnapshotError(f"cannot write {show(str(path))}: {error.strerror}") from None


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def write_json(path: str | os.PathLike[str], data: Any, indent: int | None = None) -> None:
    write_bytes(path, json.dumps(data, allow_nan=False, indent=indent).encode() + b"\n")

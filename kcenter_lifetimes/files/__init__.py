"""Stream files as people have them. docs/files.md says what is read and how."""

from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.rows import Row, StreamFile
from kcenter_lifetimes.files.streams import open_stream

__all__ = ["ReadOptions", "Row", "StreamFile", "open_stream"]

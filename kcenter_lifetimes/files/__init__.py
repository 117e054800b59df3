"""Stream files as people have them. docs/files.md says what is read and how.

Reading has three steps. `formats` turns bytes into a table, `inferring` makes a `Plan` from the
table's values and the flags, and `applying` follows the plan and checks each row.
"""

from kcenter_lifetimes.files.opening import open_stream, read_places
from kcenter_lifetimes.files.options import ReadOptions
from kcenter_lifetimes.files.plan import Decision, Plan
from kcenter_lifetimes.files.row import Row
from kcenter_lifetimes.files.stream_file import StreamFile

__all__ = ["Decision", "Plan", "ReadOptions", "Row", "StreamFile", "open_stream", "read_places"]

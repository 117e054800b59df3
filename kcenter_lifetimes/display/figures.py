"""What the project's pictures share."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kcenter_lifetimes.errors import InputError, show
from kcenter_lifetimes.storage import envelope

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#666666"


def check_picture_path(path: str) -> None:
    """Called before the work, so that a typing mistake does not waste it."""
    if Path(path).suffix[1:].lower() not in FORMATS:
        raise InputError(f"--plot {show(path)} must end in .{', .'.join(FORMATS)}")
    envelope.check_writable(path)


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def legend_below(axes: "Axes", handles: "Sequence[Artist] | None" = None) -> None:
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
    axes.legend(
        handles=handles or axes.get_legend_handles_labels()[0],
        ncols=3 if handles else 2,
        frameon=False,
        fontsize=9,
        **place,
    )


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """A letter that the font lacks is drawn as a box, which says as much as the warning would."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def save_figure(figure: "Figure", path: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower(), dpi=110)
    envelope.write_bytes(path, picture.getvalue())

"""Hypothesis strategies for the families. They shrink to few points, near 0 and short-lived."""

from hypothesis import strategies as st

from kcenter_lifetimes.streams.families import FAMILIES, Draw, Stream, build, family_named
from kcenter_lifetimes.streams.spaces import Space

SIZE = 7
SPAN = 12


@st.composite
def spaces(draw: st.DrawFn, family: str | None = None) -> Space:
    """The places and metric of a family, or of any family."""
    family = family or draw(st.sampled_from(list(FAMILIES)))
    return family_named(family).space(lambda low, high: draw(st.integers(low, high)), SIZE)


@st.composite
def streams(
    draw: st.DrawFn,
    family: str | None = None,
    *,
    min_size: int = 0,
    max_size: int = 25,
    h: int | None = None,
) -> Stream:
    """Streams of a family of FAMILIES, or of any. With `h`, they are H-ordered for that H."""
    family = family or (draw(st.sampled_from(list(FAMILIES))) if h is None else "h_ordered")
    if h is not None and family != "h_ordered":
        raise ValueError(f"h applies to the family 'h_ordered', not to {family!r}")
    space, span = draw(spaces(family)), draw(st.integers(1, SPAN))
    h = draw(st.integers(0, 5)) if h is None else h
    one = st.builds(
        Draw,
        st.integers(0, len(space.places) - 1),
        st.integers(0, 2),
        st.integers(1, max(SPAN, h + 1)),
    )
    return build(family, space, draw(st.lists(one, min_size=min_size, max_size=max_size)), span, h)

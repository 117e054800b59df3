"""The earlier name of `metrics.axes`."""

from kcenter_lifetimes.metrics.axes import LATITUDE, LONGITUDE, field_names, place_order, words

__all__ = ["LATITUDE", "LONGITUDE", "field_names", "place_order", "words"]

"""Streams whose deletion times tie, and line 6.6 as the paper prints it."""

import math
import random

from kcenter_lifetimes import Point
from kcenter_reference import six
from proofs_notes.faults import Edit, edited


def as_printed():
    return edited(Edit(six.cleanup, " or (q.t_del == t_min and q not in serving)", ""))


def tied_points(kind, count):
    """Fifty arrive at a time. They stay for ever ("never"), or for three ticks ("window")."""
    rng, life = random.Random(0), {"never": math.inf, "window": 3}[kind]
    places = [(float(rng.randrange(999)), float(rng.randrange(999))) for _ in range(count)]
    return [Point(x, i // 50, i // 50 + life, i) for i, x in enumerate(places)]

"""A candidate for `kcenter check`: Gonzalez's farthest-first centers, from scratch at each query.

It needs only the standard library and docs/protocol.md.

    kcenter check --ratio 2 -- python examples/candidates/gonzalez.py
"""

import json
import math
import sys
from typing import Any


def centers(points: list[Any], k: int) -> list[int]:
    chosen = points[:1]
    while 0 < len(chosen) < min(k, len(points)):
        rest = [p for p in points if p not in chosen]
        chosen.append(max(rest, key=lambda p: min(math.dist(p["x"], c["x"]) for c in chosen)))
    return [c["id"] for c in chosen]


k = 0
points: list[Any] = []
for line in sys.stdin:
    request = json.loads(line)
    reply: dict[str, Any] = {"ok": True}
    if request["op"] == "init" and request["metric"] == "euclidean":
        k, points = request["k"], []
    elif request["op"] == "update":
        points.append(request)
    elif request["op"] == "delete":  # only with --deletes
        points = [p for p in points if p["id"] != request["id"]]
    elif request["op"] == "query":
        points = [p for p in points if request["t"] < p["t_del"]]
        reply = {"centers": centers(points, k)}
    else:
        reply = {"error": "unsupported"}
    print(json.dumps(reply), flush=True)

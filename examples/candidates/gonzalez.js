// A candidate for `kcenter check`: farthest-first centers, from scratch at each query.
//
//   kcenter check --ratio 2 -- node examples/candidates/gonzalez.js

const METRICS = {
  euclidean: (gaps) => Math.hypot(...gaps),
  manhattan: (gaps) => gaps.reduce((sum, gap) => sum + gap),
  chebyshev: (gaps) => Math.max(...gaps),
};

let k, metric, points;

function centers() {
  const chosen = [];
  let rest = [...points.values()].map((point) => ({ point, gap: Infinity }));
  while (rest.length && chosen.length < k) {
    const center = rest.reduce((a, b) => (b.gap > a.gap ? b : a)).point;
    chosen.push(center.id);
    for (const other of rest) {
      const gaps = other.point.x.map((value, axis) => Math.abs(value - center.x[axis]));
      other.gap = Math.min(other.gap, metric(gaps));
    }
    rest = rest.filter((other) => other.gap > 0);
  }
  return chosen;
}

function answer(request) {
  if (request.op === "init" && request.metric in METRICS) {
    [k, metric, points] = [request.k, METRICS[request.metric], new Map()];
  } else if (request.op === "update") {
    points.set(request.id, request);
  } else if (request.op === "delete") {
    points.delete(request.id);
  } else if (request.op === "query") {
    // With --deletes, this line can go.
    for (const point of points.values()) if (point.t_del <= request.t) points.delete(point.id);
    return { centers: centers() };
  } else {
    return { error: "unsupported" };
  }
  return { ok: true };
}

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line)))));

"use strict";
// The pictures: a map of the points with one set of centers, and the chart of lifetimes.

const data = JSON.parse(document.getElementById("data").textContent);
const { points, steps, times } = data;
const MARGIN = 34, MOST_LABELS = 24, MOST_ROWS = 24, MOST_TIES = 400, TURN = 2 * Math.PI;

// A pen in CSS pixels for a cleared canvas, and the colours of the page's theme.
function penFor(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d"), style = getComputedStyle(canvas);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  Object.assign(pen, { textBaseline: "middle", lineJoin: "round" });
  const paint = (colour, alpha = 1, lineWidth = 1, dash = []) => {
    pen.fillStyle = pen.strokeStyle = style.getPropertyValue(`--${colour}`);
    Object.assign(pen, { globalAlpha: alpha, lineWidth });
    pen.setLineDash(dash);
    pen.beginPath();
  };
  return { pen, paint, width, height };
}

function outline(pen, shape, [x, y], r) {
  if (shape === "square") return pen.rect(x - r, y - r, 2 * r, 2 * r);
  pen.moveTo(x + r, y);
  if (shape === "circle") return pen.arc(x, y, r, 0, TURN);
  for (const [dx, dy] of [[0, r], [-r, 0], [0, -r]]) pen.lineTo(x + dx, y + dy);
  pen.closePath();
}

function segment(pen, from, to) {
  pen.moveTo(...from);
  pen.lineTo(...to);
}

// The part of the sheet that holds these points.
function viewOf(chosen) {
  const [[x, wide], [y, high]] = [0, 1].map((axis) => {
    const values = chosen.length ? chosen.map((p) => p.xy[axis]) : [0];
    const low = values.reduce((a, b) => Math.min(a, b)), top = values.reduce((a, b) => Math.max(a, b));
    return [(low + top) / 2, top - low];
  });
  return { x, y, wide: wide || high || 1, high };
}

function lens(canvas, view) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const scale = Math.min(Math.max(1, width - 2 * MARGIN) / view.wide, Math.max(1, height - 2 * MARGIN) / view.high);
  const at = (i) => [width / 2 + (points[i].xy[0] - view.x) * scale, height / 2 - (points[i].xy[1] - view.y) * scale];
  return { scale, at };
}

// Points at one spot share a label, and a label that finds no free corner is left out.
function label({ pen, paint, width }, at, named, taken) {
  const spots = new Map();
  for (const [i, colour] of named) {
    const key = at(i).map((v) => Math.round(v / 6)).join();
    if (!spots.has(key)) spots.set(key, { xy: at(i), colour, ids: new Set() });
    spots.get(key).ids.add(points[i].id);
  }
  for (const { xy: [x, y], colour, ids } of spots.values()) {
    const text = [...ids].slice(0, 3).join(", ") + (ids.size > 3 ? ", …" : ""), w = pen.measureText(text).width;
    const free = ([left, top]) => left > 0 && left + w < width &&
      taken.every(([l, t, other]) => Math.abs(t - top) > 12 || l > left + w + 3 || left > l + other + 3);
    const corner = [[x + 8, y - 14], [x + 8, y + 15], [x - 8 - w, y - 14], [x - 8 - w, y + 15]].find(free);
    if (!corner) continue;
    taken.push([...corner, w]);
    paint("card", 0.8, 3);
    pen.strokeText(text, ...corner);
    paint(colour);
    pen.fillText(text, ...corner);
  }
}

// `scene` has the active points, and may have centers, the ties to them and their reach.
function drawMap(canvas, view, scene) {
  const tools = penFor(canvas), { pen, paint } = tools, { scale, at } = lens(canvas, view);
  const { active, colour, centers = [], ties = [], loose = [], reach, worst, gap, fresh, picked } = scene;
  const inView = (chosen) => chosen.filter((i) => at(i).every((v, axis) => v > 0 && v < [tools.width, tools.height][axis]));
  const seen = inView(active), few = seen.length <= MOST_LABELS, dot = few ? 4 : seen.length < 1000 ? 2.5 : 1.5;
  const fewCenters = inView(centers).length <= MOST_LABELS / 2, living = new Set(active), taken = [];
  const marks = (chosen, shape, r) => chosen.forEach((i) => outline(pen, shape, at(i), r));

  if (data.ball && reach && reach * scale < 1e5) {
    paint(colour, 0.08);
    marks(centers, data.ball, reach * scale);
    pen.fill();
    pen.globalAlpha = fewCenters ? 0.35 : 0.12;
    pen.stroke();
  }
  paint(colour, few ? 0.6 : 0.12);
  for (const [i, center] of ties.filter((_, n) => n % Math.ceil(ties.length / MOST_TIES) === 0)) {
    pen.beginPath();
    segment(pen, at(i), at(center));
    pen.stroke();
  }
  if (points.length <= MOST_LABELS) {
    paint("faint");
    marks([...points.keys()].filter((i) => !living.has(i)), "circle", 3);
    pen.stroke();
  }
  paint("ink", few ? 1 : 0.55);
  if (few) marks(seen, "circle", dot);
  else for (const [x, y] of seen.map(at)) pen.fillRect(x - dot, y - dot, 2 * dot, 2 * dot);
  pen.fill();
  paint(colour, 1, 1.5);
  marks(loose, "square", dot + (few ? 3 : 1));
  pen.stroke();
  paint(colour);
  marks(centers.filter((i) => living.has(i)), "diamond", fewCenters ? 8 : 4);
  pen.fill();
  const dead = centers.filter((i) => !living.has(i));
  paint("bad", 1, 2);
  marks(dead, "diamond", 8);
  pen.stroke();

  const named = dead.slice(0, MOST_LABELS).map((i) => [i, "bad"]);
  if (worst !== undefined) {
    const ends = [at(worst), at(ties.find(([i]) => i === worst)[1])], tone = scene.wrong ? "bad" : colour;
    paint(tone, 1, 2);
    segment(pen, ...ends);
    marks([worst], "circle", 10);
    pen.stroke();
    if (Math.hypot(ends[0][0] - ends[1][0], ends[0][1] - ends[1][1]) > 70) {
      const text = `distance ${gap}`, w = pen.measureText(text).width;
      const corner = [(ends[0][0] + ends[1][0] - w) / 2, (ends[0][1] + ends[1][1]) / 2 + 16];
      paint("card", 0.9, 4);
      pen.strokeText(text, ...corner);
      paint(tone);
      pen.fillText(text, ...corner);
      taken.push([...corner, w]);
    }
    named.push([worst, tone]);
  }
  for (const [i, dash] of [[fresh, [2, 3]], [picked, []]].filter(([i]) => i !== undefined)) {
    paint("ink", 1, 1.5, dash);
    marks([i], "circle", 13);
    pen.stroke();
    named.push([i, "ink"]);
  }
  if (fewCenters) named.push(...inView(centers).map((i) => [i, colour]));
  if (few) named.push(...seen.map((i) => [i, "quiet"]));
  label(tools, at, named, taken);
}

// Where each time and each point's row are in the chart of lifetimes.
function chartOf(canvas) {
  const roomy = points.length <= MOST_ROWS, top = 40, row = roomy ? 20 : 250 / points.length;
  const left = 24 + 7 * points.reduce((most, p) => Math.max(most, p.id.length), 0);
  const tick = Math.max(1, canvas.clientWidth - left - 24) / Math.max(1, times.length - 1);
  return { roomy, top, row, left, tick, x: (time) => left + time * tick, y: (i) => top + (i + 0.5) * row };
}

// `tones` has a colour for each point that stands out.
function drawLives(canvas, step, active, tones) {
  const { roomy, top, row, left, tick, x, y } = chartOf(canvas);
  canvas.style.height = `${top + row * points.length + 8}px`;
  const { pen, paint, width, height } = penFor(canvas);
  const widest = times.reduce((most, t) => Math.max(most, t.length), 0) * 7 + 24;
  pen.textAlign = "center";
  for (let time = 0; time < times.length; time += Math.ceil(widest / tick)) {
    paint("line");
    pen.fillRect(x(time), top - 6, 1, height);
    paint("quiet");
    const half = pen.measureText(times[time]).width / 2 + 4;
    pen.fillText(times[time], Math.max(half, Math.min(width - half, x(time))), 14);
  }
  for (const other of steps.filter((s) => s.point === undefined)) {
    paint(other.number === data.failing ? "bad" : "quiet");
    segment(pen, [x(other.time) - 4, 25], [x(other.time) + 5, 25]);
    pen.lineTo(x(other.time) + 0.5, 33);
    pen.fill();
  }
  pen.textAlign = "right";
  const bars = (chosen, colour, alpha, thick, named) => {
    paint(colour, alpha);
    for (const i of chosen) {
      const [from, to] = points[i].life.map(x);
      pen.fillRect(from, y(i) - thick / 2, Math.max(1, to - from), thick);
      if (named) pen.fillText(points[i].id, left - 10, y(i));
    }
  };
  const thick = roomy ? 8 : Math.max(0.2, row * 0.7);
  bars(points.keys(), "faint", 0.6, thick, roomy);
  bars(active, "quiet", 1, active.length <= MOST_ROWS ? Math.max(2.5, thick) : thick, roomy);
  for (const [i, colour] of tones) {
    const alone = colour !== "yours" || tones.size <= MOST_ROWS;
    bars([i], colour, 1, alone ? Math.max(2.5, thick) : thick, roomy || colour !== "yours");
  }
  paint("ink");
  if (step) pen.fillRect(x(step.time) - 0.5, top - 6, 2, height);
}

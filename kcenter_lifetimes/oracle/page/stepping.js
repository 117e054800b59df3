// The words and the controls. All that the program wrote goes into the page as text nodes.

const one = (selector) => document.querySelector(selector);
const maps = [...document.querySelectorAll(".maps canvas")], chart = one("#lives canvas");
const failure = Math.max(0, steps.findIndex((step) => step.number === data.failing));
const sampled = points.length < data.allPoints;
const WORDS = {
  two: { groups: "center: its cluster", loose: "unclustered",
    rule: "Each point joins the first center within twice the guess. The lowest guess that leaves no point unclustered answers (●)." },
  six: { groups: "attractor: its representative", loose: "orphans",
    rule: "An attractor is represented by a long-lived point within twice the guess. An orphan has outlived its attractor. The lowest guess at which k centers cover these answers (●)." },
}[data.algorithm];

// `guess` is undefined while the page follows the guess that answers.
const state = { at: failure, view: viewOf(points), guess: undefined, picked: undefined, timer: 0 };

const whole = (n) => n.toLocaleString("en");
const real = (x, digits = 5) => String(Number(x.toPrecision(digits)));
const counted = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;
const listed = (names, most = 12) =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${whole(names.length - most)} more` : "");
const ids = (chosen, most) => listed(chosen.map((i) => points[i].id), most);

function element(tag, content, className = "") {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...[content].flat());
  return made;
}

function activeAt(step) {
  return step ? [...points.keys()].filter((i) => points[i].step <= step.number && step.time < points[i].life[1]) : [];
}

function bandAt(step) {
  const guess = state.guess ?? step?.gamma ?? 0;
  return step?.bands?.find((band) => guess <= band.high) ?? step?.bands?.at(-1);
}

function sayStep(step, active) {
  if (!step) return ["It failed at init, before the first step."];
  const p = points[step.point], living = new Set(active);
  const gone = activeAt(steps[state.at - 1]).filter((i) => !living.has(i));
  return [
    element("strong", `Step ${whole(step.number)} of ${whole(data.allSteps)}, time ${times[step.time]}. `),
    gone.length && !sampled ? `${gone.length > 1 ? "Points" : "Point"} ${ids(gone, 6)} expired. ` : "",
    p ? `Point ${p.id} arrives at ${p.place}, to stay until time ${times[p.life[1]]}. ` : "A query. ",
    `${counted(step.active, "point")} ${step.active === 1 ? "is" : "are"} active. `,
    step.number === data.failing ? element("span", "It fails here.", "bad") : "",
  ];
}

function sayYours(step, active, tooWide) {
  if (!step.answer) return [step.point === undefined ? "It has no saved answer to this query." : "Centers are asked for only at a query."];
  const { yours, best } = step, living = new Set(active.map((i) => points[i].id));
  const dead = step.answer.filter((id) => !living.has(id));
  const words = [step.answer.length ? `Centers: ${listed(step.answer, 8)}. ` : "No centers. "];
  if (dead.length) words.push(element("span", `Not active: ${listed(dead, 8)}. `, "bad"));
  if (!yours) return words;
  words.push(element("strong", `Radius ${real(yours.radius)}`), yours.radius ? `, at point ${points[yours.worst].id}. ` : ". ");
  if (best.radius) {
    const reached = yours.radius / best.radius;
    const digits = [4, 6, 9, 12].find((n) => real(reached, n) !== real(data.ratio, n)) ?? 4;
    const ratio = `That is ${step.least ? "" : "at least "}${real(reached, digits)} times the best; ${real(data.ratio, digits)} is allowed.`;
    words.push(element("span", ratio, tooWide ? "bad" : ""));
  } else if (yours.radius) words.push(element("span", "It should be 0.", "bad"));
  return words;
}

function sayBest({ best, least, point, active }) {
  if (!best) return [point !== undefined ? "" : active ? "It was not worked out for this query." : "No point is active."];
  const claim = least ? "No centers do better." : "This is the best that was found; there may be a better one.";
  return [`Centers: ${ids(best.centers, 8)}. `, element("strong", `Radius ${real(best.radius)}`), `. ${claim}`];
}

const answers = (step, band) => band.low <= step.gamma && step.gamma <= band.high;
const guessOf = (step, band) => (answers(step, band) ? step.gamma : band.low);

function saySets(step, band) {
  if (!band) return ["The stream is too long to show the reference at this step."];
  const guess = guessOf(step, band), heads = data.algorithm === "two" ? "Centers" : "Attractors";
  return [
    element("strong", `Guess ${real(guess, 4)}`), answers(step, band) ? ", which answers. " : ". ",
    band.groups.length ? `${heads}: ${ids(band.groups.map(([head]) => head), 8)}, with a reach of ${real(2 * guess, 4)}. ` : "",
    band.loose.length ? `In squares, ${WORDS.loose}: ${ids(band.loose, 8)}.` : "",
  ];
}

function sayPicked(step, active) {
  const i = state.picked, p = points[i];
  if (!p) return [element("span", "◆ is a center, and a ring marks the worst-served point. Click a point, or press the full stop, to read about it.", "quiet")];
  const served = [["yours", "your"], ["best", "the best cover's"]].map(([side, whose]) => {
    const tie = step[side]?.ties.find(([point]) => point === i);
    return tie ? ` It is ${real(tie[2])} from ${whose} center ${points[tie[1]].id}.` : "";
  });
  const life = `, for ${times[p.life[0]]} ≤ t < ${times[p.life[1]]}.${active.includes(i) ? "" : " It is not active now."}`;
  return [element("strong", `Point ${p.id}`), ` is at ${p.place}${life}`, ...served];
}

function showGuesses(step, chosen) {
  const rows = (step.bands ?? []).map((band) => {
    const range = real(band.low, 4) + (band.high > band.low ? ` to ${real(band.high, 4)}` : "");
    const groups = band.groups.slice(0, 8).map(([head, members]) => `${points[head].id}: {${ids(members, 6)}}`);
    if (band.groups.length > 8) groups.push(`and ${whole(band.groups.length - 8)} more`);
    const cells = [range + (answers(step, band) ? " ●" : ""), groups.join(", "), ids(band.loose, 6)];
    const row = element("tr", cells.map((text) => element("td", text)));
    row.setAttribute("aria-current", band === chosen);
    row.onclick = () => show({ guess: answers(step, band) ? undefined : band.low });
    return row;
  });
  one("tbody").replaceChildren(...rows);
  const current = one('tr[aria-current="true"]'), box = one(".scroll");
  if (current) box.scrollTop = current.offsetTop - (box.clientHeight - current.clientHeight) / 2;
}

function show(changes = {}) {
  Object.assign(state, changes);
  const step = steps[state.at], active = activeAt(step), band = bandAt(step), { yours, best } = step ?? {};
  const shared = { active, fresh: step?.point, picked: state.picked };
  const tooWide = yours && data.kind === "ratio" && state.at === failure;
  const cover = (c) => c && { ...c, reach: c.radius, worst: c.radius ? c.worst : undefined, gap: real(c.radius) };
  const sets = band && {
    centers: band.groups.map(([head]) => head), loose: band.loose, reach: 2 * guessOf(step, band),
    ties: band.groups.flatMap(([head, members]) => members.map((i) => [i, head])),
  };
  one("#now").replaceChildren(...sayStep(step, active));
  drawMap(maps[0], state.view, { ...shared, ...cover(yours), centers: step?.centers, colour: "yours", wrong: tooWide });
  drawMap(maps[1], state.view, { ...shared, ...cover(best), colour: "best" });
  drawMap(maps[2], state.view, { ...shared, ...sets, colour: "sets" });
  const tones = new Map((step?.centers ?? []).map((i) => [i, active.includes(i) ? "yours" : "bad"]));
  if (tooWide) tones.set(yours.worst, "bad");
  if (state.picked !== undefined) tones.set(state.picked, "ink");
  drawLives(chart, step, active, tones);
  if (!step) return;
  one("#yours p").replaceChildren(...sayYours(step, active, tooWide));
  one("#best h2").textContent = best && !step.least ? "A good cover" : "A best cover";
  one("#best p").replaceChildren(...sayBest(step));
  one("#sets p").replaceChildren(...saySets(step, band));
  one("#picked").replaceChildren(...sayPicked(step, active));
  showGuesses(step, band);
  one("#slider").value = state.at;
  one("#slider").setAttribute("aria-valuetext", `step ${step.number}`);
  const idle = { first: !state.at, back: !state.at, next: state.at === steps.length - 1, failure: state.at === failure, worst: !yours?.radius };
  for (const [id, off] of Object.entries(idle)) one(`#${id}`).setAttribute("aria-disabled", off);
}

function pause() {
  clearInterval(state.timer);
  state.timer = 0;
  one("#play").textContent = "Play";
}

function go(at) {
  pause();
  show({ at: Math.max(0, Math.min(steps.length - 1, at)) });
}

// A short stream goes step by step, and a long one takes about twelve seconds.
function play() {
  if (state.timer) return pause();
  const last = steps.length - 1, stride = Math.ceil(steps.length / 200);
  if (state.at >= last) go(0);
  one("#play").textContent = "Pause";
  state.timer = setInterval(() => {
    if (state.at + stride >= last) go(last);
    else show({ at: state.at + stride });
  }, Math.max(60, Math.min(900, 12000 / steps.length)));
}

function toQuery(direction) {
  let at = state.at + direction;
  while (steps[at]?.point !== undefined) at += direction;
  go(at);
}

function pick(direction) {
  const active = activeAt(steps[state.at]), now = active.indexOf(state.picked);
  show({ picked: active.at((now < 0 ? Math.min(0, direction) : now + direction) % active.length) });
}

function otherGuess(direction) {
  const step = steps[state.at], band = step?.bands?.[step.bands.indexOf(bandAt(step)) + direction];
  if (band) show({ guess: answers(step, band) ? undefined : band.low });
}

// Zooming in closes on the chosen point, if there is one.
function zoom(factor) {
  const { view, picked } = state, [x, y] = factor < 1 && picked !== undefined ? points[picked].xy : [view.x, view.y];
  show({ view: { x, y, wide: view.wide * factor, high: view.high * factor } });
}

function toWorst() {
  const { yours } = steps[state.at] ?? {};
  if (!yours?.radius) return;
  const center = yours.ties.find(([i]) => i === yours.worst)[1], view = viewOf([points[yours.worst], points[center]]);
  show({ view: { ...view, wide: view.wide * 1.6, high: view.high * 1.6 }, picked: yours.worst });
}

const BUTTONS = {
  first: () => go(0), back: () => go(state.at - 1), next: () => go(state.at + 1), failure: () => go(failure), play,
  closer: () => zoom(0.5), farther: () => zoom(2), worst: toWorst, whole: () => show({ view: viewOf(points) }),
};
const KEYS = {
  arrowleft: (event) => (event.shiftKey ? toQuery(-1) : BUTTONS.back()),
  arrowright: (event) => (event.shiftKey ? toQuery(1) : BUTTONS.next()),
  home: BUTTONS.first, end: () => go(steps.length), f: BUTTONS.failure, p: play,
  ",": () => pick(-1), ".": () => pick(1), escape: () => show({ picked: undefined, guess: undefined }),
  g: () => otherGuess(-1), h: () => otherGuess(1),
  "+": BUTTONS.closer, "=": BUTTONS.closer, "-": BUTTONS.farther, 0: BUTTONS.whole, w: toWorst,
};

function listenToMap(canvas) {
  let moved = 0;
  canvas.onpointerdown = (event) => {
    moved = 0;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ pointerId, movementX, movementY }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    const { view } = state, { scale } = lens(canvas, view);
    moved += Math.hypot(movementX, movementY);
    show({ view: { ...view, x: view.x - movementX / scale, y: view.y + movementY / scale } });
  };
  canvas.onclick = ({ offsetX, offsetY }) => {
    const { at } = lens(canvas, state.view), away = (i) => Math.hypot(at(i)[0] - offsetX, at(i)[1] - offsetY);
    const near = activeAt(steps[state.at]).filter((i) => away(i) < 16).sort((a, b) => away(a) - away(b));
    if (moved < 5) show({ picked: near[0] });
  };
}

function start() {
  document.title = `${data.kind}: ${data.program || "kcenter check"}`;
  one("#kind").textContent = `FAIL · ${data.kind}`;
  for (const name of ["program", "heading", "problem"]) one(`#${name}`).textContent = data[name];
  one("#facts").append(...data.facts.flatMap(([name, text]) => [element("dt", name), element("dd", text)]));
  for (const name of ["departure", "stderr"]) {
    one(`#${name}`).hidden = !data[name];
    one(`#${name} pre`).textContent = data[name];
  }
  one("#stderr").open = data.kind === "crash";
  one("#notes").textContent = [
    !data.ball && points.length ? "These places are squeezed onto a flat map, so lengths in it are rough. The numbers are the true distances." : "",
    sampled ? `The pictures show ${whole(points.length)} of the ${whole(data.allPoints)} points, with all centers and the worst served. Counts and radii are those of all points.` : "",
  ].join(" ");
  one("thead").append(element("tr", ["guess", WORDS.groups, WORDS.loose].map((text) => element("th", text))));
  one("#guesses > p").textContent = WORDS.rule;
  one("#sets").hidden = one("#guesses").hidden = !steps.some((step) => step.bands);
  one(".maps").classList.toggle("line", state.view.high === 0);
  one("#slider").max = steps.length - 1;
  one("#slider").oninput = (event) => go(Number(event.target.value));
  for (const [id, action] of Object.entries(BUTTONS)) one(`#${id}`).onclick = action;
  maps.forEach(listenToMap);
  chart.onclick = ({ offsetX, offsetY }) => {
    const { x, tick, top, row } = chartOf(chart), i = Math.floor((offsetY - top) / row);
    state.picked = points[i] ? i : undefined;
    go(steps.findLastIndex((step) => x(step.time) <= offsetX + tick / 2));
  };
  addEventListener("keydown", (event) => {
    const action = KEYS[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action(event);
  });
  addEventListener("resize", () => show());
  matchMedia("(prefers-color-scheme: dark)").onchange = () => show();
  show();
}

start();

// The controls. Each changes `wanted`; `update` then loads what is missing and draws.

const byId = (id) => document.getElementById(id);
const wanted = { entry: settings.first, field: settings.choice.field, step: settings.choice.step, spot: null };
const shown = {};
let solid, flat, timer;
let updating = false;
let outdated = false;

async function update() {
  outdated = true;
  if (updating) return;
  updating = true;
  document.body.ariaBusy = "true";
  try {
    while (outdated) {
      outdated = false;
      if (shown.entry !== wanted.entry) await loadSubject(wanted.entry);
      else if (shown.subject.section && shown.step !== wanted.step) await loadStep(wanted.step);
      else draw();
    }
    byId("failure").hidden = true;
  } catch (error) {
    report(error);
  }
  updating = false;
  document.body.ariaBusy = "false";
}

function report(error) {
  pause();
  Object.assign(byId("failure"), { hidden: false, textContent: error.message });
  console.error(error);
}

async function loadSubject(entry) {
  const subject = await readPacket(`subject/${entry}`);
  const steps = settings.held[entry] ?? subject.captions.map((_, step) => step);
  if (shown.subject) wanted.step = steps.at(-1);
  if (subject.section && !subject.fields.includes(wanted.field)) wanted.field = subject.fields[0];
  Object.assign(shown, { entry, subject, steps, step: null, fitted: false });
  wanted.spot = null;
  arrange(subject, steps);
  outdated = true;
}

async function loadStep(step) {
  const state = await readPacket(`step/${shown.entry}/${step}`);
  state.reach = state.logReach.map(Math.expm1);
  Object.assign(state.values, shown.subject.section.values);
  Object.assign(shown, { step, state });
  // Draw even if the slider has moved on, so that a drag is seen to move.
  if (wanted.step === step) outdated = true;
  else draw();
}

function arrange(subject, steps) {
  byId("heading").textContent = subject.heading;
  byId("field").replaceChildren(...subject.fields.map((field) => new Option(field, field, false, field === wanted.field)));
  byId("step").max = steps.length - 1;
  byId("step").value = steps.indexOf(wanted.step);
  byId("steps").hidden = steps.length < 2;
  byId("solid").hidden = byId("reset").hidden = !subject.framing;
  for (const element of document.querySelectorAll(".of-section")) element.hidden = !subject.section;
  byId("charts").replaceChildren();
  for (const _ of subject.charts) svgChild(byId("charts"), "svg", {});
  const lacking = { "no-solid": !subject.framing, "no-flat": !subject.section, "no-charts": !subject.charts.length };
  for (const [name, lacks] of Object.entries(lacking)) document.querySelector("main").classList.toggle(name, lacks);
}

function draw() {
  const { subject } = shown;
  const step = shown.step ?? 0;
  const legend = subject.legends[subject.section ? wanted.field : ""];
  byId("caption").textContent = subject.captions[step];
  subject.charts.forEach((chart, i) => drawChart(byId("charts").children[i], chart, step));
  drawLegend(byId("legend"), legend, subject.chartKeys);
  drawReadings();
  if (!subject.framing) return;
  if (subject.section) showSection(subject, shown.state, legend);
  else solid.show(subject.drawing, legend.palette);
  if (!shown.fitted) {
    solid.look(subject.framing);
    if (subject.section) flat.look(subject.section.framing);
    shown.fitted = true;
  }
  solid.render();
  flat.render();
}

function showSection({ section, drawing }, state, { low, high, palette }) {
  const values = state.values[wanted.field];
  const paint = listOf(values.length, 2, (i) => [(values[i] - low) / (high - low), state.reach[i] / 2]);
  const factor = section.exaggeration * byId("exaggeration").value;
  const mesh = byId("mesh").checked;
  solid.show({ shapes: { ...barShapes(section, state, paint, factor, mesh), ...drawing.shapes }, labels: drawing.labels }, palette);
  const shapes = flatShapes(section, state, paint, mesh);
  if (wanted.spot) shapes.spot = { points: [...spotPosition(), 0], order: 1, colour: settings.colours.spot, width: 11 };
  flat.show({ shapes, labels: [] }, palette);
  byId("factor").textContent = section.toScale ? `Displacements × ${numberText(factor, 3)}` : "Mechanism, to no scale";
}

const atSpot = (value) => dot(wanted.spot.weights, wanted.spot.vertices.map(value));
const spotPosition = () => [0, 1].map((axis) => atSpot((vertex) => shown.subject.section.points[2 * vertex + axis]));

function readings() {
  const { subject, state } = shown;
  const { section } = subject;
  const position = spotPosition().map((value, axis) => Number((value + section.centroid[axis]).toFixed(section.decimals)));
  const rows = [["x, y", `${position.map((value) => value.toFixed(section.decimals)).join(", ").replaceAll("-", "−")} ${section.length}`]];
  if (section.materialNames.length) rows.push(["material", section.materialNames[section.materials[wanted.spot.vertices[0]]]]);
  const yielded = atSpot((vertex) => state.reach[vertex]) >= 1;
  for (const field of subject.fields.filter((one) => !section.absent.includes(one))) {
    const value = atSpot((vertex) => state.values[field][vertex]);
    if (field === "yielded") rows.push(["state", yielded ? (value > 0.5 ? "unloaded" : "yielding") : "elastic"]);
    else if (yielded || !section.plastic.includes(field)) rows.push([field, `${readingText(value, state.values[field])} ${subject.legends[field].unit}`.trim()]);
  }
  return rows;
}

// To four digits of the step's largest value: further ones would be noise.
function readingText(value, values) {
  const largest = values.reduce((most, one) => Math.max(most, Math.abs(one)), 0) || 1;
  const step = 10 ** (Math.floor(Math.log10(largest)) - 3);
  return numberText(Math.round(value / step) * step, 6);
}

function drawReadings() {
  const table = Object.assign(byId("readings"), { hidden: !wanted.spot });
  table.replaceChildren();
  for (const cells of wanted.spot ? readings() : []) {
    const row = htmlChild(table, "tr");
    for (const text of cells) htmlChild(row, "td", text);
  }
}

function drawSectionAxes() {
  const { offsetLeft: left, offsetTop: top, clientWidth: width, clientHeight: height } = flat.element;
  const { axes } = shown.subject.section;
  const halves = [width, height].map((side) => side / 2 / flat.view().pixels);
  const limits = [-1, 1].map((sign) => axes.map(([, shift], i) => shift + flat.camera.getFocalPoint()[i] + sign * halves[i]));
  byId("axes").replaceChildren();
  drawAxes(byId("axes"), { left, top, width, height }, limits, axes.map(([title]) => title), false);
}

function goTo(place) {
  byId("step").value = place;
  wanted.step = shown.steps[place];
  update();
}

function pause() {
  timer = clearInterval(timer);
  byId("play").textContent = "Play";
}

function play() {
  const last = shown.steps.length - 1;
  if (Number(byId("step").value) === last) goTo(0);
  byId("play").textContent = "Pause";
  timer = setInterval(() => {
    if (updating) return;
    const next = Math.min(Number(byId("step").value) + 1, last);
    if (next === last) pause();
    goTo(next);
  }, 1000 * shown.subject.pause);
}

function listenForClicks(stage) {
  let pressed;
  stage.element.addEventListener("pointerdown", (event) => (pressed = event), true);
  stage.element.addEventListener("pointerup", (event) => {
    const { section } = shown.subject;
    if (!section || !pressed || Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) > 4) return;
    const box = stage.element.getBoundingClientRect();
    const found = stage.pick(event.clientX - box.left, event.clientY - box.top);
    const vertex = (point) => (found.name === "wall" ? section.columns[point % section.columns.length] : point);
    wanted.spot = found && { vertices: found.points.map(vertex), weights: found.weights };
    update();
  }, true);
}

// The flat view is never turned: a drag moves it, and the wheel zooms about the pointer.
function listenForPanAndZoom({ element, camera }) {
  const move = (right, down) => {
    camera.translate(right / flat.view().pixels, -down / flat.view().pixels, 0);
  };
  flat.window.getInteractor().unbindEvents();
  let last;
  element.addEventListener("pointerdown", (event) => element.setPointerCapture((last = event).pointerId));
  element.addEventListener("lostpointercapture", () => (last = null));
  element.addEventListener("pointermove", (event) => {
    if (!last) return;
    move(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
    flat.render();
  });
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const box = element.getBoundingClientRect();
    const offset = [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
    move(...offset);
    camera.setParallelScale(camera.getParallelScale() * 1.2 ** Math.sign(event.deltaY));
    move(-offset[0], -offset[1]);
    flat.render();
  }, { passive: false });
}

function listen() {
  const on = (id, event, act) => byId(id).addEventListener(event, ({ target }) => (act(target), update()));
  on("path", "change", ({ value }) => (pause(), (wanted.entry = Number(value))));
  on("field", "change", ({ value }) => (wanted.field = value));
  on("step", "input", ({ value }) => (pause(), (wanted.step = shown.steps[value])));
  on("play", "click", () => (timer ? pause() : play()));
  on("reset", "click", () => (shown.fitted = false));
  for (const id of ["exaggeration", "mesh"]) byId(id).addEventListener("input", update);
  // A frame in a notebook may have no size at first.
  new ResizeObserver(() => ((shown.fitted = false), update())).observe(document.querySelector("main"));
  // vtk.js would take letters for commands of its own, such as w for a wireframe.
  addEventListener("keypress", (event) => event.stopPropagation(), true);
  listenForClicks(solid);
  listenForClicks(flat);
  listenForPanAndZoom(flat);
}

async function start() {
  solid = new Stage(document.querySelector("#solid .stage"));
  flat = new Stage(document.querySelector("#flat .stage"), drawSectionAxes);
  await Promise.all([solid.ready, flat.ready]);
  byId("path").value = settings.first;
  listen();
  // For scripts that drive the page.
  window.yamada = { solid, flat };
}

start().catch((error) => report(new Error(`This viewer needs a browser with WebGL 2. (${error.message})`)));

"use strict";
const byId = (id) => document.getElementById(id);
const map = byId("map");
const whole = (({ x, y, width, height }) => ({ x, y, width, height }))(map.viewBox.baseVal);
const names = [...byId("names").children].map((label) => ({ label, name: label.textContent }));
const view = { x: 0, y: 0, pixel: 1 }; // the middle of the map, and the metres in a pixel

// Zooming and panning

function show() {
  const { clientWidth: across, clientHeight: down } = map;
  const box = [view.x - (across * view.pixel) / 2, view.y - (down * view.pixel) / 2, across * view.pixel, down * view.pixel];
  map.setAttribute("viewBox", box.join(" "));
  map.style.setProperty("--pixel", view.pixel);
  map.classList.toggle("close", map.dataset.width / view.pixel > 18);
  for (const { label, name } of names) {
    const room = label.dataset.room / view.pixel;
    label.textContent = room > 2 * name.length ? name : room > 5 ? label.dataset.number : "";
  }
  const [short, long] = JSON.parse(map.dataset.units);
  const [unit, metres] = 120 * view.pixel >= long[1] ? long : short;
  const most = (120 * view.pixel) / metres;
  const count = [5, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((length) => length <= most);
  byId("scale").style.width = `${(count * metres) / view.pixel}px`;
  byId("scale").textContent = `${+count.toPrecision(1)} ${unit}`;
  drawMachines();
}

const pixelFor = (box) => Math.max(box.width / map.clientWidth, box.height / map.clientHeight);

function fit(box = whole, margin = 1) {
  Object.assign(view, { x: box.x + box.width / 2, y: box.y + box.height / 2, pixel: margin * pixelFor(box) });
  show();
}

/** The point under `at`, a place on the screen, stays where it is. */
function zoom(factor, at) {
  const finest = Math.min(0.02, map.dataset.width / 40);
  const pixel = Math.min(Math.max(view.pixel / factor, finest), 3 * pixelFor(whole));
  if (at) {
    const frame = map.getBoundingClientRect();
    view.x += (at.x - frame.left - frame.width / 2) * (view.pixel - pixel);
    view.y += (at.y - frame.top - frame.height / 2) * (view.pixel - pixel);
  }
  view.pixel = pixel;
  show();
}

function pan(right, down) {
  view.x -= right * view.pixel;
  view.y -= down * view.pixel;
  show();
}

const fingers = new Map();
const placeOf = (event) => ({ x: event.clientX, y: event.clientY });
const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) || 1;
map.onpointerdown = (event) => {
  map.setPointerCapture(event.pointerId);
  fingers.set(event.pointerId, placeOf(event));
};
map.onpointerup = map.onpointercancel = (event) => fingers.delete(event.pointerId);
map.onpointermove = (event) => {
  const before = fingers.get(event.pointerId);
  if (!before) return;
  const now = placeOf(event);
  const other = [...fingers.values()].find((finger) => finger !== before);
  fingers.set(event.pointerId, now);
  if (other) zoom(apart(now, other) / apart(before, other), other);
  else pan(now.x - before.x, now.y - before.y);
};
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), placeOf(event));
}, { passive: false });
map.ondblclick = (event) => zoom(2, placeOf(event));
map.onkeydown = (event) => {
  const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  if (step) pan(...step);
  return !step;
};
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("zoom-fit").onclick = () => fit();

// Playing the tours

function drawn(parent, kind, colour) {
  const path = parent.appendChild(document.createElementNS(map.namespaceURI, "path"));
  path.setAttribute("class", kind);
  path.setAttribute("color", colour);
  return path;
}

const tours = [...map.querySelectorAll(".tour")].map((group) => {
  const segments = [...group.children].map((path) => {
    const [start, end] = path.dataset.s.split(" ").map(Number);
    return { path, start, end };
  });
  const trail = drawn(byId("machines"), "work", group.getAttribute("color"));
  const marker = drawn(byId("machines"), "machine", group.getAttribute("color"));
  return { group, segments, trail, marker, start: segments[0].start, end: segments[segments.length - 1].end };
});
const slider = byId("time");
const days = JSON.parse(byId("clock").dataset.days);
let chosen = tours;
let lastFrame = null; // null while paused

function drawMachines() {
  const time = Number(slider.value);
  for (const tour of tours) {
    const underWay = chosen.includes(tour) && tour.start <= time && time < tour.end - 0.01;
    const now = underWay && tour.segments.find((segment) => time < segment.end);
    tour.marker.setAttribute("d", now ? "M14 0L-9 10L-4 0L-9 -10z" : "");
    tour.trail.setAttribute("d", now && now.path.classList.contains("work") ? now.path.getAttribute("d") : "");
    if (!now) continue;
    const length = now.path.getTotalLength();
    const driven = length * Math.max((time - now.start) / (now.end - now.start || 1), 0);
    const [behind, here, before] = [-0.3, 0, 0.3].map((step) => now.path.getPointAtLength(Math.max(driven + step, 0)));
    const turned = now.path.classList.contains("reversing") ? 180 : 0;
    const heading = (Math.atan2(before.y - behind.y, before.x - behind.x) * 180) / Math.PI + turned;
    tour.marker.setAttribute("transform", `translate(${here.x} ${here.y}) rotate(${heading}) scale(${view.pixel})`);
    tour.trail.style.strokeDasharray = `${driven} ${length + 1}`;
  }
}

function setTime(time) {
  slider.value = time;
  for (const tour of tours) {
    for (const { path, end } of tour.segments) path.classList.toggle("ahead", chosen.includes(tour) && end > time + 0.01);
  }
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const [morning, day, shown] = days.filter(([begins]) => begins <= time).pop() ?? days[0];
  const clock = (shown + time - morning) % (day ? 86400 : Infinity);
  byId("clock").value = `${day} ${Math.floor(clock / 3600)}:${two((clock / 60) % 60)}:${two(clock % 60)}`.trim();
  drawMachines();
}

function advance(now) {
  if (lastFrame === null) return;
  const time = Number(slider.value) + (Math.max(now - lastFrame, 0) / 1000) * byId("speed").value;
  lastFrame = now;
  setTime(Math.min(time, slider.max));
  if (time >= slider.max) pause();
  else advance.request = requestAnimationFrame(advance);
}

function pause() {
  cancelAnimationFrame(advance.request);
  lastFrame = null;
  byId("play").textContent = "Play";
}

function play() {
  if (slider.value >= slider.max - 0.01) setTime(Number(slider.min));
  byId("play").textContent = "Pause";
  advance((lastFrame = performance.now()));
}

function choose(number) {
  pause();
  chosen = tours.filter((tour) => !number || tour.group.dataset.tour === number);
  for (const tour of tours) tour.group.classList.toggle("aside", !chosen.includes(tour));
  slider.min = Math.min(...chosen.map((tour) => tour.start));
  slider.max = Math.max(...chosen.map((tour) => tour.end));
  setTime(Number(slider.max));
  if (number) fit(chosen[0].group.getBBox(), 1.15);
  else fit();
}

byId("play").onclick = () => (lastFrame === null ? play() : pause());
byId("tour").onchange = (event) => choose(event.target.value);
slider.oninput = () => setTime(Number(slider.value));

// Printing, of the whole page or one driver's sheet

for (const button of document.querySelectorAll(".print")) {
  button.hidden = false;
  button.onclick = () => {
    const sheet = button.closest(".sheet");
    document.body.classList.toggle("one-sheet", Boolean(sheet));
    for (const each of document.querySelectorAll(".sheet")) each.classList.toggle("chosen", each === sheet);
    window.print();
  };
}
window.onafterprint = () => {
  document.body.classList.remove("one-sheet");
  show();
};

map.classList.add("live");
byId("zoom").hidden = byId("scale").hidden = false;
byId("player").hidden = !tours.length;
window.onresize = show;
if (tours.length) choose("");
else fit();

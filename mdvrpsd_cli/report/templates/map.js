// The map: zooming, dragging, placing its labels, and picking a route.
const MOST_STOP_LABELS = 160, DEEPEST = 200, DEEPEST_FOR_A_ROUTE = 20, GAP = 2, BADGE = 18;
const byId = (id) => document.getElementById(id);
const map = byId("map");
const { width, height } = map.viewBox.baseVal;
const labels = [...byId("labels").children].map((node) => ({
  node, x: +node.getAttribute("x"), y: +node.getAttribute("y"), size: node.getComputedTextLength(),
  isStop: node.classList.contains("stop-name"), isDepot: node.classList.contains("depot-name"),
}));
let view = { x: 0, y: 0, zoom: 1 };
let badges = []; // the numbers of the picked route's stops
let drag = null, dragged = false;

const pointOf = (place) => place.dataset.at.split(" ").map(Number);
const overlap = ([x, y, w, h], [a, b, c, d]) => x < a + c + GAP && a < x + w + GAP && y < b + d + GAP && b < y + h + GAP;

// A number sits on its stop, or beside it if another is there already. Return the boxes that they take, in pixels.
function placeBadges(k) {
  const taken = [], step = BADGE + GAP;
  const offsets = [[0, 0], [step, 0], [-step, 0], [0, step], [0, -step], [step, step], [-step, -step], [step, -step], [-step, step]];
  for (const { node, x, y } of badges) {
    const box = ([dx, dy]) => [x / k + dx - BADGE / 2, y / k + dy - BADGE / 2, BADGE - GAP, BADGE - GAP];
    const offset = offsets.find((tried) => !taken.some((other) => overlap(box(tried), other))) ?? offsets[0];
    taken.push(box(offset));
    node.setAttribute("transform", `translate(${x + offset[0] * k} ${y + offset[1] * k}) scale(${k})`);
  }
  return taken;
}

// Each label takes the first free corner, depots and the picked route first. One that has none waits for a closer look.
function placeLabels(k) {
  const inView = ({ x, y }) => x >= view.x && x <= view.x + width / view.zoom && y >= view.y && y <= view.y + height / view.zoom;
  const crowded = labels.filter((label) => label.isStop && inView(label)).length > MOST_STOP_LABELS;
  // Where stops are too many to name, they are dots that a route's number may cover.
  const isWanted = (label) => inView(label) && (!label.isStop || !crowded || label.isPicked);
  const marks = labels.filter(isWanted).map(({ x, y, isStop }) => (isStop ? [x / k - 3, y / k - 3, 6, 6] : [x / k - 5, y / k - 5, 10, 10]));
  const taken = [...placeBadges(k), ...marks];
  const comesFirst = (label) => label.isDepot || label.isPicked;
  for (const label of [...labels.filter(comesFirst), ...labels.filter((other) => !comesFirst(other))]) {
    const { node, size } = label, tall = label.isStop ? 15 : 18, away = label.isPicked ? 12 : 8;
    const box = ([dx, dy]) => [label.x / k + dx, label.y / k + dy - 0.8 * tall, size, tall];
    const corners = [[away, -5], [away, 16], [-away - size, -5], [-away - size, 16], [-size / 2, -4 - away], [-size / 2, 15 + away], [away + 2, 5], [-away - 2 - size, 5]];
    const corner = isWanted(label) && corners.find((offset) => !taken.some((other) => overlap(box(offset), other)));
    node.setAttribute("visibility", corner ? "visible" : "hidden");
    if (corner) {
      taken.push(box(corner));
      node.setAttribute("dx", corner[0] * k);
      node.setAttribute("dy", corner[1] * k);
    }
  }
}

function show(x, y, zoom) {
  zoom = Math.min(Math.max(zoom, 1), DEEPEST);
  const within = (value, size) => Math.min(Math.max(value, 0), size - size / zoom);
  view = { x: within(x, width), y: within(y, height), zoom };
  map.setAttribute("viewBox", `${view.x} ${view.y} ${width / zoom} ${height / zoom}`);
  const k = width / zoom / Math.max(map.clientWidth, 480);
  map.style.setProperty("--k", k);
  placeLabels(k);
}

const centre = (x, y, zoom) => show(x - width / zoom / 2, y - height / zoom / 2, zoom);

// The point at these shares of the picture stays where it is.
function zoomBy(factor, across = 0.5, down = 0.5) {
  const zoom = Math.min(Math.max(view.zoom * factor, 1), DEEPEST), shift = 1 / view.zoom - 1 / zoom;
  show(view.x + across * width * shift, view.y + down * height * shift, zoom);
}

// On a large map the way from the depot is left out of view, since the stops would shrink to a heap.
function zoomTo(route) {
  const stops = [...route.querySelectorAll(".stop")].map(pointOf), box = route.getBBox();
  const points = map.classList.contains("large") && stops.length > 1 ? stops : [[box.x, box.y], [box.x + box.width, box.y + box.height]];
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => [Math.min, Math.max].map((extreme) => extreme(...points.map((point) => point[axis]))));
  const zoom = 0.8 * Math.min(width / (right - left), height / (bottom - top));
  centre((left + right) / 2, (top + bottom) / 2, Math.min(Math.max(zoom, 1), DEEPEST_FOR_A_ROUTE));
}

function badgeFor(stop) {
  const [node, disc, text] = ["g", "circle", "text"].map((name) => document.createElementNS(map.namespaceURI, name));
  const [x, y] = pointOf(stop);
  disc.setAttribute("r", BADGE / 2);
  disc.style.fill = stop.closest(".trip").style.getPropertyValue("--trip");
  text.textContent = stop.dataset.number;
  node.append(disc, text);
  return { node, x, y };
}

function keyFor(trip) {
  const key = Object.assign(document.createElement("span"), { className: "key" });
  const swatch = Object.assign(document.createElement("span"), { className: "swatch-of" });
  swatch.style.background = trip.style.getPropertyValue("--trip");
  key.append(swatch, trip.dataset.label);
  return key;
}

// Number this route's stops, colour its trips, and fade all else. With null, no route is picked.
function pick(route) {
  map.querySelector(".found")?.classList.remove("found");
  route?.classList.add("found");
  map.classList.toggle("picking", Boolean(route));
  for (const label of labels) {
    label.isPicked = Boolean(route) && label.node.dataset.of === route.dataset.route;
    label.node.classList.toggle("picked", label.isPicked);
  }
  badges = [...(route?.querySelectorAll(".stop") ?? [])].map(badgeFor);
  byId("numbers").replaceChildren(...badges.map((badge) => badge.node));
  const trips = [...(route?.querySelectorAll(".trip") ?? [])];
  byId("trips").replaceChildren(...(trips.length > 1 ? trips.map(keyFor) : []));
  zoomBy(1);
}

byId("zoom-in").onclick = () => zoomBy(1.6);
byId("zoom-out").onclick = () => zoomBy(1 / 1.6);
map.addEventListener("wheel", (event) => {
  if (event.deltaY > 0 && view.zoom === 1) return; // the page scrolls on
  event.preventDefault();
  const box = map.getBoundingClientRect();
  zoomBy(event.deltaY < 0 ? 1.25 : 0.8, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
}, { passive: false });
map.onpointerdown = (event) => { drag = { ...view, left: event.clientX, top: event.clientY }; dragged = false; };
map.ondragstart = () => false;
addEventListener("pointerup", () => (drag = null));
addEventListener("pointermove", (event) => {
  if (!drag) return;
  const dx = event.clientX - drag.left, dy = event.clientY - drag.top, k = width / view.zoom / map.clientWidth;
  dragged ||= Math.hypot(dx, dy) > 4;
  if (dragged) show(drag.x - k * dx, drag.y - k * dy, view.zoom);
});
addEventListener("resize", () => zoomBy(1));
show(0, 0, 1);

"use strict";
(() => {
  const MOST_STOP_LABELS = 160, DEEPEST = 200, GAP = 2;
  const map = document.getElementById("map"), ring = map.querySelector(".ring");
  const byId = (id) => document.getElementById(id);
  const { width, height } = map.viewBox.baseVal;
  const labels = [...byId("labels").children].map((node) => ({
    node, x: +node.getAttribute("x"), y: +node.getAttribute("y"), size: node.getComputedTextLength(),
    isStop: node.classList.contains("stop-name"),
  }));
  const stops = [...map.querySelectorAll(".stop")];
  let view = { x: 0, y: 0, zoom: 1 };

  // Each label takes the first free corner, depots and routes first. One that has none waits for a closer look.
  function placeLabels(k) {
    const inView = ({ x, y }) => x >= view.x && x <= view.x + width / view.zoom && y >= view.y && y <= view.y + height / view.zoom;
    const crowded = labels.filter((label) => label.isStop && inView(label)).length > MOST_STOP_LABELS;
    // Where stops are too many to name, they are dots that a route's number may cover.
    const marks = labels.filter((label) => inView(label) && (!label.isStop || !crowded));
    const taken = marks.map(({ x, y, isStop }) => (isStop ? [x / k - 3, y / k - 3, 6, 6] : [x / k - 5, y / k - 5, 10, 10]));
    const isFree = ([x, y, w, h]) => !taken.some(([a, b, c, d]) => x < a + c + GAP && a < x + w + GAP && y < b + d + GAP && b < y + h + GAP);
    for (const label of labels) {
      const { node, size } = label, tall = label.isStop ? 15 : 18;
      const box = ([dx, dy]) => [label.x / k + dx, label.y / k + dy - 0.8 * tall, size, tall];
      const corners = [[8, -5], [8, 16], [-8 - size, -5], [-8 - size, 16], [-size / 2, -12], [-size / 2, 23], [10, 5], [-10 - size, 5]];
      const corner = inView(label) && !(label.isStop && crowded) && corners.find((offset) => isFree(box(offset)));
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
    const k = width / zoom / Math.max(map.clientWidth, 600);
    map.style.setProperty("--k", k);
    placeLabels(k);
  }

  const centre = (x, y, zoom) => show(x - width / zoom / 2, y - height / zoom / 2, zoom);

  // The point at these shares of the picture stays where it is.
  function zoomBy(factor, across = 0.5, down = 0.5) {
    const zoom = Math.min(Math.max(view.zoom * factor, 1), DEEPEST), shift = 1 / view.zoom - 1 / zoom;
    show(view.x + across * width * shift, view.y + down * height * shift, zoom);
  }

  function mark(route) {
    route.classList.add("found");
    document.querySelector(`.lane[data-find="route ${route.dataset.route}"]`)?.classList.add("found");
  }

  function search(text, turn) {
    const wanted = text.trim().toLowerCase(), number = /^(?:route|r)\s*(\d+)$/.exec(wanted);
    document.querySelectorAll(".found").forEach((node) => node.classList.remove("found"));
    ring.setAttribute("visibility", "hidden");
    const exact = stops.filter((stop) => stop.dataset.id.toLowerCase() === wanted);
    const route = number && !exact.length && map.querySelector(`[data-route="${+number[1]}"]`);
    const matches = exact.length ? exact : stops.filter((stop) => stop.textContent.toLowerCase().includes(wanted));
    if (route) {
      const box = route.getBBox();
      mark(route);
      centre(box.x + box.width / 2, box.y + box.height / 2, Math.min(Math.max(0.8 * Math.min(width / box.width, height / box.height), 1), 20));
      return route.firstElementChild.textContent;
    }
    if (!wanted || !matches.length) return wanted && "Nothing matches.";
    const stop = matches[turn % matches.length], owner = stop.closest(".route");
    const [x, y] = ["cx", "cy"].map((name) => +stop.getAttribute(name));
    Object.entries({ cx: x, cy: y, visibility: "visible" }).forEach((pair) => ring.setAttribute(...pair));
    if (owner) mark(owner);
    centre(x, y, Math.max(view.zoom, Math.sqrt(stops.length / 40), 1.5));
    const more = matches.length > 1 ? ` (${(turn % matches.length) + 1} of ${matches.length}; Enter for the next)` : "";
    return `${stop.textContent.trim()}: ${owner ? `route ${owner.dataset.route}` : "left out"}${more}`;
  }

  let turn = 0, drag = null, dragged = false;
  const find = () => (byId("found").textContent = search(byId("search").value, turn));
  byId("search").oninput = () => { turn = 0; find(); };
  byId("search").onkeydown = (event) => { if (event.key === "Enter") { turn += 1; find(); } };
  byId("timeline")?.addEventListener("click", (event) => {
    const wanted = event.target.closest("[data-find]")?.dataset.find;
    if (!wanted) return;
    byId("search").value = wanted;
    turn = 0;
    find();
    map.scrollIntoView({ block: "nearest" });
  });
  byId("zoom-in").onclick = () => zoomBy(1.6);
  byId("zoom-out").onclick = () => zoomBy(1 / 1.6);
  byId("zoom-reset").onclick = () => { byId("search").value = ""; find(); show(0, 0, 1); };
  map.addEventListener("wheel", (event) => {
    if (event.deltaY > 0 && view.zoom === 1) return; // the page scrolls on
    event.preventDefault();
    const box = map.getBoundingClientRect();
    zoomBy(event.deltaY < 0 ? 1.25 : 0.8, (event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  }, { passive: false });
  map.onpointerdown = (event) => { drag = { ...view, left: event.clientX, top: event.clientY }; dragged = false; };
  map.ondragstart = () => false;
  map.onclick = () => !dragged;
  addEventListener("pointerup", () => (drag = null));
  addEventListener("pointermove", (event) => {
    if (!drag) return;
    const dx = event.clientX - drag.left, dy = event.clientY - drag.top, k = width / view.zoom / map.clientWidth;
    dragged ||= Math.hypot(dx, dy) > 4;
    if (dragged) show(drag.x - k * dx, drag.y - k * dy, view.zoom);
  });
  addEventListener("resize", () => zoomBy(1));
  show(0, 0, 1);
})();

// Finding a stop, a depot or a route: on the map, in the timeline, in the tables and on its sheet.
// Unicode does not count the strokes of these letters as accents.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };
const plain = (text) => text.trim().toLowerCase().normalize("NFKD").replace(/\p{Mn}/gu, "").replace(/[ßæœøłđðþı]/g, (letter) => PLAIN_LETTERS[letter]);
const places = [...map.querySelectorAll("[data-id]")].map((node) => ({ node, id: plain(node.dataset.id), text: plain(node.textContent) }));
const ring = map.querySelector(".ring");
let turn = 0, matchCount = 0;

// Highlight a row, and bring it into view within its own box. The page stays at the map.
function reveal(row) {
  if (!row) return;
  row.classList.add("sought");
  const box = row.closest(".scroll");
  if (box) box.scrollTop += row.getBoundingClientRect().top - box.getBoundingClientRect().top - box.clientHeight / 2;
}

function offerLink(target, text) {
  byId("to-row").hidden = !target;
  if (target) Object.assign(byId("to-row"), { href: `#${target.id}`, textContent: text });
}

function clearAnswer() {
  document.querySelectorAll(".sought").forEach((row) => row.classList.remove("sought"));
  ring.setAttribute("visibility", "hidden");
  offerLink(null);
}

function answerWithRoute(route) {
  const number = route.dataset.route;
  pick(route);
  reveal(document.querySelector(`.lane[data-find="route ${number}"]`));
  reveal(document.querySelector(`#routes-table tr[data-route="${number}"]`));
  offerLink(byId(`sheet-${number}`), "Go to its sheet");
  return route.firstElementChild.textContent;
}

function answerWithPlace(place) {
  const { id, number, remark } = place.dataset, route = place.closest(".route");
  const [x, y] = pointOf(place);
  Object.entries({ cx: x, cy: y, visibility: "visible" }).forEach((pair) => ring.setAttribute(...pair));
  if (route) answerWithRoute(route);
  else pick(null);
  const row = route ? byId(`stop-${route.dataset.route}-${number}`) : [...document.querySelectorAll("[data-place]")].find((other) => other.dataset.place === id);
  reveal(row);
  offerLink(row, row?.matches("tr") ? "Go to its row" : "Go to its sheet");
  return `${place.textContent.trim()}: ${remark}`;
}

function search(text) {
  const wanted = plain(text), number = /^(?:route|r)\s*(\d+)$/.exec(wanted)?.[1];
  // Of ids that differ only by an accent or by case, the one that was typed comes first.
  const exact = places.filter((place) => place.id === wanted).sort((a, b) => (b.node.dataset.id === text) - (a.node.dataset.id === text));
  const matches = exact.length ? exact : places.filter((place) => wanted && place.text.includes(wanted));
  const route = number && !exact.length && map.querySelector(`[data-route="${+number}"]`);
  matchCount = route ? 1 : matches.length;
  clearAnswer();
  if (route) {
    zoomTo(route);
    return answerWithRoute(route);
  }
  if (!matches.length) {
    pick(null);
    return wanted && "Nothing matches.";
  }
  const place = matches[turn % matches.length].node;
  centre(...pointOf(place), Math.max(view.zoom, Math.sqrt(places.length / 40), 1.5));
  const count = matches.length > 1 ? ` (${(turn % matches.length) + 1} of ${matches.length}; Enter for the next)` : "";
  return answerWithPlace(place) + count;
}

function searchFor(text) {
  byId("search").value = text;
  turn = 0;
  byId("found").textContent = search(text);
}

byId("search").oninput = (event) => searchFor(event.target.value);
byId("search").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  if (matchCount === 1 && !byId("to-row").hidden) return byId("to-row").click();
  turn += 1;
  byId("found").textContent = search(event.target.value);
};
byId("zoom-reset").onclick = () => { searchFor(""); show(0, 0, 1); };
byId("timeline")?.addEventListener("click", (event) => {
  const wanted = event.target.closest("[data-find]")?.dataset.find;
  if (!wanted) return;
  searchFor(wanted);
  map.scrollIntoView({ block: "nearest" });
});
// A click picks a route, and a second one follows its link to the sheet.
map.onclick = (event) => {
  if (dragged) return false;
  const place = event.target.closest("[data-id]"), route = event.target.closest(".route");
  if (!place && route?.classList.contains("found")) return true;
  searchFor("");
  if (place || route) byId("found").textContent = place ? answerWithPlace(place) : answerWithRoute(route);
  return false;
};

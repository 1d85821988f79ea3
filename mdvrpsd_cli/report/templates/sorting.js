// A click on a heading sorts the routes' table by that column, and a second click reverses it.
const routesTable = byId("routes-table");
const collator = new Intl.Collator("en", { numeric: true });
for (const heading of routesTable.querySelectorAll("th")) {
  heading.onclick = () => {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    const compare = heading.classList.contains("number") ? (a, b) => a - b : collator.compare;
    const cellOf = (row) => row.cells[heading.cellIndex].textContent;
    const body = routesTable.tBodies[0];
    body.append(...[...body.rows].sort((a, b) => sign * compare(cellOf(a), cellOf(b))));
    routesTable.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
  };
}

// Sorting by any column, and finding a row by its name.

function sortBy(heading) {
  const numeric = heading.matches(".number");
  const current = heading.getAttribute("aria-sort");
  const descending = current ? current === "ascending" : numeric;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");

  const body = heading.closest("table").tBodies[0];
  const sign = descending ? -1 : 1;
  const compare = (a, b) => {
    if (!numeric) return sign * a.textContent.localeCompare(b.textContent, "en", { numeric: true });
    const [x, y] = [Number(a.dataset.order), Number(b.dataset.order)];
    // Cells with no value go last, either way.
    return Number.isNaN(x) - Number.isNaN(y) || sign * (x - y) || 0;
  };
  body.append(...[...body.rows].sort((a, b) => compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex])));
}

for (const heading of document.querySelectorAll("th")) heading.addEventListener("click", () => sortBy(heading));

for (const box of document.querySelectorAll("input[type=search]")) {
  box.addEventListener("input", () => {
    const wanted = box.value.trim().toLowerCase();
    for (const row of box.parentElement.querySelector("tbody").rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
  });
}

// Sorting and searching the tables. The page is complete without it.
const SEARCH_FROM_ROWS = 10;
const byText = new Intl.Collator("en", { numeric: true }).compare;

// On a signed log scale, since a p-value may be too small for a float.
function rank(text) {
  const parts = /^[^\w-]*(-?\d+\.?\d*)(?:e([-+]\d+))?/.exec(text.replaceAll(",", ""));
  if (!parts || +parts[1] === 0) return 0;
  return Math.sign(parts[1]) * (1e6 + Math.log10(Math.abs(parts[1])) + Number(parts[2] ?? 0));
}

function sortBy(header) {
  const table = header.closest("table");
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isNumber = header.matches(".number, .bar");
  const text = (row) => row.cells[header.cellIndex].textContent.trim();
  const rows = [...table.tBodies[0].rows].sort((first, second) => {
    const [a, b] = [text(first), text(second)];
    return (a === "–") - (b === "–") || sign * ((isNumber && rank(a) - rank(b)) || byText(a, b));
  });
  table.tBodies[0].append(...rows);
}

function addSearch(frame, rows) {
  const bar = Object.assign(document.createElement("p"), { className: "search" });
  const input = Object.assign(document.createElement("input"), { type: "search" });
  const count = document.createElement("output");
  input.placeholder = input.ariaLabel = "Search this table";
  input.addEventListener("input", () => {
    const wanted = input.value.toLowerCase().split(/\s+/);
    for (const row of rows) {
      row.hidden = !wanted.every((word) => row.textContent.toLowerCase().includes(word));
    }
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  });
  count.value = `${rows.length} rows`;
  bar.append(input, count);
  frame.before(bar);
}

for (const frame of document.querySelectorAll(".sortable")) {
  for (const header of frame.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    button.addEventListener("click", () => sortBy(header));
    header.append(button);
  }
  const rows = [...frame.querySelectorAll("tbody tr")];
  if (rows.length >= SEARCH_FROM_ROWS) addSearch(frame, rows);
}

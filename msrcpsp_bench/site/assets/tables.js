// Makes tables fit the screen, sorts them by a click on a heading, and filters the long ones.
// Without this script a table is whole, and scrolls sideways where it is too wide.
"use strict";

const FIRST_ROWS = innerWidth > 600 ? 25 : 10;
const collator = new Intl.Collator("en", { numeric: true });
const boxes = [...document.querySelectorAll(".table")];
const rowsOf = (box) => [...box.querySelector("tbody").rows];

// A table that is too wide gets less padding. If that is not enough, each row becomes a block
// whose cells carry their headings, so that no column is cut off.
function fit(box) {
  const tooWide = () => box.scrollWidth > box.clientWidth;
  box.classList.remove("tight", "stacked");
  box.classList.add("fitted");
  if (!tooWide()) return;
  box.classList.add("tight");
  if (!tooWide()) return;
  const headings = [...box.querySelectorAll("th")].map((cell) => cell.textContent);
  for (const row of rowsOf(box).filter((row) => !row.hidden)) {
    for (const cell of row.cells) {
      cell.dataset.heading = headings[cell.cellIndex];
      cell.classList.toggle("blank", ["", "–"].includes(cell.textContent));
    }
  }
  box.classList.replace("tight", "stacked");
}

// Cells without a number stay last.
function sortBy(heading) {
  const box = heading.closest(".table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const cells = rowsOf(box).map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, value: cell.dataset.value, text: cell.textContent };
  });
  cells.sort((a, b) => {
    if (a.value !== undefined && b.value !== undefined) return sign * (a.value - b.value);
    if (a.value !== b.value) return a.value === undefined ? 1 : -1;
    return sign * collator.compare(a.text, b.text);
  });
  const body = box.querySelector("tbody");
  body.replaceChildren();
  body.append(...cells.map((cell) => cell.row));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  box.dispatchEvent(new Event("sorted"));
}

function addFilter(box) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const words = "Filter by name";
  const input = make("input", { type: "search", placeholder: words, ariaLabel: words });
  const count = make("output");
  const more = make("button", { type: "button", className: "more", textContent: "Show more" });
  let limit = FIRST_ROWS;

  function show() {
    const wanted = input.value.trim().toLowerCase();
    let found = 0;
    for (const row of rowsOf(box)) {
      const texts = wanted ? [...row.querySelectorAll(".text")] : null;
      const named = !texts || texts.some((cell) => cell.textContent.toLowerCase().includes(wanted));
      const hidden = !named || ++found > limit;
      if (row.hidden !== hidden) row.hidden = hidden;
    }
    count.value = `${Math.min(found, limit).toLocaleString("en")} of ${found.toLocaleString("en")}`;
    more.hidden = found <= limit;
    box.classList.add("filtered");
    fit(box);
  }

  input.addEventListener("input", show);
  box.addEventListener("sorted", show);
  more.addEventListener("click", () => {
    limit *= 4;
    show();
  });
  const bar = make("div", { className: "filter" });
  bar.append(input, count);
  box.before(bar);
  box.after(more);
  show();
}

for (const box of boxes) (box.classList.contains("long") ? addFilter : fit)(box);

let width = innerWidth;
addEventListener("resize", () => {
  // A phone's address bar changes the height at every scroll.
  if (innerWidth !== width) boxes.forEach(fit);
  width = innerWidth;
});
document.addEventListener("toggle", (e) => e.target.querySelectorAll(".table").forEach(fit), true);
document.addEventListener("click", (event) => {
  const heading = event.target.closest("thead th");
  if (!heading) return;
  sortBy(heading);
  fit(heading.closest(".table"));
});

"use strict";
const dialog = document.querySelector("dialog");
const map = document.getElementById("map");

document.addEventListener("click", ({ target }) => {
  if (target.dataset.opens) {
    const mistakes = document.getElementById(target.dataset.opens).content;
    document.getElementById("mistakes").replaceChildren(mistakes.cloneNode(true));
    dialog.showModal();
    dialog.scrollTop = 0;
  } else if (target.matches(".sortable button")) {
    sortBy(target.parentElement);
  }
});

document.addEventListener("change", ({ target }) => {
  for (const cell of map.querySelectorAll("[data-count]")) cell.textContent = cell.dataset[target.value];
});

function sortBy(heading) {
  const column = heading.cellIndex, body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = row => row.cells[column].textContent;
  const number = row => parseFloat(text(row).replaceAll(",", ""));
  // "n/a" goes last in either direction.
  const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b));
  const byText = (a, b) => sign * text(a).localeCompare(text(b));
  body.append(...[...body.rows].sort(column ? byNumber : byText));
}

// The map is one stop for the Tab key. Left and right go through its shaded cells in reading
// order, and up and down column by column, so that every cell can be reached.
const across = map ? [...map.querySelectorAll("button")] : [];
const down = [...across].sort((a, b) => a.parentElement.cellIndex - b.parentElement.cellIndex);
const moves = {
  ArrowLeft: [across, -1], ArrowRight: [across, 1], ArrowUp: [down, -1], ArrowDown: [down, 1],
};
if (across.length) {
  across[0].tabIndex = 0;
  map.addEventListener("focusin", ({ target }) => {
    for (const cell of across) cell.tabIndex = cell === target ? 0 : -1;
  });
  map.addEventListener("keydown", event => {
    if (!(event.key in moves) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [cells, step] = moves[event.key], next = cells[cells.indexOf(event.target) + step];
    // The headings stay in view, so a cell must not come to rest under them.
    const corner = map.rows[0].cells[0].getBoundingClientRect();
    map.parentElement.style.scrollPadding = `${corner.height}px 0 0 ${corner.width}px`;
    next?.focus({ preventScroll: true });
    next?.scrollIntoView({ block: "nearest", inline: "nearest" });
  });
}

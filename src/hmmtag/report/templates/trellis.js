"use strict";
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const settings = document.querySelector("main").dataset, direction = Number(settings.direction);
const cells = all(".cell"), sums = all("template.sum");
// In the order that the algorithm fills them.
const columns = direction > 0 ? all(".column") : all(".column").reverse();
const last = columns.length - 1;
let step = last, current = null;

function show(cell) {
  all(".shown").forEach((element) => element.classList.remove("shown"));
  const column = cell.closest(".column"), place = all(".cell", column).indexOf(cell);
  for (const element of [cell, ...all(`.edge[data-cell="${place}"]`, column)])
    element.classList.add("shown");
  current?.setAttribute("tabindex", -1);
  cell.setAttribute("tabindex", 0);
  current = cell;
  const panel = byId("arithmetic");
  panel.replaceChildren(sums[cells.indexOf(cell)].content.cloneNode(true));
  const chosen = panel.querySelector(".chosen");
  panel.scrollTop = chosen ? chosen.offsetTop + chosen.offsetHeight - panel.clientHeight + 4 : 0;
}

function moveTo(cell) {
  const hadFocus = cells.includes(document.activeElement);
  show(cell);
  if (hadFocus) cell.focus({ preventScroll: true });
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// Fill the trellis as far as a step, and return the cell to show.
function fillTo(wanted) {
  step = Math.max(0, Math.min(last, wanted));
  columns.forEach((column, index) => column.classList.toggle("ahead", index > step));
  byId("trellis").classList.toggle("unfinished", step < last);
  for (const id of ["first", "previous"]) byId(id).setAttribute("aria-disabled", step === 0);
  for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", step === last);
  byId("place").textContent = `Step ${step} of ${last}`;
  return bestOf(columns[step]);
}

function bestOf(column) {
  return column?.querySelector(".cell.best") ?? column?.querySelector(".cell") ?? cells.at(-1);
}
const ofWord = (position) => bestOf(columns.find((each) => each.dataset.position === position));

const goTo = (wanted) => moveTo(fillTo(wanted));
function moveWithin(offset) {
  const top = (cell) => cell.getBoundingClientRect().top;
  const beside = all(".cell", current.closest(".column")).sort((a, b) => top(a) - top(b));
  moveTo(beside[beside.indexOf(current) + offset] ?? current);
}

byId("first").onclick = () => goTo(0);
byId("previous").onclick = () => goTo(step - 1);
byId("next").onclick = () => goTo(step + 1);
byId("last").onclick = () => goTo(last);
for (const word of all(".word"))
  word.onclick = () => {
    fillTo(last);
    moveTo(ofWord(word.dataset.position));
  };
for (const cell of cells)
  for (const event of ["mousemove", "focus"])
    cell.addEventListener(event, () => cell === current || show(cell));

const keys = {
  ArrowRight: () => goTo(step + direction),
  ArrowLeft: () => goTo(step - direction),
  ArrowDown: () => moveWithin(1),
  ArrowUp: () => moveWithin(-1),
  Home: () => goTo(0),
  End: () => goTo(last),
};
document.addEventListener("keydown", (event) => {
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  // Once the reader has scrolled on to the tables, the keys scroll as usual.
  const away = byId("trellis").getBoundingClientRect().bottom < 0;
  const scrolls = ["ArrowUp", "ArrowDown"].includes(event.key) && !cells.includes(event.target);
  if (!(event.key in keys) || modified || away || scrolls) return;
  event.preventDefault();
  keys[event.key]();
});
const ending = fillTo(last);
show(settings.opening ? ofWord(settings.opening) : ending);

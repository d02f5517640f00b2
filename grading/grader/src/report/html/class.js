// Draws the class's page from its data. Students' text only ever becomes text nodes.
"use strict";

/**
 * @typedef {[verdict: number, steps: number | null, feedback: number[]]} Cell Numbers index `texts`.
 * @typedef {{name: string, score: number | null, steps: number, notes: string[], isolation: string[], cells: Cell[]}} Student
 * @typedef {{name: string, group: string, points: number, hidden: boolean, steps: number | null, doubt: string | null}} Case
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {{maxScore: number, cases: Case[], students: Student[], texts: string[]}} */
const { maxScore, cases, students, texts } = JSON.parse(byId("data").textContent ?? "");
const map = /** @type {HTMLTableElement} */ (byId("map"));
const FIRST_CASE_COLUMN = 2;

/** What the map shows now, and the chosen cell's place in it. */
const view = { students, columns: cases.map((_, index) => index), row: 0, column: -1 };

/** @type {Record<string, (a: Student, b: Student) => number>} */
const ORDERS = {
  best: (a, b) => (b.score ?? -1) - (a.score ?? -1),
  worst: (a, b) => ORDERS.best(b, a),
  name: (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }),
  steps: (a, b) => ORDERS.best(a, b) || a.steps - b.steps,
};

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {Cell} cell */
const verdictOf = (cell) => texts[cell[0]];
/** @param {number} number */
const rounded = (number) => String(Math.round(number * 100) / 100);

/** @param {string} verdict */
function swatch(verdict) {
  const element = make("i", "swatch");
  element.dataset.verdict = verdict;
  return element;
}

function drawSummary() {
  const scores = students.flatMap((student) => student.score ?? []).sort((a, b) => a - b);
  const parts = [`${students.length} submissions`, `${cases.length} cases`, `${maxScore} points`];
  if (scores.length > 0) {
    const mean = scores.reduce((sum, score) => sum + score) / scores.length;
    const median = (scores[(scores.length - 1) >> 1] + scores[scores.length >> 1]) / 2;
    parts.push(`mean ${rounded(mean)}`, `median ${rounded(median)}`);
  }
  if (scores.length < students.length) parts.push(`${students.length - scores.length} without a mark`);
  byId("summary").textContent = parts.join(" · ");
  for (const { name, doubt } of cases.filter((it) => it.doubt)) {
    byId("doubts").append(make("p", "warning", `Case ${name} may be wrong, since our own compiler gets: ${doubt}`));
  }

  const counts = new Array(11).fill(0);
  for (const score of scores) counts[Math.floor((10 * score) / (maxScore || 1) + 1e-9)] += 1;
  counts.forEach((count, tenth) => {
    const bar = make("div", "bar");
    bar.style.height = `${(130 * count) / Math.max(1, ...counts)}px`;
    const label = tenth === 10 ? "100%" : `${10 * tenth}–${10 * tenth + 9}`;
    byId("distribution").append(make("div", "", count ? String(count) : "", bar, make("span", "quiet", label)));
  });
}

function drawHardest() {
  const failures = cases.map(({ name }, index) => ({
    name,
    count: students.filter((student) => verdictOf(student.cells[index]) !== "accepted").length,
  }));
  const hardest = failures.filter((it) => it.count > 0).sort((a, b) => b.count - a.count);
  for (const { name, count } of hardest.slice(0, 8)) {
    const [button, bar] = [make("button", "", name), make("div", "bar")];
    bar.style.width = `${(100 * count) / students.length}%`;
    button.onclick = () => {
      control("case-filter").value = name;
      drawMap();
    };
    byId("hardest").append(button, make("div", "", bar), make("span", "number", `${count} fail`));
  }
  if (hardest.length === 0) byId("hardest").append("Everybody passes every case.");
}

function drawLegend() {
  const verdicts = new Set(students.flatMap((student) => student.cells.map(verdictOf)));
  for (const verdict of [...verdicts].sort()) {
    byId("legend").append(make("span", "", swatch(verdict), verdict));
    byId("verdict-filter").append(new Option(verdict));
  }
}

function drawMap() {
  /** @param {string} name @param {string} filter */
  const matches = (name, filter) => name.toLowerCase().includes(control(filter).value.trim().toLowerCase());
  const verdict = control("verdict-filter").value;
  view.columns = cases.flatMap(({ name }, index) => (matches(name, "case-filter") ? index : []));
  view.students = students
    .filter((student) => matches(student.name, "student-filter"))
    .filter((student) => !verdict || view.columns.some((index) => verdictOf(student.cells[index]) === verdict))
    .sort(ORDERS[control("order").value]);
  byId("shown").textContent = `${view.students.length} of ${students.length} students, ${view.columns.length} of ${cases.length} cases`;

  const header = make("tr", "", make("th", "", "Student"), make("th", "", "Score"));
  view.columns.forEach((index, at) => {
    const { group } = cases[index];
    if (at > 0 && cases[view.columns[at - 1]].group === group) {
      /** @type {HTMLTableCellElement} */ (header.lastChild).colSpan += 1;
    } else {
      header.append(Object.assign(make("th", "", group), { colSpan: 1, title: group }));
    }
  });
  const rows = view.students.map((student) => {
    const cells = view.columns.map((index) => {
      const cell = make("td");
      cell.dataset.verdict = verdictOf(student.cells[index]);
      return cell;
    });
    return make("tr", "", make("th", "", student.name), make("td", "number", String(student.score ?? "–")), ...cells);
  });
  map.replaceChildren(make("thead", "", header), make("tbody", "", ...rows));
}

/** @param {Student} student @param {number} index */
function describeCase(student, index) {
  const [{ name, points, hidden, steps }, cell] = [cases[index], student.cells[index]];
  const facts = [`worth ${points}`];
  if (hidden) facts.push("hidden");
  if (cell[1] !== null) facts.push(`${cell[1]} steps` + (steps === null ? "" : ` (ours ${steps})`));
  const lines = cell[2].map((number) => texts[number]);
  const marked = lines.map((line) => make("div", line.startsWith("- ") ? "removed" : line.startsWith("+ ") ? "added" : "", line));
  return [make("div", "", swatch(verdictOf(cell)), name, make("span", "quiet", ` · ${facts.join(" · ")}`)), make("pre", "", ...marked)];
}

/**
 * Shows one case of a student, or with no case in that column all their failures.
 * @param {number} row
 * @param {number} column
 */
function choose(row, column) {
  const student = view.students[row];
  if (!student || column >= view.columns.length) return;
  Object.assign(view, { row, column: Math.max(column, -1) });
  const cell = map.tBodies[0].rows[row].cells[column < 0 ? 0 : column + FIRST_CASE_COLUMN];
  map.querySelector(".chosen")?.classList.remove("chosen");
  cell.classList.add("chosen");
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  const failed = view.columns.filter((index) => verdictOf(student.cells[index]) !== "accepted");
  byId("detail").replaceChildren(
    make("h3", "", `${student.name}: ${student.score ?? "no mark"} of ${maxScore}`),
    ...student.notes.map((note) => make("p", "warning", note)),
    ...(column < 0 ? failed : [view.columns[column]]).flatMap((index) => describeCase(student, index)),
    make("p", "quiet", `${student.steps} steps in passed cases. Isolation: ${student.isolation.join(", ") || "nothing ran"}.`),
  );
}

/**
 * The cell of the map's body that an event is about, with its place in the view.
 * @param {Event} event
 */
function placeOf(event) {
  const cell = /** @type {HTMLElement} */ (event.target).closest("tbody td, tbody th");
  if (!(cell instanceof HTMLTableCellElement)) return null;
  const row = /** @type {HTMLTableRowElement} */ (cell.parentElement).sectionRowIndex;
  return { cell, row, column: cell.cellIndex - FIRST_CASE_COLUMN };
}

map.addEventListener("click", (event) => {
  const place = placeOf(event);
  if (place) choose(place.row, place.column);
});
map.addEventListener("mouseover", (event) => {
  const place = placeOf(event);
  if (place && place.column >= 0) place.cell.title = `${cases[view.columns[place.column]].name}: ${place.cell.dataset.verdict}`;
});
byId("scroller").addEventListener("keydown", (event) => {
  /** @type {Record<string, [number, number] | undefined>} */
  const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const move = moves[event.key];
  if (!move) return;
  event.preventDefault();
  choose(view.row + move[0], view.column + move[1]);
});
for (const id of ["student-filter", "case-filter", "verdict-filter", "order"]) byId(id).oninput = drawMap;

drawSummary();
drawHardest();
drawLegend();
drawMap();

// Draws the class's page from its data. Students' text only ever becomes text nodes.
"use strict";

/**
 * @typedef {[verdict: number, steps: number | null, feedback: number[], score: number | null]} Cell Numbers index `texts`.
 * @typedef {{name: string, rows: [label: string, value: string][]}} Account
 * @typedef {{name: string, score: number | null, earned: number | null, groups: (number | null)[], accounts: Account[],
 *   steps: number, notes: string[], isolation: string[], cells: Cell[]}} Student
 * @typedef {{name: string, group: string, points: number, hidden: boolean, steps: number | null, doubt: string | null,
 *   excerpts: [heading: string, text: string][]}} Case
 * @typedef {{file: string, first_line: number, last_line: number, text: string}} Quote
 * @typedef {{names: string[], assignment: string, summary: string, bytecode: string[], wrong: string[], passages: Quote[][]}} Lookalike
 * @typedef {{title: string, value: (student: Student) => number | null | undefined}} Total A column of numbers.
 */

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
const control = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @type {{maxScore: number, hasTerms: boolean, groups: {name: string, points: number}[], cases: Case[], students: Student[],
 *   lookalikes: Lookalike[], signs: Record<string, string>, texts: string[]}}
 */
const { maxScore, hasTerms, groups, cases, students, lookalikes, signs, texts } = JSON.parse(byId("data").textContent ?? "");
const map = /** @type {HTMLTableElement} */ (byId("map"));
/** Rows are drawn about this many cells at a time, as they are scrolled to, so that a large class opens at once. */
const CELLS_AT_A_TIME = 6000;

/** What the map shows now, and the chosen cell's place in it. */
const view = { students, columns: cases.map((_, index) => index), row: 0, column: -1 };
const ranks = rankBySteps();
const totals = totalColumns();

/** @type {Record<string, (a: Student, b: Student) => number>} */
const ORDERS = {
  best: (a, b) => (b.score ?? -1) - (a.score ?? -1),
  worst: (a, b) => ORDERS.best(b, a),
  name: (a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }),
  steps: (a, b) => (ranks.get(a) ?? students.length + 1) - (ranks.get(b) ?? students.length + 1),
};

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {Cell} cell */
function verdictOf(cell) {
  return texts[cell[0]];
}

/** Steps can be compared only over the same cases, so whoever passed more of those that count steps comes first. */
function rankBySteps() {
  const entries = students.map((student) => ({
    student,
    passed: student.cells.filter((cell) => cell[1] !== null && verdictOf(cell) === "accepted").length,
  }));
  const ranked = entries.filter(({ passed }) => passed > 0).sort((a, b) => b.passed - a.passed || a.student.steps - b.student.steps);
  /** @type {Map<Student, number>} */
  const ranks = new Map();
  let rank = 0;
  for (const [place, { student, passed }] of ranked.entries()) {
    const before = ranked[place - 1];
    if (!before || before.passed !== passed || before.student.steps !== student.steps) rank = place + 1;
    ranks.set(student, rank);
  }
  return ranks;
}

function totalColumns() {
  /** @type {Total[]} */
  const columns = [{ title: `Score / ${maxScore}`, value: (student) => student.score }];
  if (hasTerms) columns.push({ title: "Earned", value: (student) => student.earned });
  for (const [index, { name, points }] of groups.length > 1 ? groups.entries() : []) {
    columns.push({ title: `${name} / ${points}`, value: (student) => student.groups[index] });
  }
  if (ranks.size > 0) {
    columns.push({ title: "Steps", value: (student) => student.steps || null });
    columns.push({ title: "Rank by steps", value: (student) => ranks.get(student) });
  }
  return columns;
}

/** @param {number} number */
const rounded = (number) => String(Math.round(number * 100) / 100);

/** @param {string} verdict */
function swatch(verdict) {
  const element = make("i", "swatch", signs[verdict]);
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
  for (const score of scores) counts[Math.min(10, Math.floor((10 * score) / (maxScore || 1) + 1e-9))] += 1;
  for (const [tenth, count] of counts.entries()) {
    const bar = make("div", "bar");
    bar.style.height = `${(130 * count) / Math.max(1, ...counts)}px`;
    const label = tenth === 10 ? "100%" : `${10 * tenth}–${10 * tenth + 9}`;
    byId("distribution").append(make("div", "", count ? String(count) : "", bar, make("span", "muted", label)));
  }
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

function drawRanking() {
  byId("ranking-section").hidden = ranks.size === 0;
  for (const [student, rank] of [...ranks].slice(0, 8)) {
    const button = make("button", "", student.name);
    button.onclick = () => {
      control("student-filter").value = student.name;
      drawMap();
      choose(view.students.indexOf(student), -1);
    };
    byId("ranking").append(make("span", "number", `${rank}.`), button, make("span", "number", student.steps.toLocaleString("en")));
  }
  const ours = cases.reduce((sum, { steps }) => sum + (steps ?? 0), 0);
  if (ours > 0) byId("ranking").append(make("span"), make("span", "muted", "our compiler"), make("span", "number muted", ours.toLocaleString("en")));
}

function drawLegend() {
  for (const verdict of Object.keys(signs)) {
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

  map.replaceChildren(make("thead", "", ...headings()), make("tbody"));
  drawRowsUpTo(0);
}

/** One row that names the groups, and one that names every column. */
function headings() {
  const groupRow = make("tr", "", Object.assign(make("th"), { colSpan: 1 + totals.length }));
  const titleRow = make("tr", "titles", make("th", "", "Student"));
  for (const { title } of totals) titleRow.append(make("th", "total", make("span", "", title)));
  for (const [at, index] of view.columns.entries()) {
    const { name, group } = cases[index];
    if (at > 0 && cases[view.columns[at - 1]].group === group) {
      /** @type {HTMLTableCellElement} */ (groupRow.lastChild).colSpan += 1;
    } else {
      groupRow.append(Object.assign(make("th", "group", group), { title: group }));
    }
    const label = name.startsWith(`${group}/`) ? name.slice(group.length + 1) : name;
    titleRow.append(Object.assign(make("th", "case", make("span", "", label)), { title: name }));
  }
  return [groupRow, titleRow];
}

/**
 * Makes sure that a row is drawn, with a batch after it.
 * @param {number} row
 */
function drawRowsUpTo(row) {
  const body = map.tBodies[0];
  if (row < body.rows.length) return;
  const batch = Math.max(60, Math.ceil(CELLS_AT_A_TIME / (view.columns.length + totals.length)));
  for (const student of view.students.slice(body.rows.length, row + batch)) {
    const line = make("tr", "", make("th", "", student.name));
    for (const { value } of totals) line.append(make("td", "number", String(value(student) ?? "–")));
    for (const index of view.columns) {
      const verdict = verdictOf(student.cells[index]);
      const cell = make("td", "", signs[verdict]);
      cell.dataset.verdict = verdict;
      line.append(cell);
    }
    body.append(line);
  }
}

/** @param {Student} student @param {number} index @param {boolean} withSource */
function describeCase(student, index, withSource) {
  const [{ name, points, hidden, steps, excerpts }, cell] = [cases[index], student.cells[index]];
  const facts = [`${cell[3] ?? "–"} of ${points}`];
  if (hidden) facts.push("hidden");
  if (cell[1] !== null) facts.push(`${cell[1]} steps` + (steps === null ? "" : ` (ours ${steps})`));
  const parts = [make("div", "", swatch(verdictOf(cell)), name, make("span", "muted", ` · ${facts.join(" · ")}`))];
  const lines = cell[2].map((number) => texts[number]);
  const marked = lines.map((line) => make("div", line.startsWith("- ") ? "removed" : line.startsWith("+ ") ? "added" : "", line));
  if (marked.length > 0) parts.push(make("pre", "", ...marked));
  for (const [heading, text] of withSource ? excerpts : []) parts.push(make("span", "muted", heading), make("pre", "", text));
  return parts;
}

/**
 * What was graded, when, and how the mark came about.
 * @param {Student} student
 */
function describeAccounts(student) {
  return student.accounts.flatMap(({ name, rows }) => {
    const table = make("table", "account", ...rows.map(([label, value]) => make("tr", "", make("th", "", label), make("td", "", value))));
    return student.accounts.length > 1 ? [make("h4", "", name), table] : [table];
  });
}

/** The evidence is drawn when a pair is opened. */
function drawLookalikes() {
  if (lookalikes.length === 0) byId("lookalikes").append(make("p", "", "None."));
  for (const { names, assignment, summary, bytecode, wrong, passages } of lookalikes) {
    const where = students[0].accounts.length > 1 ? `${assignment}: ` : "";
    const pair = make("details", "", make("summary", "", make("b", "", names.join(" and ")), ` · ${where}${summary}`));
    const open = () => {
      if (bytecode.length > 0) pair.append(make("p", "", `The same bytecode: ${bytecode.join(", ")}`));
      if (wrong.length > 0) pair.append(make("p", "", `The same wrong answer: ${wrong.join(", ")}`));
      for (const passage of passages) {
        const sides = passage.map(({ file, first_line, last_line, text }, side) =>
          make("div", "", make("span", "muted", `${names[side]} · ${file}, lines ${first_line} to ${last_line}`), make("pre", "", text)),
        );
        pair.append(make("div", "beside", ...sides));
      }
    };
    pair.addEventListener("click", open, { once: true });
    byId("lookalikes").append(pair);
  }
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
  drawRowsUpTo(row);
  const cell = map.tBodies[0].rows[row].cells[column < 0 ? 0 : 1 + totals.length + column];
  map.querySelector(".chosen")?.classList.remove("chosen");
  cell.classList.add("chosen");
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
  const failed = view.columns.filter((index) => verdictOf(student.cells[index]) !== "accepted");
  byId("detail").replaceChildren(
    make("h3", "", `${student.name}: ${student.score ?? "no mark"} of ${maxScore}`),
    ...(column < 0 ? describeAccounts(student) : []),
    ...student.notes.map((note) => make("p", "warning", note)),
    ...(column < 0 ? failed : [view.columns[column]]).flatMap((index) => describeCase(student, index, column >= 0)),
    make("p", "muted", `${student.steps} steps in passed cases. Isolation: ${student.isolation.join(", ") || "nothing ran"}.`),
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
  return { cell, row, column: cell.cellIndex - 1 - totals.length };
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
byId("scroller").addEventListener("scroll", () => {
  const { scrollTop, clientHeight, scrollHeight } = byId("scroller");
  if (scrollTop + 2 * clientHeight > scrollHeight) drawRowsUpTo(map.tBodies[0].rows.length);
});
for (const id of ["student-filter", "case-filter", "verdict-filter", "order"]) byId(id).oninput = drawMap;

drawSummary();
drawHardest();
drawRanking();
drawLegend();
drawMap();
drawLookalikes();

// Uses the staff's page as a person would. Each function gives what was seen.

/** @param {string} selector */
const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
/** @param {string} selector */
const words = (selector) => all(selector).map((element) => element.textContent);
/** @param {string} id @param {string} value */
const set = (id, value) => Object.assign(all(`#${id}`)[0], { value }).dispatchEvent(new Event("input"));

function useTheMap() {
  const rules = /** @type {CSSStyleRule[]} */ ([...document.styleSheets[0].cssRules]);
  const verdictRules = rules.filter((rule) => rule.selectorText?.startsWith("[data-verdict="));
  /** @type {Record<string, unknown>} */
  const seen = {
    summary: words("#summary")[0],
    cells: all("#map td[data-verdict]").length,
    titles: words("#map .titles th"),
    verdicts: verdictRules.length,
    colours: new Set(verdictRules.map((rule) => rule.style.background)).size,
    signs: words("#legend .swatch"),
    bars: all("#distribution > div").map((bar) => bar.firstChild?.textContent),
    hardest: words("#hardest button"),
    bestFirst: words("#map td.number")[0],
  };
  set("order", "worst");
  seen.worstFirst = words("#map td.number")[0];
  set("order", "name");
  seen.lastByName = words("#map tbody th").pop();
  set("verdict-filter", "wrong answer");
  seen.wrongAnswers = all("#map tbody tr").length;
  set("student-filter", "SCRIPT");
  seen.found = words("#map tbody th");
  all("#map [data-verdict='wrong answer']")[0].click();
  seen.added = words("#detail .added");
  seen.source = words("#detail pre")[1];
  seen.images = all("img").length;
  all("#scroller")[0].dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
  seen.afterArrow = all(".chosen")[0].dataset.verdict;
  all("#hardest button")[0].click();
  seen.hardestColumns = all("#map td[data-verdict]").length;
  return seen;
}

function answerAnAppeal() {
  /** @type {Record<string, unknown>} */
  const seen = { rowsAtFirst: all("#map tbody tr").length };
  set("order", "steps");
  const scroller = all("#scroller")[0];
  for (let turn = 0; turn < 5; turn += 1) {
    scroller.scrollTop = scroller.scrollHeight;
    scroller.dispatchEvent(new Event("scroll"));
  }
  seen.rowsAfterScrolling = all("#map tbody tr").length;
  seen.lastByRank = words("#map tbody tr:last-child > :not([data-verdict])");
  all("#map tbody tr:last-child th")[0].click();
  seen.labels = words("#detail .account th");
  seen.arithmetic = words("#detail .account td").slice(-4);

  seen.pairs = words("#lookalikes summary b");
  all("#lookalikes summary")[0].click();
  const [left, right] = all("#lookalikes .beside pre").map((quote) => quote.getBoundingClientRect());
  seen.isSideBySide = left.height > 0 && left.top === right.top && left.right <= right.left;
  seen.images = all("img").length;
  return seen;
}

/**
 * Replaces the page with that.
 * @param {Record<string, unknown>} seen
 */
function show(seen) {
  const output = document.createElement("output");
  output.textContent = JSON.stringify({ ...seen, alarms: Reflect.get(window, "alarms") });
  document.body.replaceChildren(output);
}

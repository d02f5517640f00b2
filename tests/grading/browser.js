// Uses the staff's page as a person would, and replaces it with what was seen.
{
  /** @param {string} selector */
  const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);
  /** @param {string} selector */
  const words = (selector) => all(selector).map((element) => element.textContent);
  /** @param {string} id @param {string} value */
  const set = (id, value) => Object.assign(all(`#${id}`)[0], { value }).dispatchEvent(new Event("input"));

  /** @type {Record<string, unknown>} */
  const seen = {
    summary: words("#summary")[0],
    cells: all("#map td[data-verdict]").length,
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
  seen.images = all("img").length;
  all("#scroller")[0].dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
  seen.afterArrow = all(".chosen")[0].dataset.verdict;
  all("#hardest button")[0].click();
  seen.hardestColumns = all("#map td[data-verdict]").length;
  seen.alarms = Reflect.get(window, "alarms");

  const output = document.createElement("output");
  output.textContent = JSON.stringify(seen);
  document.body.replaceChildren(output);
}

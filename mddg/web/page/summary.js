// The side of the page: how many products are left, at what price, and the choices so far.

import { byId, element } from "./dom.js";
import { count, grouped, span } from "./numbers.js";
import { assignment } from "./variables.js";

const MOST_LISTED = 100;

export function describeModel({ title, sense, weighted }) {
  document.title = byId("title").textContent = title;
  byId("complete-best").hidden = !sense && !weighted;
  byId("complete-random").classList.toggle("primary", !sense && !weighted);
  const effects = { minimize: "+ adds to the lowest price", maximize: "− comes off the best score" };
  const shares = weighted ? "% probability" : "% of the products left";
  byId("legend-figures").textContent = [effects[sense], shares].filter(Boolean).join(" · ");
  if (sense === "maximize") {
    byId("price-label").textContent = "Score";
    byId("complete-best").textContent = "Best";
  } else if (!sense) {
    byId("complete-best").textContent = "Likeliest";
  }
}

export function showSummary({ choices, state, status, canUndo }, retract) {
  const open = [...status.values()].filter((kind) => kind === "open").length;
  byId("count").replaceChildren(...count(state.count));
  byId("count").title = state.count;
  byId("price").hidden = !state.cost_range;
  if (state.cost_range) byId("price-range").textContent = span(state.cost_range);

  Object.assign(byId("progress"), { max: status.size || 1, value: status.size - open });
  byId("settled").textContent =
    state.count === "0"
      ? "The model has no solution"
      : open
        ? `${grouped(status.size - open)} of ${grouped(status.size)} settled`
        : "Your product is complete";
  byId("undo").disabled = !canUndo;
  byId("reset").disabled = !choices.size;
  byId("complete-best").disabled = byId("complete-random").disabled = !open || state.count === "0";

  const items = [...choices].slice(0, MOST_LISTED).map(([name, value]) => {
    const button = element("button", { ariaLabel: `Take back ${name}`, onclick: () => retract(name) }, "×");
    return element("li", {}, assignment(name, value), button);
  });
  const unlisted = choices.size - items.length;
  if (unlisted) items.push(element("li", { className: "faint" }, `and ${grouped(unlisted)} more`));
  const list = byId("choices");
  const focused = [...list.children].findIndex((item) => item.contains(document.activeElement));
  list.replaceChildren(...items);
  if (focused >= 0) ((items[focused] ?? items.at(-1))?.querySelector("button") ?? byId("undo")).focus();
  byId("no-choice").hidden = choices.size > 0;
}

// One station: its turns in the plan, its name, and its queue with the head nearest the track.

import { classes, element, name } from "./dom.js";
import { count } from "./words.js";

export function drawStation({ node, bar, side }, state, turns, rows) {
  const trouble = state.in_service ? !state.has_room && "full" : "closed";
  const marks = turns.map((turn) => element("span", ["order", turn === 1 && "first"], turn));
  node.className = classes("station", side, trouble, turns[0] === 1 && "next");
  node.replaceChildren(
    element("div", "turns", ...marks),
    element("div", "dock", name(state.name), trouble && element("span", "status", trouble)),
    element("ol", "queue", ...tiles(state, rows)),
  );
  bar.className = classes("bar", side, trouble && "troubled", state.late + state.held && "late");
}

/** The last row of a queue that does not fit stands for the rest, and takes their colour. */
function tiles(state, rows) {
  const whole = state.queued <= Math.min(rows, state.queue.length);
  const shown = whole ? state.queue : state.queue.slice(0, rows - 1);
  const hides = (key) => state[key] > shown.filter((container) => container[key]).length;
  const rest = element(
    "li",
    ["rest", (hides("late") || hides("held")) && "late"],
    `+${count(state.queued - shown.length)}`,
  );
  return [...shown.map(tile), !whole && rest];
}

function tile({ label, to, held, late }) {
  const way = element("span", "way", "→ ", name(to));
  return element("li", [held && "held", late && "late"], name(label, "label"), way);
}

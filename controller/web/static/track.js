// The track. Places are in columns, a station being one wide; the style sheet makes them pixels.
// A track that is too long for the window is shown in part, under a map of the whole.

import { byId, element, fill, name, setVariables } from "./dom.js";
import { count } from "./words.js";

const [NARROWEST_REM, WIDEST_REM] = [4.6, 16];
const MARGIN_REM = 3.2;
const TASKS_MARKED = 6;
const EDGE = 0.15;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export class Track {
  #site = null;
  #stations = new Map();
  #vehicle = 0;
  #left = 0;
  #pointedAt = null;

  constructor() {
    const map = byId("map");
    map.addEventListener("pointermove", (event) => {
      const box = map.getBoundingClientRect();
      this.#pointedAt = ((event.clientX - box.left) / box.width) * this.#length;
      this.#aim();
    });
    map.addEventListener("pointerleave", () => (this.#pointedAt = null));
    new ResizeObserver(() => this.#site && this.#aim()).observe(byId("window"));
  }

  get #length() {
    return this.#site.stations.at(-1).column + 1;
  }

  build(site) {
    if (JSON.stringify(site) === JSON.stringify(this.#site)) return;
    this.#site = site;
    this.#stations = new Map(
      site.stations.map((station) => {
        const [node, bar] = ["station", "bar"].map((kind) =>
          setVariables(element("div", [kind, station.side]), { column: station.column }),
        );
        return [station.name, { ...station, node, bar, drawn: "" }];
      }),
    );
    const all = [...this.#stations.values()];
    byId("stations").replaceChildren(...all.map((station) => station.node));
    byId("map").replaceChildren(
      element("div", "frame"), ...all.map((station) => station.bar), element("div", "marker"),
    );
    setVariables(byId("track"), { length: this.#length, capacity: site.capacity });
    this.#aim();
  }

  showBoard(board) {
    const longest = Math.max(4, ...board.stations.map((state) => state.queued));
    const next = board.plan.slice(0, TASKS_MARKED);
    for (const state of board.stations) {
      const station = this.#stations.get(state.name);
      const turns = next.flatMap((task, index) => (task.station === state.name ? [index + 1] : []));
      const drawn = JSON.stringify([state, turns, longest]);
      if (drawn !== station.drawn) drawStation(station, state, turns, longest);
      station.drawn = drawn;
    }
    this.#showDeck(board.deck);
  }

  showPulse({ position, task }) {
    byId("vehicle").hidden = position === null;
    this.#vehicle = this.#columnAt(position ?? 0);
    const target = task ? this.#stations.get(task.station).column : this.#vehicle;
    setVariables(byId("path"), { vehicle: this.#vehicle, target });
    for (const node of [byId("vehicle"), byId("map").lastChild]) {
      setVariables(node, { vehicle: this.#vehicle });
    }
    this.#aim();
  }

  /** Free slots are drawn between the containers that leave north and those that leave south. */
  #showDeck(deck) {
    const sides = deck.map((held) => this.#stations.get(held.to).side);
    const slots = deck.map((held, index) => {
      const way = element("span", "way", sides[index] === "north" ? "▲ " : "▼ ", name(held.to));
      const node = element("li", held.late && "warning", name(held.label, "label"), way);
      return setVariables(node, { slots: held.slots });
    });
    const free = this.#site.capacity - deck.reduce((sum, held) => sum + held.slots, 0);
    const gap = Array.from({ length: free }, () => element("li", "free"));
    slots.splice(sides.lastIndexOf("north") + 1, 0, ...gap);
    fill(byId("deck"), ...slots);
  }

  #columnAt(position) {
    const { stations } = this.#site;
    const index = stations.findIndex((station) => station.position >= position);
    if (index <= 0) return stations.at(index).column;
    const [before, after] = [stations[index - 1], stations[index]];
    const share = (position - before.position) / (after.position - before.position);
    return before.column + share * (after.column - before.column);
  }

  /** The window stands still, so that it can be read, until the vehicle nears its edge. */
  #aim() {
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const room = byId("window").clientWidth - 2 * MARGIN_REM * rem;
    const pitch = clamp(room / this.#length, NARROWEST_REM * rem, WIDEST_REM * rem);
    const span = room / pitch;
    const spare = this.#length - span;
    const place = (this.#vehicle + 0.5 - this.#left) / span;
    if (this.#pointedAt !== null) this.#left = this.#pointedAt - span / 2;
    else if (place < EDGE) this.#left = this.#vehicle - span * 0.6;
    else if (place > 1 - EDGE) this.#left = this.#vehicle - span * 0.4;
    const fits = spare < 0.01;
    this.#left = fits ? spare / 2 : clamp(this.#left, 0, spare);
    byId("map").hidden = fits;
    setVariables(byId("track"), {
      pitch: `${pitch}px`, margin: `${MARGIN_REM}rem`, left: this.#left, span,
    });
  }
}

function drawStation({ node, bar, side }, state, turns, longest) {
  const trouble = !state.in_service ? "closed" : !state.has_room && "full";
  const tiles = state.queue.map((held) =>
    element(
      "li",
      [held.held && "held", held.late && "late"],
      held.held && element("span", "mark", "‖"),
      name(held.label, "label"),
      element("span", "way", "→ ", name(held.to)),
    ),
  );
  const rest = state.queued - tiles.length;
  const hidden = (key) => state[key] > state.queue.filter((held) => held[key]).length;
  if (rest) {
    tiles.push(element("li", ["rest", (hidden("late") || hidden("held")) && "late"], `+${count(rest)}`));
  }
  node.className = ["station", side, trouble, turns[0] === 1 && "next"].filter(Boolean).join(" ");
  node.replaceChildren(
    element("div", "turns", ...turns.map((turn) => element("span", ["order", turn === 1 && "first"], turn))),
    element("div", "dock", name(state.name), element("span", "status", trouble || (state.queued ? count(state.queued) : "–"))),
    element("ol", "queue", ...tiles),
  );
  bar.classList.toggle("troubled", Boolean(trouble));
  bar.classList.toggle("late", state.late + state.held > 0);
  setVariables(bar, { share: state.queued / longest });
}

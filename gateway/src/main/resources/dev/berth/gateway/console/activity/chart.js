// A line chart of the last minutes. Its legend gives the newest values, or those at the cursor.
import { h, show, svg } from "../ui/dom.js";

const LEAST_SECONDS = 60;

/** The plot is this wide and high, and is stretched to fit. */
const SIZE = 1000;

export class Chart {
  #unit;
  #names;
  #points = [];

  /** The time of the point that the user is looking at, if any. */
  #cursor;

  #plot = svg("svg", { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none" });
  #scale = h("div", { class: "scale", "aria-hidden": "true" });
  #times = h("div", { class: "times", "aria-hidden": "true" });
  #legend = h("dl", { class: "legend" });
  #moment = h("span", { class: "hint" });

  constructor({ title, unit, lines }) {
    this.#unit = unit;
    this.#names = Object.keys(lines);
    const area = {
      class: "plot",
      tabindex: 0,
      role: "img",
      "aria-label": `${title} over time. The left and right arrows go through its values.`,
      onpointermove: (event) => this.#point(event),
      onkeydown: (event) => this.#step(event),
      onpointerleave: () => this.#look(undefined),
      onblur: () => this.#look(undefined),
    };
    this.element = h(
      "section",
      { class: "chart card", "aria-label": title },
      h("header", {}, h("h2", {}, title), this.#moment),
      this.#scale,
      h("div", area, this.#plot),
      this.#times,
      this.#legend,
    );
  }

  /** Each point is `{ seconds, values }`. A value that is NaN breaks its line. */
  show(points) {
    this.#points = points;
    const { format } = this.#unit;
    const { start, span } = this.#window();
    const all = points.flatMap((point) => point.values).filter(Number.isFinite);
    const top = ceiling(Math.max(this.#unit.least, ...all), this.#unit.base);
    const x = (point) => ((point.seconds - start) / span) * SIZE;
    const trace = (i) => points.map((point) => [x(point), (1 - point.values[i] / top) * SIZE]);
    const cursor = points.find((point) => point.seconds === this.#cursor);
    const values = (cursor ?? points.at(-1))?.values ?? [];

    show(
      this.#plot,
      svg("path", { class: "grid", d: `M0 0H${SIZE}M0 ${SIZE / 2}H${SIZE}M0 ${SIZE}H${SIZE}` }),
      this.#names.map((_, i) => line(trace(i), i)).reverse(),
      cursor && svg("path", { class: "cursor", d: `M${x(cursor)} 0V${SIZE}` }),
    );
    show(this.#scale, [format(top), format(top / 2), "0"].map(label));
    show(this.#times, [`${span / 60} min ago`, "now"].map(label));
    show(this.#moment, cursor && new Date(cursor.seconds * 1000).toLocaleTimeString());
    const text = (value) => (Number.isFinite(value) ? format(value) : "–");
    const key = (name, i) =>
      h("div", { class: `line-${i}` }, h("dt", {}, name), h("dd", {}, text(values[i])));
    show(this.#legend, this.#names.map(key));
  }

  /** The window grows by whole minutes until it holds all that is kept. */
  #window() {
    const end = this.#points.at(-1)?.seconds ?? 0;
    const covered = end - (this.#points[0]?.seconds ?? 0);
    const span = Math.max(1, Math.ceil(covered / LEAST_SECONDS)) * LEAST_SECONDS;
    return { start: end - span, span };
  }

  #point(event) {
    const { left, width } = this.#plot.getBoundingClientRect();
    const { start, span } = this.#window();
    const distance = (point) =>
      Math.abs(point.seconds - start - ((event.clientX - left) / width) * span);
    this.#look([...this.#points].sort((a, b) => distance(a) - distance(b))[0]);
  }

  #step(event) {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!move) return;
    const at = this.#points.findIndex((point) => point.seconds === this.#cursor);
    this.#look(this.#points[Math.max(0, (at < 0 ? this.#points.length : at) + move)]);
  }

  #look(point) {
    this.#cursor = point?.seconds;
    this.show(this.#points);
  }
}

/** Draws each unbroken stretch as a line over a tint. A point that stands alone becomes a dot. */
function line(trace, index) {
  const stretches = [[]];
  for (const [x, y] of trace) {
    if (Number.isFinite(y)) stretches.at(-1).push([x, y]);
    else stretches.push([]);
  }
  const drawn = stretches.filter((stretch) => stretch.length > 0);
  const stroke = (stretch) => `M${stretch.join("L")}h0`;
  const tint = (stretch) => `${stroke(stretch)}V${SIZE}H${stretch[0][0]}Z`;
  return svg(
    "g",
    { class: `line-${index}` },
    svg("path", { class: "tint", d: drawn.map(tint).join("") }),
    svg("path", { class: "stroke", d: drawn.map(stroke).join("") }),
  );
}

/** Rounds up to a number that is round in its unit, and whose half is too. */
function ceiling(value, base) {
  const unit = base ** Math.floor(Math.log(value) / Math.log(base));
  const steps = [1, 2, 4, 6, 10, 20, 40, 60, 100, 200, 400, 600];
  return unit * (steps.find((step) => step * unit >= value) ?? base);
}

function label(text) {
  return h("span", {}, text);
}

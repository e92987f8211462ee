// One scrape of /_metrics, or the growth between two.

const SAMPLE = /^([a-zA-Z_:][\w:]*)(?:\{(.*)\})? (\S+)/;
const LABEL = /(\w+)="((?:[^"\\]|\\.)*)"/g;

export class Metrics {
  /** From a series' name and labels, as written, to `{ name, labels, value }`. */
  #series;

  constructor(series) {
    this.#series = series;
  }

  /** Reads Prometheus's text format. */
  static parse(text) {
    const series = new Map();
    for (const line of text.split("\n")) {
      const [, name, written = "", value] = SAMPLE.exec(line) ?? [];
      if (!name) continue;
      const pairs = Array.from(written.matchAll(LABEL), (match) => match.slice(1));
      const labels = Object.fromEntries(pairs);
      series.set(`${name}{${written}}`, { name, labels, value: number(value) });
    }
    return new Metrics(series);
  }

  /** Returns how each counter has grown. One that has shrunk began again with its process. */
  since(earlier) {
    const grown = ([key, now]) => {
      const before = earlier.#series.get(key)?.value ?? 0;
      return [key, { ...now, value: now.value < before ? now.value : now.value - before }];
    };
    return new Metrics(new Map([...this.#series].map(grown)));
  }

  /** Adds up the series of a name whose labels pass a test. */
  sum(name, accepts = () => true) {
    return this.#select(name, accepts).reduce((total, series) => total + series.value, 0);
  }

  /** Estimates a quantile of a histogram, as Prometheus does. It is NaN if nothing was observed. */
  quantile(name, share, accepts) {
    const counts = new Map();
    for (const { labels, value } of this.#select(`${name}_bucket`, accepts)) {
      counts.set(number(labels.le), (counts.get(number(labels.le)) ?? 0) + value);
    }
    const rank = share * counts.get(Infinity);
    let [lower, below] = [0, 0];
    for (const [upper, within] of [...counts].sort(([a], [b]) => a - b)) {
      if (rank > 0 && within >= rank) {
        const part = (rank - below) / (within - below);
        return upper === Infinity ? lower : lower + (upper - lower) * part;
      }
      [lower, below] = [upper, within];
    }
    return NaN;
  }

  #select(name, accepts) {
    return [...this.#series.values()].filter((each) => each.name === name && accepts(each.labels));
  }
}

function number(text) {
  return Number(text.replace("Inf", "Infinity"));
}

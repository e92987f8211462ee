// Scrapes the node from the moment of signing in, so that the charts have a past when they open.
import { poll } from "../ui/timing.js";
import { CHARTS } from "./catalog.js";
import { Metrics } from "./metrics.js";

const POLL_MILLIS = 2000;
const KEPT_SECONDS = 300;

/** Scrapes further apart than this have a gap between them, as when the tab was hidden. */
const GAP_SECONDS = 15;

/** Dispatches "change" after each attempt. */
export class Recorder extends EventTarget {
  /** Each is `{ seconds, values }`, with a list of its lines' values for each of the CHARTS. */
  points = [];

  /** The last scrape that succeeded, as `{ seconds, metrics }`. */
  latest;

  /** Why the last attempt failed, if it did. */
  error;

  constructor(client) {
    super();
    poll(POLL_MILLIS, async () => {
      try {
        const response = await client.request("GET", "/_metrics");
        this.#record(Date.now() / 1000, Metrics.parse(await response.text()));
        this.error = undefined;
      } catch (error) {
        this.error = error;
      }
      this.dispatchEvent(new Event("change"));
    });
  }

  #record(seconds, metrics) {
    const earlier = this.latest;
    this.latest = { seconds, metrics };
    if (!earlier) return;
    const elapsed = seconds - earlier.seconds;
    const step = { now: metrics, grown: metrics.since(earlier.metrics), seconds: elapsed };
    const read = (line) => (elapsed > 0 && elapsed < GAP_SECONDS ? line(step) : NaN);
    const values = CHARTS.map((chart) => Object.values(chart.lines).map(read));
    const isKept = (point) => point.seconds < seconds && point.seconds >= seconds - KEPT_SECONDS;
    this.points = [...this.points.filter(isKept), { seconds, values }];
  }
}

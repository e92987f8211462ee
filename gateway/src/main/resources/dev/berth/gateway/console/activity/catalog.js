// What the Activity section shows, and from which metrics.
import { bytes, count, duration, figure, percent } from "../text/format.js";

/** Watching a node is not its work. */
const isWork = ({ api }) => api !== "monitor" && api !== "console";

const BYTE_RATE = { format: (value) => `${bytes(value)}/s`, least: 1024, base: 1024 };
const RATE = { format: (value) => `${figure(value)}/s`, least: 4, base: 1000 };
const TIME = { format: duration, least: 0.002, base: 1000 };

/** A line's value comes from a step: `{ now, grown, seconds }`, of which two are Metrics. */
const rate = (name, accepts) => (step) => step.grown.sum(name, accepts) / step.seconds;

const operations = (outcome) =>
  rate("berth_operations_total", (labels) => isWork(labels) && labels.outcome === outcome);

const requests = (method) =>
  rate("berth_store_requests_total", (labels) => labels.method === method);

const latency = (share) => (step) =>
  step.grown.quantile("berth_operation_duration_seconds", share, isWork);

export const CHARTS = [
  {
    title: "HTTP throughput",
    unit: BYTE_RATE,
    lines: {
      Received: rate("berth_http_received_bytes_total", isWork),
      Sent: rate("berth_http_sent_bytes_total", isWork),
    },
  },
  {
    title: "Store throughput",
    unit: BYTE_RATE,
    lines: {
      Written: rate("berth_store_written_bytes_total"),
      Read: rate("berth_store_read_bytes_total"),
    },
  },
  {
    title: "Operations",
    unit: RATE,
    lines: { Done: operations("ok"), Refused: operations("refused"), Failed: operations("failed") },
  },
  {
    title: "Store requests",
    unit: RATE,
    lines: {
      PUT: requests("put"),
      GET: requests("get"),
      DELETE: requests("delete"),
      LIST: requests("list"),
    },
  },
  {
    title: "Latency",
    unit: TIME,
    lines: { Median: latency(0.5), "99th percentile": latency(0.99) },
  },
  {
    title: "Journal lag",
    unit: TIME,
    lines: { "Oldest uncommitted change": (step) => step.now.sum("berth_journal_lag_seconds") },
  },
];

/** Returns the headline figures of one scrape. */
export function headlines(now) {
  const lookups = (accepts) => now.sum("berth_cache_lookups_total", accepts);
  const hits = lookups((labels) => labels.result === "hit") / lookups();
  return [
    ["Leases", count(now.sum("berth_leases"))],
    ["Cache hits", Number.isNaN(hits) ? "–" : percent(hits)],
    ["Store failures", count(now.sum("berth_store_failures_total"))],
    ["Heap", bytes(now.sum("jvm_memory_used_bytes", (labels) => labels.area === "heap"))],
  ];
}

// The Nodes section: the processes that use the volume, their leases and their request rates.
import { encodeText } from "../text/bytes.js";
import { count, figure } from "../text/format.js";
import { h, nameOf, show } from "../ui/dom.js";
import { figures } from "../ui/figures.js";
import { failure } from "../ui/notices.js";
import { Table } from "../ui/table.js";
import { poll } from "../ui/timing.js";

const POLL_MILLIS = 2000;
const COUNTS = ["local", "forwarded", "served"];

const EXPLANATION =
  "A lease makes a node the leader of one directory. Local requests are a node's own that it " +
  "leads, forwarded ones go to another leader, and served ones come from other nodes.";

export function nodesView({ client, signal }) {
  const problem = h("div");
  const totals = h("div");
  const manager = h("p", { class: "hint" });
  const table = new Table("Nodes", [
    ["subject", "Node"],
    ["share", "Leases"],
    ["number optional", "Local/s"],
    ["number optional", "Forwarded/s"],
    ["number optional", "Served/s"],
  ]);
  let earlier;

  async function refresh() {
    // Nodes answer at once, while the server may go on to wait for one that does not.
    const seconds = performance.now() / 1000;
    try {
      const status = await client.json("GET", "/_volume/nodes", {}, signal);
      const leases = status.nodes.reduce((sum, node) => sum + node.leases, 0);
      const row = (node) =>
        table.row(node.id, [subject(node), share(node, leases), ...rates(node, seconds, earlier)]);
      table.show(status.nodes.map(row), "No node has joined the volume.");
      show(totals, summary(status.nodes, leases));
      show(manager, "Lease manager: ", nameOf(encodeText(status.manager)));
      show(problem);
      earlier = { seconds, nodes: new Map(status.nodes.map((node) => [node.id, node])) };
    } catch (error) {
      if (!problem.hasChildNodes()) show(problem, failure(error));
    }
  }

  poll(POLL_MILLIS, refresh, signal);
  return [
    h("div", { class: "heading" }, h("h1", {}, "Nodes"), manager),
    problem,
    totals,
    h("section", { class: "card" }, table.element),
    h("p", { class: "hint" }, EXPLANATION),
  ];
}

function summary(nodes, leases) {
  return figures([
    ["Nodes", count(nodes.length)],
    ["Not answering", count(nodes.filter((node) => !node.answers).length)],
    ["Leases", count(leases)],
  ]);
}

function subject(node) {
  return h(
    "div",
    { class: "node" },
    nameOf(encodeText(node.description)),
    node.self && h("span", { class: "badge" }, "This node"),
    node.manager && h("span", { class: "badge" }, "Lease manager"),
    !node.answers && h("span", { class: "badge failed" }, "No answer"),
    h("div", { class: "hint" }, nameOf(encodeText(node.address))),
  );
}

function share(node, leases) {
  const bar = h("span", { class: "hue-0", style: { width: `${(100 * node.leases) / leases}%` } });
  return h("div", { class: "meter" }, h("span", { class: "track" }, bar), count(node.leases));
}

function rates(node, seconds, earlier) {
  const then = earlier?.nodes.get(node.id);
  const rate = (kind) => figure((node[kind] - then[kind]) / (seconds - earlier.seconds));
  return COUNTS.map((kind) => (node.answers && then?.answers ? rate(kind) : "–"));
}

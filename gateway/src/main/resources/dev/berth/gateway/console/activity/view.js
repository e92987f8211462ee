// The Activity section: live charts of the node that served this page.
import { h, show } from "../ui/dom.js";
import { figures } from "../ui/figures.js";
import { failure } from "../ui/notices.js";
import { CHARTS, headlines } from "./catalog.js";
import { Chart } from "./chart.js";

export function activityView({ recorder, signal }) {
  const problem = h("div");
  const totals = h("div");
  const charts = CHARTS.map((definition) => new Chart(definition));

  function update() {
    const { points, latest, error } = recorder;
    if (Boolean(error) !== problem.hasChildNodes()) show(problem, error && failure(error));
    show(totals, latest && figures(headlines(latest.metrics)));
    charts.forEach((chart, i) =>
      chart.show(points.map(({ seconds, values }) => ({ seconds, values: values[i] }))),
    );
  }

  update();
  recorder.addEventListener("change", update, { signal });
  const scope = h("p", { class: "hint" }, "Of this node, every two seconds");
  return [
    h("div", { class: "heading" }, h("h1", {}, "Activity"), scope),
    problem,
    totals,
    h("div", { class: "charts" }, ...charts.map((chart) => chart.element)),
  ];
}

// A view's heading, as the way from the root to a directory.
import { Path } from "../text/path.js";
import { h, nameOf } from "./dom.js";

export function crumbs(section, path) {
  const label = (step) => (step.name ? nameOf(step.name) : "Volume");
  const above = path.names.map((_, depth) => new Path(path.names.slice(0, depth)));
  return h(
    "nav",
    { class: "crumbs", "aria-label": "Path" },
    h(
      "ol",
      {},
      above.map((step) => h("li", {}, h("a", { href: step.link(section) }, label(step)))),
      h("li", { "aria-current": "page" }, h("h1", {}, label(path))),
    ),
  );
}

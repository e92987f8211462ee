// The frame around every view, and the choice of a view by the URL's fragment: #/files/data/run1.
import { Recorder } from "./activity/recorder.js";
import { activityView } from "./activity/view.js";
import { Files } from "./api/files.js";
import { filesView } from "./files/view.js";
import { spaceView } from "./space/view.js";
import { Path } from "./text/path.js";
import { iconButton } from "./ui/buttons.js";
import { h } from "./ui/dom.js";
import { icon } from "./ui/icons.js";
import { failure, notices } from "./ui/notices.js";
import { uploadPanel } from "./uploads/panel.js";
import { UploadQueue } from "./uploads/queue.js";
import { nodesView } from "./volume/nodes.js";
import { snapshotsView } from "./volume/snapshots.js";

/** A view is a function from the session, a path and a signal that ends it, to elements. */
const SECTIONS = [
  { id: "files", title: "Files", view: filesView, hasPath: true },
  { id: "space", title: "Space", view: spaceView, hasPath: true },
  { id: "snapshots", title: "Snapshots", view: snapshotsView },
  { id: "nodes", title: "Nodes", view: nodesView, needsRoot: true },
  { id: "activity", title: "Activity", view: activityView },
];

export function showShell({ client, volume }) {
  const files = new Files(client);
  const uploads = new UploadQueue(files, "uid" in volume);
  const session = { client, volume, files, uploads, recorder: new Recorder(client) };
  const sections = SECTIONS.filter((section) => volume.root || !section.needsRoot);
  const nav = h("nav", { "aria-label": "Sections" });
  const main = h("main", { tabindex: -1 });
  let leaving = new AbortController();
  let path = Path.ROOT;

  function route() {
    leaving.abort();
    leaving = new AbortController();
    const [, id, ...names] = location.hash.split("/");
    const section = sections.find((each) => each.id === id) ?? sections[0];
    try {
      path = section.hasPath ? Path.parse(names.join("/")) : path;
      main.replaceChildren(...section.view({ ...session, path, signal: leaving.signal }));
    } catch (error) {
      main.replaceChildren(failure(error));
    }
    nav.replaceChildren(...sections.map((each) => tab(each, path, each === section)));
    // Names stay out of the title, which the browser's history keeps.
    document.title = `${section.title} · Berth`;
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  document.body.replaceChildren(header(nav, volume), main, uploadPanel(uploads), notices);
  addEventListener("hashchange", route);
  // A browser would otherwise leave the console to show a file that is dropped in the wrong place.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => event.preventDefault());
  route();
}

function header(nav, volume) {
  return h(
    "header",
    { class: "top" },
    h("span", { class: "brand" }, h("img", { src: "berth.svg", alt: "" }), "Berth"),
    nav,
    h(
      "div",
      { class: "who" },
      volume.readOnly && h("span", { class: "badge warning" }, "Read-only"),
      h("span", { class: "user" }, volume.user),
      iconButton("leave", "Sign out", () => location.reload()),
    ),
  );
}

function tab(section, path, isCurrent) {
  const href = section.hasPath ? path.link(section.id) : `#/${section.id}`;
  const label = h("span", {}, section.title);
  return h("a", { href, "aria-current": isCurrent && "page" }, icon(section.id), label);
}

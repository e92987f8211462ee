// Line drawings on a grid of 24, in the colour of the text around them.
import { svg } from "./dom.js";

const FOLDER = "M3 7a2 2 0 0 1 2-2h4l2 2.5h8a2 2 0 0 1 2 2V17a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2z";
const SHEET = "M13.5 3H7a2 2 0 0 0-2 2v14a2 2 0 0 0 2 2h10a2 2 0 0 0 2-2V8.5zM13.5 3v5.5H19";
const TRAY = "M4 16v2a2 2 0 0 0 2 2h12a2 2 0 0 0 2-2v-2";

const PATHS = {
  files: FOLDER,
  space: "M4 4h16v16H4zM13 4v16M13 13h7",
  snapshots: "M12 4l9 4.5-9 4.5-9-4.5zM3 12.5l9 4.5 9-4.5M3 16.5l9 4.5 9-4.5",
  nodes: "M4 4h16v6H4zM4 14h16v6H4zM7.5 7h.01M7.5 17h.01",
  activity: "M3 12h4l3-7 4 14 3-7h4",
  directory: FOLDER,
  regular: SHEET,
  symlink: `${SHEET}M9 17.5l5-5M10.5 12.5H14V16`,
  special: `${SHEET}M9 15h6`,
  newFolder: `${FOLDER}M12 10.5v5M9.5 13h5`,
  upload: `${TRAY}M12 15V4M7.5 8.5L12 4l4.5 4.5`,
  download: `${TRAY}M12 4v11M7.5 10.5L12 15l4.5-4.5`,
  share:
    "M9 15l6-6M11 6.5L12.5 5a4.5 4.5 0 0 1 6.5 6.5L17.5 13M13 17.5L11.5 19A4.5 4.5 0 0 1 5 12.5L6.5 11",
  rename: "M4 20l1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5",
  remove: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  refresh: "M20 12a8 8 0 1 1-2.5-5.8L20 8.5M20 3.5v5h-5",
  add: "M12 5v14M5 12h14",
  close: "M6 6l12 12M18 6L6 18",
  leave: "M10 4H6a2 2 0 0 0-2 2v12a2 2 0 0 0 2 2h4M10 12h10M16 8l4 4-4 4",
};

export function icon(name) {
  const attributes = { class: `icon ${name}-icon`, viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: PATHS[name] ?? PATHS.special }));
}

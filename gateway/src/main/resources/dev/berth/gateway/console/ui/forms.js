// Forms that are handled in the page, and the dialogs that hold them.
import { button } from "./buttons.js";
import { h, show } from "./dom.js";
import { failure, notifyFailure } from "./notices.js";

let lastId = 0;

export function field(label, input, hint) {
  input.id = `field-${++lastId}`;
  // Some browsers send what they spell-check to a service.
  input.spellcheck = false;
  input.autocapitalize = "off";
  if (hint) input.setAttribute("aria-describedby", `${input.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: input.id }, label),
    input,
    hint && h("p", { class: "hint", id: `${input.id}-hint` }, hint),
  );
}

/** Makes a form that runs `submit` once at a time, and shows its failure. */
export function form({ fields, buttons, submit }) {
  const problem = h("div");
  const element = h("form", { onsubmit }, fields, problem, h("div", { class: "buttons" }, buttons));

  async function onsubmit(event) {
    event.preventDefault();
    if (element.hasAttribute("aria-busy")) return;
    element.setAttribute("aria-busy", "true");
    show(problem);
    try {
      await submit();
    } catch (error) {
      if (element.isConnected) show(problem, failure(error));
      else notifyFailure(error);
    } finally {
      element.removeAttribute("aria-busy");
    }
  }
  return element;
}

/**
 * Shows a modal dialog, which stays open until `submit` succeeds or it is dismissed. `submit` is
 * given a signal of that. Resolves when the dialog has closed, and what it started has ended.
 */
export async function ask({ title, fields, confirm, submit, isDangerous = false }) {
  const id = `dialog-${++lastId}`;
  const dialog = h("dialog", { "aria-labelledby": id });
  const cancel = button("Cancel", () => dialog.close());
  const closing = new AbortController();
  let work;
  show(
    dialog,
    h("h2", { id }, title),
    form({
      fields,
      buttons: [cancel, h("button", { class: isDangerous ? "danger" : "primary" }, confirm)],
      submit: () => (work = submit(closing.signal).then(() => dialog.close())),
    }),
  );
  // A view that is left takes its dialog with it.
  document.querySelector("main").append(dialog);
  dialog.showModal();
  if (isDangerous) cancel.focus();
  await new Promise((resolve) => (dialog.onclose = resolve));
  closing.abort();
  dialog.remove();
  await Promise.allSettled([work]);
}

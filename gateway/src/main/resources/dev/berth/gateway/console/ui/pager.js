// Shows a long listing a page at a time. Only that page is held, with the tokens of those before.
import { count } from "../text/format.js";
import { button } from "./buttons.js";
import { h, show } from "./dom.js";
import { failure } from "./notices.js";

export class Pager {
  #options;
  #starts = [{ after: undefined, skipped: 0 }];
  #following;
  #loading = new AbortController();

  #problem = h("div");
  #range = h("span", { role: "status" });
  #previous = button("Previous", () => this.#turn(this.#starts.slice(0, -1)));
  #next = button("Next", () => this.#following && this.#turn([...this.#starts, this.#following]));
  #footer = h("footer", { class: "pager", hidden: true }, this.#range, this.#previous, this.#next);

  /**
   * @param options.content the element in which `render` shows a page's items
   * @param options.load resolves a token and a signal to `{ items, next, total }`
   * @param options.signal ends all loading
   */
  constructor(options) {
    this.#options = options;
    this.element = h("section", { class: "card" }, this.#problem, options.content, this.#footer);
    options.signal.addEventListener("abort", () => this.#loading.abort());
  }

  get isLoading() {
    return this.element.hasAttribute("aria-busy");
  }

  /** Loads the first page. */
  restart() {
    this.#starts = this.#starts.slice(0, 1);
    return this.reload();
  }

  /** Loads the same page again, or the one before if nothing is left of it. */
  reload() {
    return this.#load(this.#starts);
  }

  async #turn(starts) {
    if (starts.length === 0) return;
    await this.#load(starts);
    scrollTo(0, 0);
  }

  async #load(starts) {
    if (this.#options.signal.aborted) return;
    this.#loading.abort();
    const { signal } = (this.#loading = new AbortController());
    this.element.setAttribute("aria-busy", "true");
    try {
      const page = await this.#options.load(starts.at(-1).after, signal);
      signal.throwIfAborted();
      const isGone = page.items.length === 0 && starts.length > 1;
      if (isGone) await this.#load(starts.slice(0, -1));
      else this.#show(starts, page);
    } catch (error) {
      if (!signal.aborted) show(this.#problem, failure(error));
    } finally {
      if (signal === this.#loading.signal) this.element.removeAttribute("aria-busy");
    }
  }

  #show(starts, { items, next, total }) {
    const { skipped } = starts.at(-1);
    const last = skipped + items.length;
    this.#starts = starts;
    this.#following = next && { after: next, skipped: last };
    show(
      this.#range,
      `${count(skipped + 1)}–${count(last)}`,
      total >= last && ` of ${count(total)}`,
    );
    // A button that was really disabled would drop the keyboard's focus.
    this.#previous.setAttribute("aria-disabled", starts.length === 1);
    this.#next.setAttribute("aria-disabled", !next);
    this.#footer.hidden = starts.length === 1 && !next;
    show(this.#problem);
    this.#options.render(items);
  }
}

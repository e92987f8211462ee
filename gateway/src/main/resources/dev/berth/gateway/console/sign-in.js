// The first screen, which asks for a key.
import { Client } from "./api/client.js";
import { h } from "./ui/dom.js";
import { field, form } from "./ui/forms.js";

/** Resolves, once the server has accepted a key, to a client and what `/_volume` told it. */
export function signIn() {
  // The inputs have no names, so not even a form that was submitted could carry them.
  const id = h("input", { required: true, autocomplete: "username" });
  const secret = h("input", { required: true, type: "password", autocomplete: "current-password" });

  return new Promise((resolve) => {
    const submit = async () => {
      if (!/^[\w.@+-]+$/.test(id.value.trim())) {
        throw new Error("An access key has only letters, digits and . _ @ + -");
      }
      const client = await Client.connect(id.value.trim(), secret.value);
      const volume = await client.json("GET", "/_volume");
      secret.value = "";
      resolve({ client, volume });
    };
    const card = form({
      fields: [
        field("Access key", id),
        field("Secret key", secret, "It stays in this tab, and is never sent or saved."),
      ],
      buttons: [h("button", { class: "primary" }, "Sign in")],
      submit,
    });
    document.body.replaceChildren(
      h(
        "main",
        { class: "sign-in" },
        h("img", { src: "berth.svg", alt: "", width: 48, height: 48 }),
        h("h1", {}, "Sign in to Berth"),
        h("div", { class: "card" }, card),
        !isSecureContext && h("p", { class: "note warning" }, PLAIN_HTTP),
      ),
    );
    id.focus();
  });
}

const PLAIN_HTTP =
  "This connection is not encrypted. The network can read your files, and could alter this page.";

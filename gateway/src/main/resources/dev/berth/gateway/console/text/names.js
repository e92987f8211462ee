// How a name is shown and typed. What could hide or reorder text, or is no text, becomes \xNN.
import { decode, encode, encodeText, unescapeBytes } from "./bytes.js";

const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The two joiners are spared, since Persian, Indic scripts and emoji are written with them. */
const UNSEEN = /(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

/** Splits an encoded name into runs of `{ text, escaped }`. */
export function runs(encoded) {
  const bytes = decode(encoded);
  const found = [];
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes[at]);
    const character = printable(bytes.subarray(at, at + length));
    const escaped = character === undefined;
    if (found.at(-1)?.escaped !== escaped) found.push({ text: "", escaped });
    found.at(-1).text += character ?? `\\x${bytes[at].toString(16).padStart(2, "0")}`;
    at += escaped ? 1 : length;
  }
  return found;
}

/** Returns an encoded name as text, for where there can be no elements. */
export function legible(encoded) {
  return runs(encoded)
    .map((run) => run.text)
    .join("");
}

/**
 * Returns the text with which to edit a name, and the function that encodes what it has become.
 * Escapes count only in a name that needs them, so elsewhere a backslash is just a backslash.
 */
export function editable(encoded) {
  if (!runs(encoded).some((run) => run.escaped)) {
    return { text: legible(encoded), hasEscapes: false, parse: encodeText };
  }
  const typed = (run) => (run.escaped ? run.text : run.text.replaceAll("\\", "\\x5c"));
  return {
    text: runs(encoded).map(typed).join(""),
    hasEscapes: true,
    parse: (text) => encode(unescapeBytes(text, /\\x([0-9a-fA-F]{2})/)),
  };
}

function sequenceLength(lead) {
  return 1 + [0xc0, 0xe0, 0xf0].filter((least) => lead >= least).length;
}

function printable(sequence) {
  try {
    const character = strict.decode(sequence);
    return UNSEEN.test(character) ? undefined : character;
  } catch {
    return undefined;
  }
}

// Names are bytes. The console carries them percent-encoded, exactly as the server encodes them.

const encoder = new TextEncoder();

export function utf8(text) {
  return encoder.encode(text);
}

export function encode(bytes) {
  return Array.from(bytes, (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w.~-]/.test(character)
      ? character
      : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  }).join("");
}

export function encodeText(text) {
  return encode(utf8(text));
}

export function decode(encoded) {
  return unescapeBytes(encoded, /%([0-9a-f]{2})/i);
}

/** Returns text as UTF-8, but for each match of a pattern the byte that its group gives in hex. */
export function unescapeBytes(text, pattern) {
  const bytesOf = (part, i) => (i % 2 ? [parseInt(part, 16)] : [...utf8(part)]);
  return Uint8Array.from(text.split(pattern).flatMap(bytesOf));
}

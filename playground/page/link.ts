// A link carries a program: `#lang=L&target=T&level=N&source=S&input=I`, percent-encoded.
// The source and the input are bytes, so that a link can also carry bytecode.

export interface Link {
  lang: string | null;
  target: string | null;
  level: string | null;
  source: Uint8Array;
  input: Uint8Array;
}

/** `null` if there is no program in the fragment. */
export function readLink(fragment: string): Link | null {
  // A form's encoder writes a space as `+`. It never writes `%20`, and it escapes `;` and `+`,
  // whereas whoever leaves a real plus bare leaves those bare too.
  const isFormEncoded = /%3B|%2B/i.test(fragment) && !fragment.includes("%20");
  const values = new Map<string, Uint8Array>();
  for (const pair of fragment.replace(/^#/, "").split("&")) {
    const [key = "", ...rest] = pair.split("=");
    const value = rest.join("=");
    values.set(key, percentDecode(isFormEncoded ? value.replaceAll("+", " ") : value));
  }
  const source = values.get("source");
  if (source === undefined) {
    return null;
  }
  const text = (key: string): string | null => new TextDecoder().decode(values.get(key)) || null;
  const input = values.get("input") ?? new Uint8Array();
  return { lang: text("lang"), target: text("target"), level: text("level"), source, input };
}

export function writeLink(link: Link): string {
  const pairs: string[] = [];
  for (const key of ["lang", "target", "level"] as const) {
    const value = link[key];
    if (value !== null) {
      pairs.push(`${key}=${encodeURIComponent(value)}`);
    }
  }
  pairs.push(`source=${percentEncode(link.source)}`);
  if (link.input.length > 0) {
    pairs.push(`input=${percentEncode(link.input)}`);
  }
  return `#${pairs.join("&")}`;
}

/** A `%` without two digits stands for itself, as it does in a link that was typed by hand. */
function percentDecode(value: string): Uint8Array {
  const bytes: number[] = [];
  for (const [piece] of value.matchAll(/%[0-9a-f]{2}|[^%]+|%/gi)) {
    if (piece.length === 3 && piece.startsWith("%")) {
      bytes.push(Number.parseInt(piece.slice(1), 16));
    } else {
      for (const byte of new TextEncoder().encode(piece)) {
        bytes.push(byte);
      }
    }
  }
  return Uint8Array.from(bytes);
}

/** Punctuation is escaped too, since a chat program would take it for the end of the link. */
function percentEncode(bytes: Uint8Array): string {
  let encoded = "";
  for (const byte of bytes) {
    const character = String.fromCharCode(byte);
    const digits = byte.toString(16).toUpperCase().padStart(2, "0");
    encoded += /[A-Za-z0-9]/.test(character) ? character : `%${digits}`;
  }
  return encoded;
}

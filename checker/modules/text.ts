/** Decodes a file that is not Python source, however an editor or a shell has saved it. */
import { isUtf8 } from "node:buffer";

export const GUESSED_ENCODING = "windows-1252";

/** These files start with an ASCII character, so the place of a zero byte shows the byte order. */
export function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : GUESSED_ENCODING;
}

/** The text has no byte-order mark, and its lines end in a line feed. */
export function decodeText(content: Uint8Array | string): string {
  const text =
    typeof content === "string" ? content : new TextDecoder(encodingOf(content)).decode(content);
  return text.replace(/^\ufeff+/, "").replace(/\r+\n?/g, "\n");
}

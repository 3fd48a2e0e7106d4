/** The bytes of a source file to text, as PEP 263 has it. */

/** `fault` says why Python would refuse the file; `text` is then empty. */
export interface Decoded {
  readonly text: string;
  readonly fault?: string;
}

const CODING =
  /^(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)/;

/** Python's names for codecs that the WHATWG Encoding standard spells otherwise. */
const LABELS: Readonly<Record<string, string>> = {
  cp932: "shift_jis",
  "shift-jis": "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
  cp874: "windows-874",
  "mac-roman": "macintosh",
  "latin-2": "latin2",
  "latin-9": "iso-8859-15",
  latin9: "iso-8859-15",
  eucjp: "euc-jp",
  euckr: "euc-kr",
};

const latin1 = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
const refuse = (fault: string): Decoded => ({ text: "", fault });

export function decodeSource(bytes: Uint8Array): Decoded {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] === 0xfe && bytes[1] === 0xff))
    return refuse("The file is UTF-16, which Python cannot read; save it as UTF-8");
  if (bytes.includes(0)) return refuse("The file contains a NUL byte, which Python source cannot");
  const marked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const declared = CODING.exec(latin1(bytes.subarray(marked ? 3 : 0, 1024)))?.[1];
  const name = (declared ?? "utf-8")
    .toLowerCase()
    .replaceAll("_", "-")
    .replace(/^utf-?8(-.*)?$/, "utf-8");
  if (marked && name !== "utf-8")
    return refuse(
      `The file starts with a UTF-8 byte-order mark but declares the encoding \`${name}\``,
    );
  if (/^(latin-?1|iso-?8859-1|iso-latin-1|l1)(-.*)?$/.test(name)) return { text: latin1(bytes) };
  try {
    if (/^(us-)?ascii$/.test(name) && bytes.some((byte) => byte > 127))
      throw new TypeError("not ASCII");
    // Streaming bypasses a shortcut in Node that decodes windows-1252 as Latin-1.
    const decoder = new TextDecoder(LABELS[name] ?? name, { fatal: true });
    return {
      text:
        name === "utf-8"
          ? decoder.decode(bytes)
          : decoder.decode(bytes, { stream: true }) + decoder.decode(),
    };
  } catch (error) {
    if (error instanceof RangeError)
      return refuse(`The file declares the encoding \`${name}\`, which is not supported`);
    return refuse(
      declared
        ? `The file is not valid \`${name}\`, the encoding that it declares`
        : "The file is not valid UTF-8; " +
            "save it as UTF-8 or declare its encoding in a `# coding:` line",
    );
  }
}

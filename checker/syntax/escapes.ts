/** Backslash escapes in string and bytes literals. */

const SIMPLE: Readonly<Record<string, string>> = {
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};
const TEXT_ESCAPE = /\\(?:[0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|N\{[^}]+\}|[^])/g;
const BYTES_ESCAPE = /\\(?:[0-7]{1,3}|x[\da-fA-F]{2}|[^])/g;

export interface Unescaped {
  value: string;
  exact: boolean;
  fault: string | undefined;
}

/** The value of the text between a literal's quotes. */
export function unescapeLiteral(body: string, raw: boolean, bytes: boolean): Unescaped {
  const result: Unescaped = {
    value: body.includes("\r") ? body.replace(/\r\n?/g, "\n") : body,
    exact: true,
    fault: undefined,
  };
  if (bytes && /[\u0080-\uffff]/.test(body))
    result.fault = "A bytes literal can hold only ASCII characters";
  if (raw || !body.includes("\\")) return result;
  result.value = result.value.replace(bytes ? BYTES_ESCAPE : TEXT_ESCAPE, (escape) => {
    const letter = escape.charAt(1);
    if (letter >= "0" && letter <= "7")
      return String.fromCharCode(parseInt(escape.slice(1), 8) & (bytes ? 0xff : 0xfff));
    if (!(bytes ? "x" : "xuUN").includes(letter)) return SIMPLE[letter] ?? escape;
    const point = parseInt(escape.slice(2), 16);
    if (escape.length === 2 || point > 0x10ffff) result.fault = `Invalid \`\\${letter}\` escape`;
    else if (letter === "N") result.exact = false;
    else return String.fromCodePoint(point);
    return escape;
  });
  return result;
}

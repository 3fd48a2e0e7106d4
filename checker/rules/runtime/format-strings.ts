/** Parses the placeholders of `%` formats and of `str.format`. */

/** One value that a `%` format takes: by `key` from a mapping, or else the next in order. */
export interface Placeholder {
  readonly key: string | undefined;
  /** The letter, or `*` for a width or precision. */
  readonly conversion: string;
}

/** `undefined` if a key holds parentheses, and a string that says why if it is malformed. */
export function percentPlaceholders(
  format: string,
  isBytes: boolean,
): Placeholder[] | string | undefined {
  const found: Placeholder[] = [];
  const pattern = /%(?:\(([^)]*)\))?[-+ #0]*(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)/gs;
  for (const [whole, key, width, precision, conversion = ""] of format.matchAll(pattern)) {
    if (whole === "%%") continue;
    if (key?.includes("(")) return undefined;
    if (!conversion) return "it ends in the middle of a placeholder";
    if (!"diouxXeEfFgGcrsa".includes(conversion) && !(isBytes && conversion === "b"))
      return `${JSON.stringify(whole)} is no placeholder (a percent sign is written \`%%\`)`;
    for (const size of [width, precision])
      if (size === "*") found.push({ key: undefined, conversion: "*" });
    found.push({ key, conversion });
  }
  return found;
}

/** The position or keyword that each field of `str.format` names, or why it is malformed. */
export function braceFields(format: string): (number | string)[] | string {
  const names: string[] = [];
  let depth = 0;
  for (let i = 0; i < format.length; i++) {
    const character = format[i];
    if (character !== "{" && character !== "}") continue;
    if (!depth && format[i + 1] === character) i++;
    else if (character === "{") {
      const [field = "", name = ""] =
        /^([^.[!:{}]*)(?:\[[^\]]*\]|[^[!:{}])*/.exec(format.slice(i + 1)) ?? [];
      names.push(name);
      i += field.length;
      depth++;
    } else if (--depth < 0) return "it has a single `}`";
  }
  if (depth) return "it has a `{` that is never closed";
  const isNumber = (name: string): boolean => /^\d+$/.test(name);
  if (names.includes("") && names.some(isNumber)) return "it mixes `{}` with numbered fields";
  let next = 0;
  return names.map((name) => (name === "" ? next++ : isNumber(name) ? Number(name) : name));
}

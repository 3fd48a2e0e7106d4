/** Finds which of the head's functions, classes and modules each of the base's has become. */
import { isSignature, type Outline, type SymbolOutline } from "./outline.js";
import { type Bag, bagOf, Pairing } from "./pairing.js";

export const ownName = ({ name }: SymbolOutline): string => name.slice(name.lastIndexOf(".") + 1);

/** The symbol's own name, its parameters and its variables: what a rename inside it may change. */
function localNames({ statements, name }: SymbolOutline): Set<string> {
  const locals = new Set(name.split("."));
  for (const statement of name ? statements : []) {
    const { tokens } = statement;
    tokens.forEach(({ kind, text }, i) => {
      const before = tokens[i - 1]?.kind ?? "",
        after = tokens[i + 1]?.kind ?? "";
      const isBound = isSignature(statement)
        ? ["(", ",", "*", "**"].includes(before)
        : before === "for" || before === "as" || (i === 0 && (after === "=" || after === ":"));
      if (kind === "name" && isBound) locals.add(text);
    });
  }
  return locals;
}

/** Its code, with a blank for each local name. */
export function shapeOf(symbol: SymbolOutline): string {
  const locals = localNames(symbol);
  return symbol.statements
    .map(({ tokens }) =>
      tokens
        .map(({ text }, i) => (locals.has(text) && tokens[i - 1]?.kind !== "." ? "_" : text))
        .join(" "),
    )
    .join("\n");
}

/** Its words and its whole statements. Punctuation and signatures are alike in unrelated code. */
function featuresOf(symbol: SymbolOutline): Bag {
  const words = symbol.statements.flatMap((statement) =>
    isSignature(statement)
      ? [statement.code.slice(statement.code.indexOf("("))]
      : [
          statement.code,
          ...statement.tokens.map(({ text }) => text).filter((text) => /^[\p{L}\d_"]/u.test(text)),
        ],
  );
  return bagOf(words);
}

const codeOf = ({ statements }: SymbolOutline): string =>
  statements.map(({ code }) => code).join("\n");
const fileName = ({ file }: SymbolOutline): string =>
  file.path.slice(file.path.lastIndexOf("/") + 1);

/** A symbol that is still there under its name is itself. Only one that is gone can have moved. */
export function pairSymbols(
  base: readonly Outline[],
  head: readonly Outline[],
): [SymbolOutline, SymbolOutline][] {
  const symbolsOf = (files: readonly Outline[]): SymbolOutline[] =>
    files.flatMap(({ symbols }) => [...symbols.values()]);
  return new Pairing(symbolsOf(base), symbolsOf(head))
    .byKey(({ file, name }) => `${file.path}\0${name}`)
    .byKey((symbol) => `${fileName(symbol)}\0${symbol.name}\0${codeOf(symbol)}`)
    .byKey((symbol) => `${symbol.name}\0${codeOf(symbol)}`)
    .byKey((symbol) => `${symbol.file.path}\0${codeOf(symbol)}`)
    .byKey(codeOf)
    .byKey((symbol) => `${symbol.file.path}\0${shapeOf(symbol)}`)
    .byKey(shapeOf)
    .byScore(
      featuresOf,
      (a, b, likeness) =>
        !a.name !== !b.name
          ? 0
          : likeness +
            ((a.name ? ownName(a) === ownName(b) : fileName(a) === fileName(b)) ? 0.3 : 0),
      0.55,
    ).pairs;
}

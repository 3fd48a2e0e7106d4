/** Cuts a file into the units of its `Summary`. */
import { createHash } from "node:crypto";
import { addedAccessors } from "../../modules/django-accessors.js";
import type { FileIndex, Scope } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName } from "../../syntax/walk.js";
import {
  bodyOf,
  contains,
  defaultedNames,
  exportedNames,
  extentOf,
  isMainGuard,
  isPlaceholder,
  mayEndFlow,
} from "./statements.js";
import { structuralNamesIn } from "./structural.js";
import { type Link, type Summary, type Unit } from "./summary.js";
import { type Extract, type Omission, Transcript, variablesIn } from "./transcript.js";
import { attributesOf } from "../../scopes/places.js";
import { isSpecialName } from "./special-names.js";

/** Decorators that do nothing to a method's class. */
const HARMLESS =
  /(^|\.)(property|cached_property|staticmethod|classmethod|overload|override|final|setter|getter|deleter|contextmanager|asynccontextmanager|cache)$/;
const RELATION = /(ForeignKey|OneToOneField|ManyToManyField)$/;

/** What encloses a statement of the module: the tests of the `if` statements around it. */
interface Setting {
  readonly conditions: Extract;
  /** Under `if __name__ == "__main__"`, where the flow can end without the module's ending. */
  readonly isOptional: boolean;
}

class Summarizer {
  readonly units: Unit[] = [];
  readonly links: Link[] = [];
  readonly transcript: Transcript;
  private readonly aliases: ast.Alias[] = [];
  /** For each name, how many units so far define it. A unit's meaning depends on its place among those. */
  private readonly counts = new Map<string, number>();
  private readonly bound: { readonly start: number; readonly name: string }[];
  private nextBound = 0;
  private readonly attributes = new Map<ast.FunctionDef, Set<string>>();
  private readonly globals = new Map<ast.Span | undefined, Set<string>>();
  private readonly dotted: string[] = [];
  private readonly exported: Omission[];

  constructor(
    private readonly index: FileIndex,
    withText: boolean,
  ) {
    this.transcript = new Transcript(index.syntax.text, withText);
    this.exported = index.dunderAll.flatMap(exportedNames);
    for (const statement of index.imports.toSorted((a, b) => a.start - b.start)) {
      for (const alias of statement.names) {
        this.aliases.push(alias);
        if (statement.kind === "ImportFrom")
          this.links.push({
            level: statement.level,
            module: statement.module?.id ?? "",
            name: alias.name.id,
          });
        else this.links.push({ level: 0, module: alias.name.id });
        if (statement.kind === "Import" && alias.name.id.includes("."))
          this.dotted.push(alias.name.id);
      }
    }
    const places = [...index.module.places.values()];
    this.bound = places
      .flatMap(({ key, definitions }) =>
        definitions.map(({ target }) => ({
          start: target.start,
          name: /^[^.[]*/.exec(key)?.[0] ?? key,
        })),
      )
      .sort((a, b) => a.start - b.start);
    for (const { key, nested } of places) {
      for (const { scope } of nested) {
        let outermost: Scope = scope;
        for (let outer: Scope | undefined = scope; outer; outer = outer.parent)
          if (outer.kind === "function") outermost = outer;
        this.globals.set(
          outermost.node,
          (this.globals.get(outermost.node) ?? new Set<string>()).add(key),
        );
      }
    }
    for (const scope of index.scopes.values())
      for (const [name, assignments] of attributesOf(scope) ?? [])
        for (const { method } of assignments)
          this.attributes.set(method, (this.attributes.get(method) ?? new Set<string>()).add(name));
  }

  private add(
    unit: Pick<Unit, "defines" | "owner" | "isGate" | "isImport">,
    { words, text, spans }: Extract,
    { conditions }: Setting,
    links?: number[],
  ): void {
    const all = new Set([...words, ...conditions.words, ...(unit.owner ? [unit.owner] : [])]);
    const order =
      text && ["*", ...variablesIn(all)].map((word) => this.counts.get(word) ?? 0).join();
    this.units.push({
      ...unit,
      words: [...all].join(" "),
      links:
        links ??
        (words.has("import")
          ? this.aliases.flatMap((alias, i) =>
              spans.some((span) => contains(span, alias)) ? [i] : [],
            )
          : []),
      ...(this.transcript.withText && { text: `${conditions.text}\n${text}\n${order}` }),
    });
  }

  private count(names: Iterable<string>): void {
    for (const name of names) this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  /** The names that the module binds before `end`, and that no earlier call has given. */
  private boundUntil(end: number): string[] {
    const names = new Set<string>();
    for (let next; (next = this.bound[this.nextBound]) && next.start < end; this.nextBound++)
      names.add(next.name);
    return [...names];
  }

  private hiddenBody(node: ast.FunctionDef): Omission[] {
    return node.body.every(isPlaceholder)
      ? []
      : [
          {
            ...bodyOf(node),
            standIn: this.index.scopes.get(node)?.isGenerator ? "<generator>" : "<body>",
          },
        ];
  }

  /** The functions in `statement` that are not inside another function. */
  private functionsIn(statement: ast.Stmt): ast.FunctionDef[] {
    return statement.kind === "FunctionDef"
      ? [statement]
      : blocksOf(statement).flatMap((block) => block.flatMap((inner) => this.functionsIn(inner)));
  }

  block(statements: ast.Block, setting: Setting): void {
    for (const statement of statements) {
      if (statement.kind === "If") this.conditional(statement, setting);
      else if (statement.kind === "Import" || statement.kind === "ImportFrom")
        this.imports(statement, setting);
      else this.definition(statement, setting);
    }
  }

  private conditional(statement: ast.If, outer: Setting): void {
    let { conditions } = outer;
    const isOptional = outer.isOptional || isMainGuard(statement);
    for (const { test, body } of statement.branches) {
      const extract = this.transcript.extract(test);
      // A test narrows the names in it for what follows.
      const defines = [...variablesIn(extract.words), ...this.boundUntil(test.end)].filter(
        (name) => this.index.module.places.get(name)?.definitions.length,
      );
      this.add({ defines }, extract, { conditions, isOptional });
      this.count(defines);
      conditions = {
        words: new Set([...conditions.words, ...extract.words]),
        text:
          extract.text &&
          createHash("sha256").update(`${conditions.text} if ${extract.text}`).digest("hex"),
        spans: [],
      };
      this.block(body, { conditions, isOptional });
      conditions = { ...conditions, text: `${conditions.text} else` };
    }
    this.block(statement.orelse, { conditions, isOptional });
  }

  private imports(statement: ast.Import | ast.ImportFrom, setting: Setting): void {
    this.boundUntil(statement.end);
    for (const alias of statement.names) {
      const link = this.aliases.indexOf(alias);
      const parts = alias.name.id.split(".");
      const name = alias.asName?.id ?? parts[0] ?? "";
      // `import a.b` anywhere in the file makes `b` an attribute of the `a` that is bound here.
      const loaded = this.dotted
        .filter((other) => other.split(".").some((part) => parts.includes(part)))
        .sort();
      const text = JSON.stringify([
        this.links[link],
        alias.asName?.id,
        loaded,
        this.counts.get(name),
      ]);
      this.add(
        { defines: [name], isImport: true, ...(mayEndFlow(statement) && { isGate: true }) },
        { words: new Set(), text, spans: [] },
        setting,
        [link],
      );
      this.count([name]);
    }
  }

  private definition(statement: ast.Stmt, setting: Setting): void {
    const extent = extentOf(statement);
    const functions = this.functionsIn(statement);
    const methods = new Set(
      statement.kind === "ClassDef"
        ? statement.body.filter((inner) => inner.kind === "FunctionDef")
        : [],
    );
    const omitted = functions.flatMap((node) =>
      this.attributes.has(node) && !methods.has(node) ? [] : this.hiddenBody(node),
    );
    const defines = [
      ...this.boundUntil(extent.end),
      ...(this.globals.get(statement.kind === "ClassDef" ? statement : undefined) ?? []),
    ];
    for (const node of functions) {
      const written = this.globals.get(node);
      const whole = written && this.transcript.extract(extentOf(node));
      if (whole)
        this.add(
          { defines: [...written] },
          { ...whole, words: new Set([...whole.words, ...defines]) },
          setting,
        );
    }
    const extract =
      statement.kind === "ClassDef"
        ? this.members(statement, [...methods], omitted, setting)
        : this.transcript.extract(
            extent,
            [...omitted, ...this.exported.filter((name) => contains(extent, name))].sort(
              (a, b) => a.start - b.start,
            ),
          );
    if (
      variablesIn(extract.words).includes("__all__") &&
      statement.kind !== "FunctionDef" &&
      statement.kind !== "ClassDef"
    )
      defines.push("__all__");
    // A Django relation gives an attribute to the models of this file that it names.
    const related = [...extract.words].some((word) => RELATION.test(word))
      ? variablesIn(extract.words).filter((name) =>
          this.index.module.places
            .get(name)
            ?.definitions.some(({ source }) => source.kind === "class"),
        )
      : [];
    if (related.length) this.add({ defines: related }, extract, setting);
    const isGate = !setting.isOptional && mayEndFlow(statement);
    if (defines.length || isGate)
      this.add({ defines, ...(isGate && { isGate }) }, extract, setting);
    this.count(defines);
  }

  /** Makes units of the members that matter only to code that names them. The rest is the class itself. */
  private members(
    node: ast.ClassDef,
    methods: readonly ast.FunctionDef[],
    omitted: readonly Omission[],
    setting: Setting,
  ): Extract {
    const owner = node.name.id;
    const without = (left: readonly ast.FunctionDef[], names: Omission[] = []): Extract => {
      const gaps = left.map((method) => ({ ...extentOf(method), standIn: "" }));
      return this.transcript.extract(
        extentOf(node),
        [...gaps, ...names, ...omitted].sort((a, b) => a.start - b.start),
      );
    };
    const signatures = methods.map((method) => ({
      method,
      extract: this.transcript.extract(extentOf(method), this.hiddenBody(method)),
    }));
    // A name that the class body itself uses makes the order of the body matter.
    const used = new Set([
      ...variablesIn(without(methods).words),
      ...signatures.flatMap(({ method, extract }) =>
        variablesIn(extract.words).filter(
          (word) =>
            word !== method.name.id && !method.parameters.some(({ name }) => name.id === word),
        ),
      ),
    ]);
    const bound = new Set(
      methods
        .filter(
          ({ name, decorators }) =>
            isSpecialName(name.id) ||
            used.has(name.id) ||
            !decorators.every((decorator) => HARMLESS.test(dottedName(decorator) ?? "")),
        )
        .map(({ name }) => name.id),
    );
    for (const { method, extract } of signatures) {
      if (!bound.has(method.name.id))
        this.add({ defines: [method.name.id], owner }, extract, setting);
      const assigned = this.attributes.get(method);
      if (assigned)
        this.add(
          { defines: [...assigned], owner },
          this.transcript.extract(extentOf(method)),
          setting,
        );
    }
    // To give an attribute a default is not to use it, so what methods assign to it stays its own affair.
    return without(
      methods.filter(({ name }) => !bound.has(name.id)),
      node.body.flatMap(defaultedNames),
    );
  }
}

function listedNames({ dunderAll: [only, other], syntax }: FileIndex): string[] | undefined {
  const value =
    !other &&
    only &&
    syntax.body.includes(only) &&
    (only.kind === "Assign" || only.kind === "AnnAssign")
      ? only.value
      : undefined;
  if (value?.kind !== "List" && value?.kind !== "Tuple") return undefined;
  const names = value.elements.flatMap((element) =>
    element.kind === "Str" ? [element.value] : [],
  );
  return names.length === value.elements.length ? names : undefined;
}

/** `withText` is for a file that has changed, whose two versions are compared. */
export function summarize(index: FileIndex, withText: boolean): Summary {
  index.syntax.readBodies();
  const summarizer = new Summarizer(index, withText);
  const { units, links, transcript } = summarizer;
  summarizer.block(index.syntax.body, {
    conditions: { words: new Set(), text: "", spans: [] },
    isOptional: false,
  });
  const words = transcript.allWords();
  const classes = [...index.scopes.values()].flatMap((scope) =>
    scope.kind === "class" ? [scope.node] : [],
  );
  const topLevel = new Set<ast.Stmt>(index.syntax.body);
  const listed = listedNames(index);
  return {
    units,
    links,
    words: [...words].join(" "),
    ...(listed && { listed }),
    generics: classes
      .filter(
        ({ typeParameters, bases }) =>
          typeParameters.length || bases.some(({ kind }) => kind === "Subscript"),
      )
      .map(({ name }) => name.id),
    infersVariance:
      words.has("infer_variance") || classes.some(({ typeParameters }) => typeParameters.length),
    joined: classes
      .filter(({ bases }) => bases.length > 1 || bases[0]?.kind === "Starred")
      .flatMap((node) =>
        topLevel.has(node)
          ? node.bases.flatMap((base) => [...transcript.extract(base).words])
          : ["*"],
      )
      .join(" "),
    structural: structuralNamesIn(index.syntax.text),
    ...(withText && { accessors: addedAccessors(index.syntax) }),
    hasSyntaxError: index.syntax.faults.length > 0,
  };
}

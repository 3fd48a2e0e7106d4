/**
 * `infer/` goes from syntax to types. It is lazy: a type is inferred when it is first asked for,
 * and then cached. This file has the caches: a `Program` for each environment, a `SourceFile` for
 * each module and a `ScopeInference` for each scope, with the functions that declare cached
 * queries.
 *
 * Open a module with `Program.open`, take the `ScopeInference` of a scope from `SourceFile.top`,
 * and pass it to one of these:
 * - `typeOf` (expressions/expression.ts) for the type of an expression;
 * - `bindingOf` (definitions/bindings.ts) for the type that a definition binds;
 * - `isReachable` (flow/reachability.ts) for whether code can run.
 *
 * `evaluateType` (annotations/type-expressions.ts) evaluates a type expression. context.ts says how
 * findings are kept, and semantics.ts is how the lower layers call into this one.
 */
import type { Site } from "../diagnostics/diagnostic.js";
import { loadIndex, type ImportResolver, type Module, shipsTypes } from "../modules/resolver.js";
import { beginReads, propagateReads } from "../reads/log.js";
import { Memo } from "../reads/memo.js";
import type { FileIndex, Scope } from "../scopes/model.js";
import { scopeOf } from "../scopes/places.js";
import type * as ast from "../syntax/ast.js";
import { internalized } from "../syntax/tokens.js";
import type { Declaration } from "../types/declarations.js";
import type { Substitution, Type } from "../types/model.js";
import {
  newQuery,
  type Origin,
  type Query,
  type QueryKind,
  type Recursion,
} from "../types/query.js";
import { substitute } from "../types/substitute.js";
import { typeStore } from "../types/type-store.js";

type Tables = (Memo<unknown, unknown> | undefined)[];

/** The modules of one environment, opened on demand. Its snapshots share those of libraries. */
export class Program {
  private readonly files = new Memo<Module, SourceFile | null>();
  private entered: ImportResolver | undefined = undefined;

  /** That of the snapshot which is being checked. A cached value must not hold on to it. */
  get resolver(): ImportResolver {
    if (!this.entered) throw new Error("an import was resolved outside `withResolver`");
    return this.entered;
  }

  withResolver<T>(resolver: ImportResolver, run: () => T): T {
    const outer = this.entered;
    this.entered = resolver;
    try {
      return run();
    } finally {
      this.entered = outer;
    }
  }

  /** A namespace package has no file. */
  open(module: Module): SourceFile | undefined {
    const create = (): SourceFile | null => {
      const index = loadIndex(module);
      return index ? new SourceFile(this, module, index) : null;
    };
    return this.files.ensure(module, create) ?? undefined;
  }

  openStandard(name: string): SourceFile | undefined {
    const module = this.resolver.standard(name);
    return module && this.open(module);
  }
}

export class SourceFile {
  readonly top: ScopeInference;
  readonly isStub: boolean;
  private readonly label: string;

  constructor(
    readonly program: Program,
    readonly module: Module,
    readonly index: FileIndex,
  ) {
    this.top = new ScopeInference(this, index.module, undefined);
    this.isStub = module.isStub;
    this.label = `${module.origin.kind}:${module.path ?? ""}`;
  }

  /** Whether it is the project's, in a package that promises its users types with `py.typed`. */
  promisesTypes(): boolean {
    return this.module.origin.kind === "project" && !this.isStub && shipsTypes(this.module);
  }

  origin(offset: number): Origin {
    return { file: this.label, offset };
  }

  site({ start, end }: ast.Span): Site | undefined {
    const { origin, path } = this.module;
    return origin.kind === "project" && path !== undefined ? { path, start, end } : undefined;
  }
}

/**
 * A scope, with what has been inferred in it. A lambda gets a separate one for each set of
 * parameter types that is tried, so that the results of one attempt never leak into another.
 */
export class ScopeInference {
  private children: Map<Scope, ScopeInference> | undefined = undefined;
  /** What has an identity, such as a class, and must be made only once. */
  readonly objects: Tables = [];
  /** What was inferred, and would come out the same if it were inferred again. */
  results: Tables = [];
  /** Queries, and objects that own queries. A query logs its own reads, so these are plain maps. */
  queries: (Map<unknown, unknown> | undefined)[] = [];
  private isRetained = false;

  constructor(
    readonly file: SourceFile,
    readonly scope: Scope,
    readonly parent: ScopeInference | undefined,
    readonly parameterTypes?: ReadonlyMap<ast.Parameter, Type>,
    /** Where a body is checked once for each constraint of a type variable: the current choice. */
    readonly constraints: Substitution | undefined = parent?.constraints,
  ) {}

  /** Frees what was inferred in a function's body, which is rarely needed once it is checked. */
  forget(): void {
    if (this.isRetained) return;
    this.results = [];
    this.queries = [];
    for (const child of this.children?.values() ?? [])
      if (child.scope.kind !== "class") child.forget();
  }

  /** Keeps `forget` from dropping anything of this function's body. */
  retain(): void {
    this.isRetained = true;
  }

  /** The function whose `forget` drops what is inferred here. */
  enclosingFunction(): ScopeInference | undefined {
    const { kind } = this.scope;
    if (kind === "function") return this;
    return kind === "class" ? undefined : this.parent?.enclosingFunction();
  }

  /** The inference of any scope in the file. */
  at(scope: Scope): ScopeInference {
    if (scope === this.scope) return this;
    const own = this.enclosing(scope);
    if (own || !scope.parent) return own ?? this.file.top;
    const parent = this.at(scope.parent);
    let inference = (parent.children ??= new Map<Scope, ScopeInference>()).get(scope);
    if (!inference)
      parent.children.set(scope, (inference = new ScopeInference(this.file, scope, parent)));
    return inference;
  }

  private enclosing(scope: Scope): ScopeInference | undefined {
    return this.scope === scope ? this : this.parent?.enclosing(scope);
  }

  /** The inference of the body of a definition, lambda or comprehension. */
  inside(node: ast.Span): ScopeInference {
    return this.at(scopeOf(this.file.index, node));
  }

  /** The inference of the scope that evaluates the annotations or bases of a definition. */
  header(node: ast.Span): ScopeInference {
    return this.inside(node).parent ?? this;
  }

  /** The fields that every `Declaration` has, for one named `name` in this scope. */
  declare(name: ast.Identifier): Declaration {
    const { module } = this.file;
    let qualified = name.id;
    for (let scope: Scope | undefined = this.scope; scope; scope = scope.parent) {
      if (scope.kind === "class") qualified = `${scope.node.name.id}.${qualified}`;
      else if (scope.kind === "function")
        qualified = `<locals of function '${scope.node.name.id}'>.${qualified}`;
    }
    const moduleName =
      module.name !== "typing_extensions"
        ? module.name
        : name.id === "deprecated"
          ? "warnings"
          : "typing";
    return {
      id: typeStore().nextId(),
      name: name.id,
      qualified: internalized(`${moduleName}.${qualified}`),
      origin: this.file.origin(name.start),
      site: this.file.site(name),
    };
  }
}

/** The body of a module, function or class. Other scopes have no statements. */
export function statementsOf({ scope, file }: ScopeInference): ast.Block {
  if (scope.kind === "module") return file.index.syntax.body;
  return scope.kind === "function" || scope.kind === "class" ? scope.node.body : [];
}

const slotCounts = { objects: 0, results: 0, queries: 0 };

function table<K, V>(
  kind: "objects" | "results",
  create: (inference: ScopeInference, key: K) => V,
): (inference: ScopeInference, key: K) => V {
  const slot = slotCounts[kind]++;
  const isObject = kind === "objects";
  return (inference, key) => {
    const entries = ((isObject ? inference.objects : inference.results)[slot] ??=
      new Memo()) as Memo<K, V>;
    const known = entries.get(key);
    if (known !== undefined) return known;
    beginReads();
    const value = create(inference, key);
    entries.keep(key, value, propagateReads());
    return value;
  };
}

/** Declares a function whose result is created once for each scope and key. It must not infer. */
export const perScope = <K, V>(
  create: (inference: ScopeInference, key: K) => V,
): ((inference: ScopeInference, key: K) => V) => table("objects", create);

/** Like `perScope`, for a value that `ScopeInference.forget` may drop. */
export const scopeCache = <K, V>(
  create: (inference: ScopeInference, key: K) => V,
): ((inference: ScopeInference, key: K) => V) => table("results", create);

/**
 * Declares a table in each scope, for queries or objects that own queries. Creating an entry must
 * read nothing, since the table logs no reads.
 */
export function queryTable<K, V>(): (inference: ScopeInference) => Map<K, V> {
  const slot = slotCounts.queries++;
  return (inference) => (inference.queries[slot] ??= new Map()) as Map<K, V>;
}

/** Declares a memoised inference that may take part in a cycle. */
export function queryOfKind<K, V>(
  traits: QueryKind<ScopeInference, K, V>,
): (inference: ScopeInference, key: K) => V {
  const kind: typeof traits = {
    ...traits,
    droppedWith: (inference) => inference.enclosingFunction(),
  };
  const queriesOf = queryTable<K, Query<V>>();
  return (inference, key) => {
    const queries = queriesOf(inference);
    let query = queries.get(key);
    if (!query) queries.set(key, (query = newQuery(kind, inference, key)));
    return query.get();
  };
}

/** A query about a piece of syntax. Those of a cycle are ordered by `offset`. */
export const scopeQuery = <K, V>(
  name: string,
  offset: (key: K) => number,
  compute: (inference: ScopeInference, key: K) => V,
  recursion: Recursion<V>,
): ((inference: ScopeInference, key: K) => V) =>
  queryOfKind({
    compute,
    recursion: () => recursion,
    origin: (inference, key) => inference.file.origin(offset(key)),
    name: () => name,
  });

/** A query about a name of the scope. Those of a cycle are ordered by scope, then name. */
export const nameQuery = <V>(
  label: string,
  compute: (inference: ScopeInference, name: string) => V,
  recursion: Recursion<V>,
): ((inference: ScopeInference, name: string) => V) =>
  queryOfKind({
    compute,
    recursion: () => recursion,
    origin: ({ file, scope }) => file.origin(scope.node?.start ?? 0),
    name: (_, name) => `${label} ${name}`,
  });

/** `type` with each constrained type variable replaced by the constraint being checked. */
export const underConstraints = ({ constraints }: ScopeInference, type: Type): Type =>
  constraints ? substitute(type, constraints) : type;

/** The state of indexing one file: the current scope and the current point in its flow. */
import type { FileReads } from "../reads/file-reads.js";
import type * as ast from "../syntax/ast.js";
import { BodyFlags } from "../syntax/ast.js";
import { noteAttribute } from "./attributes.js";
import { ByNode, DefinitionsByTarget, logImport, logScope } from "./logged-scopes.js";
import { forEachTestedLookup } from "./lookups.js";
import type {
  ConditionAlias,
  Definition,
  DefinitionSource,
  FlowNode,
  Loop,
  Place,
  Scope,
  ScopeOwner,
  StarImportStep,
} from "./model.js";
import {
  enclosingScope,
  forEachTestedPlace,
  isEager,
  nonlocalOwner,
  START,
  storedValue,
  UNREACHABLE,
} from "./places.js";

/** The flows that will meet at a point not yet reached. */
export type Edges = FlowNode[];

export interface LoopTargets {
  readonly head: Loop;
  readonly breaks: Edges;
}

/** The kinds of value that a name can stand for in a test. */
const CONDITIONS: ReadonlySet<ast.Expr["kind"]> = new Set([
  "Compare",
  "Call",
  "BoolOp",
  "UnaryOp",
  "IfExp",
]);
/** How many stored conditions one test is followed through. */
const MAX_ALIASES = 8;

function newScope(owner: ScopeOwner, parent: Scope | undefined, createdAt: FlowNode): Scope {
  // Spreading `owner` would be several times slower, and this runs for every function.
  return {
    kind: owner.kind,
    node: owner.node,
    parent,
    createdAt,
    end: START,
    places: new Map(),
    isGenerator: false,
    isCalledAtOnce: false,
    attributes: undefined,
    unreadMethods: undefined,
  } as Scope;
}

const isInFunction = (scope: Scope | undefined): boolean =>
  scope !== undefined && (scope.kind === "function" || isInFunction(scope.parent));

export function placeIn(scope: Scope, key: string): Place {
  let place = scope.places.get(key);
  if (!place)
    scope.places.set(
      key,
      (place = { key, definitions: [], nested: [], conditions: [], redirect: undefined }),
    );
  return place;
}

function declares(source: DefinitionSource): boolean {
  switch (source.kind) {
    case "annotated":
    case "function":
    case "class":
    case "typeAlias":
    case "typeParameter":
      return true;
    case "parameter":
      return source.node.annotation !== undefined;
    default:
      return false;
  }
}

export class IndexBuilder {
  readonly nodes: FlowNode[] = [START, UNREACHABLE];
  readonly reachabilityNodes: FlowNode[] = [START, UNREACHABLE];
  readonly skips: FlowNode[] = [START, UNREACHABLE];
  private readonly depths = [0, 0];
  readonly aliases = new Map<ast.Name, ConditionAlias>();
  readonly scopes: Map<ast.Span, Scope>;
  readonly definitions: Map<ast.Span, Definition>;
  readonly imports: (ast.Import | ast.ImportFrom)[] = [];
  readonly starImports: StarImportStep[] = [];
  readonly dunderAll: ast.Stmt[] = [];
  /** The scopes with a `global` or `nonlocal` statement that `linkRedirects` has not seen. */
  readonly redirecting = new Set<Scope>();
  readonly module = newScope({ kind: "module", node: undefined }, undefined, START);
  scope = this.module;
  flow = START;
  loop: LoopTargets | undefined;
  /** Where an exception raised here goes, inside a `try` or a `with`. */
  raises: Edges | undefined;
  /** Where a jump goes first, inside a `try` that has a `finally`. */
  cleanup: Edges | undefined;
  /** Walruses in the comprehension being indexed, which bind outside it. */
  escaping: { readonly node: ast.NamedExpr; readonly scope: Scope }[] = [];

  constructor(private readonly reads: FileReads | undefined) {
    this.scopes = reads ? new ByNode<Scope>(reads) : new Map<ast.Span, Scope>();
    this.definitions = reads ? new DefinitionsByTarget(reads) : new Map<ast.Span, Definition>();
    if (reads) logScope(this.module, reads);
  }

  get nextId(): number {
    return this.nodes.length;
  }

  /** Appends `node`, whose id is `nextId`, and moves there. Dead code stays dead. */
  step(node: FlowNode): void {
    this.nodes.push(node);
    const before =
      node.kind === "join"
        ? node.fork
        : node.kind === "finally"
          ? node.entry
          : "antecedent" in node
            ? node.antecedent
            : node;
    const keepsReachability =
      node.kind === "definition" ||
      node.kind === "declaration" ||
      node.kind === "starImport" ||
      node.kind === "loop";
    this.reachabilityNodes.push(
      keepsReachability ? (this.reachabilityNodes[before.id] ?? START) : node,
    );
    this.addSkip(node.kind === "loop" ? node : before);
    if (this.flow !== UNREACHABLE) this.flow = node;
  }

  /**
   * Skew-binary jump pointers, with which any earlier node is a logarithmic number of steps away.
   * None leads past the head of a loop, where later code flows in.
   */
  private addSkip(before: FlowNode): void {
    const { skips, depths } = this;
    const once = skips[before.id] ?? before;
    const twice = skips[once.id] ?? once;
    const [near, middle, far] = [depths[before.id], depths[once.id] ?? 0, depths[twice.id] ?? 0];
    skips.push(near !== undefined && near - middle === middle - far ? twice : before);
    depths.push(near === undefined ? 0 : near + 1);
  }

  /** Moves to the point where `edges`, which all come after `fork`, meet. */
  join(edges: Edges, fork: FlowNode): FlowNode {
    const antecedents = [...new Set(edges)].filter((edge) => edge !== UNREACHABLE);
    this.flow = antecedents[0] ?? UNREACHABLE;
    if (antecedents.length > 1) this.step({ kind: "join", id: this.nextId, antecedents, fork });
    return this.flow;
  }

  mayRaise(): void {
    if (this.raises && this.flow !== UNREACHABLE && this.raises.at(-1) !== this.flow)
      this.raises.push(this.flow);
  }

  jump(edges: Edges | undefined): void {
    if (this.flow === UNREACHABLE) return;
    edges?.push(this.flow);
    this.cleanup?.push(this.flow);
    this.flow = UNREACHABLE;
  }

  /** Notes that the next two flow nodes, a test's two outcomes, may narrow places in `tested`. */
  noteTest(tested: ast.Expr, otherKeys: Iterable<string> = []): void {
    const id = this.nextId;
    const followed = new Set<Definition>();
    const visit = (key: string, name?: ast.Name): void => {
      const { conditions, definitions } = placeIn(this.scope, key);
      if (conditions.at(-1) !== id + 1) conditions.push(id, id + 1);
      const definition = definitions.at(-1);
      const value = definition && storedValue(definition);
      if (!name || !definition || !value || name.start < value.end) return;
      if (followed.size >= MAX_ALIASES || !CONDITIONS.has(value.kind)) return;
      this.aliases.set(name, { definition, value, loop: this.loop?.head });
      if (followed.has(definition)) return;
      followed.add(definition);
      forEachTestedPlace(value, visit);
    };
    forEachTestedPlace(tested, visit);
    for (const key of otherKeys) visit(key);
    forEachTestedLookup(tested, visit);
  }

  /** Indexes `body` in a new scope with a flow of its own. */
  inScope(owner: ScopeOwner, body: () => void): Scope {
    const inner = this.open(owner);
    this.fill(inner, body);
    if (isEager(inner)) this.mayRaise();
    return inner;
  }

  /**
   * Like `inScope`, but delayed until the body is read, unless code outside depends on the body.
   * Ids are compared only within one function or class, so the delay changes no result.
   */
  inDefinition(owner: ScopeOwner & { kind: "class" | "function" }, body: () => void): void {
    const { unread } = owner.node;
    const isAsync = owner.kind === "function" && owner.node.isAsync;
    const visibleOutside = isAsync ? BodyFlags.Global | BodyFlags.Yield : BodyFlags.Global;
    if (!unread || unread.holds & visibleOutside || isInFunction(this.scope)) {
      this.inScope(owner, body);
      return;
    }
    const inner = this.open(owner);
    unread.onRead = (): void => {
      this.fill(inner, body);
      this.linkRedirects();
    };
    const outer = enclosingScope(inner);
    if (owner.kind === "class") this.mayRaise();
    else if (outer?.kind === "class" && unread.holds & BodyFlags.AttributeTarget)
      (outer.unreadMethods ??= []).push(owner.node);
  }

  /** Adds each definition made through `global` or `nonlocal` to the place that it refers to. */
  linkRedirects(): void {
    for (const scope of this.redirecting)
      for (const { key, redirect, definitions } of scope.places.values()) {
        const owner =
          redirect === "global"
            ? this.module
            : redirect === "nonlocal" && nonlocalOwner(scope, key);
        if (owner && definitions.length) placeIn(owner, key).nested.push(...definitions);
      }
    this.redirecting.clear();
  }

  private open(owner: ScopeOwner): Scope {
    const inner = newScope(owner, this.scope, this.flow);
    if (this.reads && !isInFunction(this.scope)) logScope(inner, this.reads);
    if (owner.node && owner.kind !== "typeParameters") this.scopes.set(owner.node, inner);
    return inner;
  }

  private fill(inner: Scope, body: () => void): void {
    const { scope, flow, loop, raises, cleanup } = this;
    this.scope = inner;
    this.flow = START;
    this.loop = this.raises = this.cleanup = undefined;
    body();
    inner.end = this.flow;
    this.scope = scope;
    this.flow = flow;
    this.loop = loop;
    this.raises = raises;
    this.cleanup = cleanup;
  }

  /** Records a definition. A reference that is no place, such as `f().x`, has the key "". */
  define(
    key: string,
    target: Definition["target"],
    source: DefinitionSource,
    evaluatedIn = this.scope,
    escapes?: Scope,
  ): void {
    const place = placeIn(this.scope, key);
    const binds = source.kind !== "annotated" || source.statement.value !== undefined;
    const definition: Definition = {
      source,
      place,
      scope: evaluatedIn,
      target,
      binds,
      declares: declares(source),
      id: this.nextId,
      before: this.flow,
    };
    place.definitions.push(definition);
    this.definitions.set(target, definition);
    if (this.reads && source.kind === "importFrom" && this.scope === this.module)
      if (source.alias === source.statement.names[0]) logImport(source.statement, this.reads);
    this.step({
      kind: "definition",
      id: definition.id,
      antecedent: this.flow,
      definition,
      escapes,
    });
    if ("kind" in target && target.kind === "Attribute" && source.kind !== "delete")
      noteAttribute(this.scope, target, definition);
  }
}

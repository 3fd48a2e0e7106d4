/** Classes made by a call: `type(name, bases, namespace)` and `types.new_class(name, bases)`. */
import { isEnum } from "../../classes/special-classes/enums.js";
import { schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import {
  classObject,
  stdlibInstance,
  isNone,
  objectType,
  strType,
  stringValue,
} from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassBody,
  type ClassInfo,
  plainMember,
} from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { detailOf, specialName } from "../../types/known-objects.js";
import { subclassOf } from "../../types/meta.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { isFinalClass, linearisation } from "../../types/mro.js";
import { lazy, sameItems, startingEmpty } from "../../types/query.js";
import { homogeneousTuple } from "../../types/tuples.js";
import type { InferenceContext } from "../context.js";
import { inferOrdinaryCall } from "../expressions/calls.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { checkBaseArguments, checkBases } from "./bases.js";

/** The arguments of a call that makes a class. */
interface ClassCallArguments {
  readonly maker: "type" | "new_class";
  readonly name: ast.Expr;
  readonly bases: ast.Expr | undefined;
  /** The dictionary for `type`, or the function that fills it for `new_class`. */
  readonly namespace: ast.Expr | undefined;
}

interface Namespace {
  readonly values: ReadonlyMap<string, () => Type>;
  /** Whether it may hold other names too. */
  readonly open: boolean;
}

/** Names that an unknown namespace is assumed not to hold: they change how the class behaves. */
const ASSUMED_ABSENT = new Set([
  "__slots__",
  "__get__",
  "__set__",
  "__delete__",
  "__getattribute__",
]);

function namespaceOf(
  inference: ScopeInference,
  { maker, namespace }: ClassCallArguments,
): Namespace {
  const values = new Map<string, () => Type>();
  if (!namespace || maker === "new_class")
    return { values, open: namespace !== undefined && !isNone(typeOf(inference, namespace)) };
  if (namespace.kind !== "Dict") {
    const schema = schemaOf(typeOf(inference, namespace));
    for (const [name, { type }] of schema?.items ?? []) values.set(name, () => type);
    return { values, open: schema?.extra?.type.kind !== "never" };
  }
  let open = false;
  for (const { key, value } of namespace.items) {
    const name = key && stringValue(typeOf(inference, key));
    if (name === undefined) open = true;
    else values.set(name, () => typeOf(inference, value));
  }
  return { values, open };
}

function dynamicBody(namespace: () => Namespace): ClassBody {
  return {
    entries: () =>
      [...namespace().values].map(([name, value]): BodyEntry => ({
        name,
        form: "assigned",
        annotation: () => undefined,
        value,
        call: () => undefined,
      })),
    member(name) {
      const { values, open } = namespace();
      const type =
        values.get(name)?.() ?? (open && !ASSUMED_ABSENT.has(name) ? UNKNOWN : undefined);
      return type && { ...plainMember(type), declared: false };
    },
    assignedAttribute: () => undefined,
    assignedAttributeNames: () => [],
    declares: () => false,
  };
}

/** The bases as written, with one `Unknown` for any number that are not known one by one. */
function writtenBases(inference: ScopeInference, expr: ast.Expr | undefined): readonly Type[] {
  if (!expr) return [];
  if (expr.kind === "List" || expr.kind === "Tuple")
    return expr.elements.flatMap((element) =>
      element.kind === "Starred"
        ? writtenBases(inference, element.value)
        : [typeOf(inference, element)],
    );
  const tuple = typeOf(inference, expr);
  return tuple.kind === "tuple" && !tuple.rest ? tuple.prefix : [UNKNOWN];
}

/** The special form that `base` is, if only a `class` statement can give it its meaning. */
function statementOnlyForm(base: Type): string | undefined {
  const form = specialName(base) ?? detailOf(base, "genericBase")?.form;
  return form === "Generic" || form === "Protocol" || form === "TypedDict" || form === "NamedTuple"
    ? form
    : undefined;
}

const classesByCall = perScope<ast.Call, Map<string, ClassInfo>>(() => new Map());

function dynamicClass(
  inference: ScopeInference,
  node: ast.Call,
  callArguments: ClassCallArguments,
): ClassInfo {
  const name = stringValue(typeOf(inference, callArguments.name)) ?? "<unknown>";
  const existing = classesByCall(inference, node).get(name);
  if (existing) return existing;
  const declaration = inference.declare({ id: name, start: node.start, end: node.func.end });
  const namespace = lazy(
    declaration.origin,
    "namespace",
    () => namespaceOf(inference, callArguments),
    {
      seed: (): Namespace => ({ values: new Map(), open: true }),
      same: (a, b) => a.open === b.open && sameItems([...a.values.keys()], [...b.values.keys()]),
    },
  );
  const cls: ClassInfo = {
    ...declaration,
    isStub: false,
    body: dynamicBody(namespace),
    typeParameters: () => [],
    bases: lazy(
      declaration.origin,
      "bases",
      () =>
        writtenBases(inference, callArguments.bases).map((base) =>
          statementOnlyForm(base) ? UNKNOWN : base,
        ),
      startingEmpty(),
    ),
    keyword: () => undefined,
    decorators: () => [],
    facts: [],
  };
  classesByCall(inference, node).set(name, cls);
  return cls;
}

function checkDynamicBases(
  { inference, report }: InferenceContext,
  node: ast.Call,
  callArguments: ClassCallArguments,
  cls: ClassInfo,
): void {
  const { maker, bases: list } = callArguments;
  const written = writtenBases(inference, list);
  const spans =
    list?.kind === "Tuple" && list.elements.length === written.length ? list.elements : [];
  written.forEach((base, i) => {
    const at = spans[i] ?? list ?? node;
    const form = statementOnlyForm(base);
    if (form)
      report(
        at,
        form === "Protocol" ? "unsupported-dynamic-base" : "invalid-base",
        `\`${form}\` can be a base only in a \`class\` statement`,
      );
    else if (
      maker === "type" &&
      base.kind === "class" &&
      isEnum(base.cls) &&
      !isFinalClass(base.cls)
    )
      report(
        at,
        "invalid-base",
        `\`type()\` cannot make an enum: call \`${base.cls.name}\` itself`,
      );
    else if (
      base.kind === "class" &&
      linearisation(base.cls).fault?.kind === "cyclic" &&
      !linearisation(cls).fault
    )
      report(at, "cyclic-class-definition", `\`${base.cls.name}\` inherits from itself`);
  });
  if (
    checkBases(report, { name: node, bases: spans, unsupported: "unsupported-dynamic-base" }, cls)
  )
    checkBaseArguments(report, node, cls);
}

function defineClass(
  cx: InferenceContext,
  node: ast.Call,
  callArguments: ClassCallArguments,
): Type {
  const cls = dynamicClass(cx.inference, node, callArguments);
  checkDynamicBases(cx, node, callArguments, cls);
  return classObject(cls);
}

function checkArgument(
  cx: InferenceContext,
  expr: ast.Expr,
  parameter: string,
  expected: Type,
): void {
  const type = inferExpression(cx, expr, expected);
  if (!isAssignable(type, expected) && !(parameter === "namespace" && schemaOf(type)))
    cx.report(
      expr,
      "invalid-argument-type",
      `Wrong argument for parameter \`${parameter}\` of \`type\`: ` +
        `expected ${quoted(expected)}, found ${quoted(type)}`,
    );
}

/** Any call of `type` but that with one argument, which asks for the class of an object. */
export function inferTypeCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  const { args, keywords } = node;
  const [name, bases, namespace] = args;
  const isUnpacked = args.some(({ kind }) => kind === "Starred");
  if (args.length === 1 && !isUnpacked) return undefined;
  if (!name || !bases || !namespace || args.length > 3 || isUnpacked) {
    inferOrdinaryCall(cx, node, callee, undefined);
    return subclassOf(UNKNOWN);
  }
  checkArgument(cx, name, "name", strType());
  checkArgument(cx, bases, "bases", homogeneousTuple(objectType()));
  checkArgument(cx, namespace, "namespace", stdlibInstance("builtins.dict", [strType(), ANY]));
  for (const keyword of keywords) {
    inferExpression(cx, keyword.value);
    if (keyword.name?.id === "metaclass")
      cx.report(
        keyword,
        "no-matching-overload",
        "`type()` takes no `metaclass`: call the metaclass itself",
      );
  }
  return defineClass(cx, node, { maker: "type", name, bases, namespace });
}

export function inferNewClass(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  const { args, keywords } = node;
  if (args.some(({ kind }) => kind === "Starred") || keywords.some(({ name }) => !name))
    return undefined;
  const [name, bases, options, namespace] = ["name", "bases", "kwds", "exec_body"].map(
    (parameter, i) => args[i] ?? keywords.find((keyword) => keyword.name?.id === parameter)?.value,
  );
  // The options may name a metaclass, which can make anything of the class.
  if (!name || (options && !isNone(typeOf(cx.inference, options)))) return undefined;
  inferOrdinaryCall(cx, node, callee, undefined);
  return defineClass(cx, node, { maker: "new_class", name, bases, namespace });
}

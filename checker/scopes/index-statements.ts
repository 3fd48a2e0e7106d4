/** Indexes statements: what each defines, and the scopes that definitions open. */
import type * as ast from "../syntax/ast.js";
import { dottedName } from "../syntax/walk.js";
import { indexAssertion } from "./assertions.js";
import { type IndexBuilder, type Edges, placeIn } from "./builder.js";
import { indexIf, indexLoop, indexMatch, indexTry, indexWith } from "./control-flow.js";
import { defineParameters, indexExpression, indexTarget, indexTest } from "./index-expressions.js";
import type { StarImportStep } from "./model.js";
import { placeKey, UNREACHABLE } from "./places.js";

export function indexBlock(b: IndexBuilder, block: ast.Block): void {
  for (const statement of block) {
    statement.flow = b.flow.id;
    indexStatement(b, statement);
    if (b.scope === b.module && touchesDunderAll(statement)) b.dunderAll.push(statement);
  }
}

function indexStatement(b: IndexBuilder, statement: ast.Stmt): void {
  switch (statement.kind) {
    case "Expr": {
      const { value } = statement;
      indexExpression(b, value);
      if ((value.kind === "Await" ? value.value : value).kind === "Call")
        b.step({ kind: "call", id: b.nextId, antecedent: b.flow, statement });
      if (value.kind === "Call") indexAssertion(b, value);
      return;
    }
    case "Assign":
      indexExpression(b, statement.value);
      for (const target of statement.targets)
        indexTarget(b, target, { kind: "assignment", target, statement });
      return;
    case "AnnAssign":
      indexAnnotated(b, statement);
      return;
    case "AugAssign": {
      const target = statement.target as ast.Reference;
      indexExpression(b, target);
      indexExpression(b, statement.value);
      b.mayRaise();
      b.define(placeKey(target) ?? "", target, { kind: "augmented", statement });
      return;
    }
    case "Delete":
      for (const target of statement.targets) indexTarget(b, target, { kind: "delete" });
      return;
    case "Return":
      indexExpression(b, statement.value);
      b.jump(undefined);
      return;
    case "Raise":
      indexExpression(b, statement.exception);
      indexExpression(b, statement.cause);
      b.mayRaise();
      b.flow = UNREACHABLE;
      return;
    case "Assert": {
      const fork = b.flow;
      const failed = indexTest(b, statement.test);
      const passed = b.flow;
      b.join(failed, fork);
      indexExpression(b, statement.message);
      b.mayRaise();
      b.flow = passed;
      return;
    }
    case "Break":
      if (b.loop) b.jump(b.loop.breaks);
      return;
    case "Continue":
      if (b.loop) b.jump(b.loop.head.backEdges);
      return;
    case "Pass":
      return;
    case "Global":
    case "Nonlocal":
      if (b.scope === b.module) return;
      b.redirecting.add(b.scope);
      for (const { id } of statement.names)
        placeIn(b.scope, id).redirect ??= statement.kind === "Global" ? "global" : "nonlocal";
      return;
    case "Import":
    case "ImportFrom":
      indexImport(b, statement);
      return;
    case "FunctionDef":
      indexFunction(b, statement);
      return;
    case "ClassDef":
      indexClass(b, statement);
      return;
    case "TypeAlias":
      withTypeParameters(b, statement, () => {
        b.inScope({ kind: "typeAlias", node: statement }, () => {
          indexExpression(b, statement.value);
        });
      });
      b.define(statement.name.id, statement.name, { kind: "typeAlias", node: statement });
      return;
    case "If":
      indexIf(b, statement);
      return;
    case "While":
    case "For":
      indexLoop(b, statement);
      return;
    case "With":
      indexWith(b, statement);
      return;
    case "Try":
      indexTry(b, statement);
      return;
    case "Match":
      indexMatch(b, statement);
      return;
  }
}

/** A handler sees the declaration even where the value is what raised. */
function indexAnnotated(b: IndexBuilder, statement: ast.AnnAssign): void {
  const { raises, flow: before } = b;
  const raised: Edges = [];
  if (raises) b.raises = raised;
  indexExpression(b, statement.value);
  b.raises = undefined;
  indexExpression(b, statement.annotation);
  b.raises = raises;
  const evaluated = b.flow;
  const failed = raised.length ? b.join([before, ...raised], before) : undefined;
  b.flow = evaluated;
  indexTarget(b, statement.target, { kind: "annotated", statement });
  const definition = b.definitions.get(statement.target);
  if (!failed || !definition) return;
  const assigned = b.flow;
  b.step({ kind: "declaration", id: b.nextId, antecedent: failed, definition });
  b.mayRaise();
  b.flow = assigned;
}

function touchesDunderAll(statement: ast.Stmt): boolean {
  switch (statement.kind) {
    case "Assign":
      return statement.targets.some((target) => target.kind === "Name" && target.id === "__all__");
    case "AnnAssign":
    case "AugAssign":
      return dottedName(statement.target) === "__all__";
    case "ImportFrom":
      return statement.names.some(
        ({ name, asName }) => (asName ?? name).id === "__all__" || name.id === "*",
      );
    case "Expr": {
      const { value } = statement;
      return (
        value.kind === "Call" &&
        value.func.kind === "Attribute" &&
        dottedName(value.func.value) === "__all__"
      );
    }
    default:
      return false;
  }
}

function indexImport(b: IndexBuilder, statement: ast.Import | ast.ImportFrom): void {
  b.imports.push(statement);
  for (const alias of statement.names) {
    b.mayRaise();
    const target = alias.asName ?? alias.name;
    if (statement.kind === "Import")
      b.define(target.id.split(".", 1)[0] ?? "", target, { kind: "import", alias });
    else if (target.id !== "*")
      b.define(target.id, target, { kind: "importFrom", statement, alias });
    else if (b.scope === b.module) {
      const step: StarImportStep = {
        kind: "starImport",
        id: b.nextId,
        antecedent: b.flow,
        statement,
      };
      b.starImports.push(step);
      b.step(step);
    }
  }
}

function withTypeParameters(
  b: IndexBuilder,
  node: ast.FunctionDef | ast.ClassDef | ast.TypeAlias,
  body: () => void,
): void {
  if (!node.typeParameters.length) {
    body();
    return;
  }
  b.inScope({ kind: "typeParameters", node }, () => {
    for (const parameter of node.typeParameters) {
      indexExpression(b, parameter.bound);
      indexExpression(b, parameter.default);
      b.define(parameter.name.id, parameter.name, { kind: "typeParameter", node: parameter });
    }
    body();
  });
}

function indexFunction(b: IndexBuilder, node: ast.FunctionDef): void {
  for (const decorator of node.decorators) indexExpression(b, decorator);
  for (const parameter of node.parameters) indexExpression(b, parameter.default);
  withTypeParameters(b, node, () => {
    for (const parameter of node.parameters) indexExpression(b, parameter.annotation);
    indexExpression(b, node.returns);
    b.inDefinition({ kind: "function", node }, () => {
      defineParameters(b, node.parameters);
      indexBlock(b, node.body);
    });
  });
  if (node.decorators.length) b.mayRaise();
  b.define(node.name.id, node.name, { kind: "function", node });
}

function indexClass(b: IndexBuilder, node: ast.ClassDef): void {
  for (const decorator of node.decorators) indexExpression(b, decorator);
  withTypeParameters(b, node, () => {
    for (const base of node.bases) indexExpression(b, base);
    for (const keyword of node.keywords) indexExpression(b, keyword.value);
    b.inDefinition({ kind: "class", node }, () => {
      indexBlock(b, node.body);
    });
  });
  b.define(node.name.id, node.name, { kind: "class", node });
}

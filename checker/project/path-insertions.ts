/** The folders that a file puts on `sys.path`, where simple expressions give them. */
import { posix } from "node:path";
import { parentPath } from "../modules/file-system.js";
import type * as ast from "../syntax/ast.js";
import { parseModule } from "../syntax/parser.js";
import { blocksOf, dottedName } from "../syntax/walk.js";
import { resolvePath } from "./paths.js";

export interface Insertion {
  /**
   * The candidate folders, from the top of the tree. A relative path has several, since it depends
   * on where Python is run.
   */
  readonly folders: readonly string[];
  readonly isFirst: boolean;
}

/** Stands for the top of the tree in an absolute path. */
const TOP = "/\0";
const MAX_LENGTH = 4096;

type Value = string | undefined;

const parentOf = (path: Value, levels = 1): Value =>
  path === undefined ? undefined : posix.join(path, "../".repeat(levels), ".");

const joined = (parts: readonly Value[]): Value =>
  parts.reduce((start, part) =>
    start === undefined || part === undefined
      ? undefined
      : posix.join(part.startsWith("/") ? "" : start, part),
  );

const SAME_PATH = /^(abspath|realpath|normpath|fspath|str|resolve|absolute|as_posix)$/;

function valueOfCall({ func, args }: ast.Call, names: ReadonlyMap<string, string>): Value {
  const name = func.kind === "Attribute" ? func.attr.id : (dottedName(func) ?? "");
  const receiver = func.kind === "Attribute" ? valueOf(func.value, names) : undefined;
  const values = [
    ...(receiver === undefined ? [] : [receiver]),
    ...args.map((argument) => valueOf(argument, names)),
  ];
  if (name === "getcwd" || name === "cwd") return ".";
  if (name === "dirname") return parentOf(values[0]);
  if (SAME_PATH.test(name)) return values[0];
  return /^(join|joinpath|\w*Path)$/.test(name) && values.length ? joined(values) : undefined;
}

function valueOf(expr: ast.Expr, names: ReadonlyMap<string, string>): Value {
  switch (expr.kind) {
    case "Str":
      return expr.value;
    case "Name":
      return names.get(expr.id);
    case "Attribute":
      if (expr.attr.id === "parent") return parentOf(valueOf(expr.value, names));
      return expr.attr.id === "pardir" ? ".." : undefined;
    case "Subscript": {
      const { value, index } = expr;
      const isAncestor = value.kind === "Attribute" && value.attr.id === "parents";
      return isAncestor && index.kind === "Int" && index.value < 100
        ? parentOf(valueOf(value.value, names), Number(index.value) + 1)
        : undefined;
    }
    case "BinOp": {
      const [left, right] = [valueOf(expr.left, names), valueOf(expr.right, names)];
      if (left === undefined || right === undefined) return undefined;
      return expr.op === "/" ? joined([left, right]) : expr.op === "+" ? left + right : undefined;
    }
    case "Call":
      return valueOfCall(expr, names);
    default:
      return undefined;
  }
}

/** The expressions that `statement` adds to the path, and whether they go before the rest. */
function addedBy(statement: ast.Stmt): [readonly ast.Expr[], boolean] {
  const itemsOf = (list: ast.Expr | undefined): readonly ast.Expr[] =>
    list?.kind === "List" || list?.kind === "Tuple" ? list.elements : [];
  if (statement.kind === "AugAssign" && dottedName(statement.target) === "sys.path")
    return [itemsOf(statement.value), false];
  if (statement.kind !== "Expr" || statement.value.kind !== "Call") return [[], false];
  const { func, args } = statement.value;
  const method = /(?:^|\.)sys\.path\.(\w+)$/.exec(dottedName(func) ?? "")?.[1];
  if (method === "insert") return [args.slice(1), true];
  return [method === "append" ? args : method === "extend" ? itemsOf(args[0]) : [], false];
}

export function pathInsertions(path: string, text: string): Insertion[] {
  const names = new Map([["__file__", `${TOP}/${path}`]]);
  const found: Insertion[] = [];
  const foldersOf = (value: string): string[] =>
    value.startsWith(TOP)
      ? [resolvePath("", `.${value.slice(TOP.length)}`) ?? []].flat()
      : [parentPath(path), ""].flatMap((start) => resolvePath(start, value) ?? []);
  const visit = (statement: ast.Stmt): void => {
    if (statement.kind === "Assign" || statement.kind === "AnnAssign") {
      const [target] = statement.kind === "Assign" ? statement.targets : [statement.target];
      const value = statement.value && valueOf(statement.value, names);
      if (target?.kind !== "Name") return;
      if (value === undefined || value.length > MAX_LENGTH) names.delete(target.id);
      else names.set(target.id, value);
    }
    const [added, isFirst] = addedBy(statement);
    for (const value of added.flatMap((expr) => valueOf(expr, names) ?? []))
      found.push({ folders: foldersOf(value), isFirst });
    const isDefinition = statement.kind === "FunctionDef" || statement.kind === "ClassDef";
    // Other bodies need not even be parsed.
    if (!isDefinition || text.slice(statement.start, statement.end).includes("sys.path"))
      for (const block of blocksOf(statement)) block.forEach(visit);
  };
  parseModule(text).body.forEach(visit);
  return found;
}

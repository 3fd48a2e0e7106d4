/** The statement behind a class or a function. It needs no inference, so any file may import it. */
import type * as ast from "../../syntax/ast.js";
import type { ClassInfo, FunctionInfo } from "../../types/declarations.js";
import type { ScopeInference } from "../scope-inference.js";

/** A statement, and the `ScopeInference` of the scope that contains it. */
interface Source<Node> {
  readonly inference: ScopeInference;
  readonly node: Node;
}

/* eslint-disable no-restricted-syntax -- each is filled with its key, from syntax alone */
const classes = new WeakMap<ClassInfo, Source<ast.ClassDef>>();
const functions = new WeakMap<FunctionInfo, Source<ast.FunctionDef>>();
/* eslint-enable no-restricted-syntax */

export const classSource = (cls: ClassInfo): Source<ast.ClassDef> | undefined => classes.get(cls);

export const functionSource = (info: FunctionInfo): Source<ast.FunctionDef> | undefined =>
  functions.get(info);

export function setClassSource(cls: ClassInfo, source: Source<ast.ClassDef>): void {
  classes.set(cls, source);
}

export function setFunctionSource(info: FunctionInfo, source: Source<ast.FunctionDef>): void {
  functions.set(info, source);
}

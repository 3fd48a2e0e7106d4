/** Names that no statement defines: builtins, and those that the interpreter supplies. */
import {
  boolType,
  classObject,
  stdlibInstance,
  intType,
  noneType,
  strType,
} from "../../types/construct.js";
import type { Member } from "../../types/declarations.js";
import { ANY, type Type } from "../../types/model.js";
import { cached } from "../../types/query.js";
import { union } from "../../types/unions.js";
import { memoTable, semantics, typeStore } from "../../types/type-store.js";
import { classInfo } from "../definitions/classes.js";
import type { ScopeInference, SourceFile } from "../scope-inference.js";
import { exportedMember, ownSubmodule } from "./module-members.js";

/** The globals that every module has. */
export function moduleGlobal(file: SourceFile | undefined, name: string): Type | undefined {
  switch (name) {
    case "__file__":
      return file ? strType() : noneType();
    case "__name__":
      return strType();
    case "__doc__": {
      const [first] = file?.index.syntax.body ?? [];
      return first?.kind === "Expr" && first.value.kind === "Str"
        ? strType()
        : union([strType(), noneType()]);
    }
    case "__debug__":
      return boolType();
    case "__builtins__":
      return ANY;
    case "__annotations__":
      return stdlibInstance("builtins.dict", [strType(), ANY]);
    case "__package__":
    case "__path__":
    case "__spec__":
    case "__loader__":
      return semantics().stdlibClass("types.ModuleType")?.body.member(name)?.type;
    default:
      return undefined;
  }
}

export function implicitName(inference: ScopeInference, name: string): Type | undefined {
  const { scope } = inference;
  if (scope.kind === "module")
    return moduleGlobal(inference.file, name) ?? ownSubmodule(inference.file, name);
  if (!name.startsWith("__")) return undefined;
  if (scope.kind === "class") {
    if (name === "__firstlineno__" && typeStore().target.version >= 13) return intType();
    return name === "__module__" || name === "__qualname__" ? strType() : undefined;
  }
  if (name !== "__class__" || (scope.kind !== "function" && scope.kind !== "lambda"))
    return undefined;
  for (let outer = inference.parent; outer; outer = outer.parent)
    if (outer.scope.kind === "class") return classObject(classInfo(outer, outer.scope.node));
  return undefined;
}

const standardBuiltins = memoTable<string, Member | null>();
const addedBuiltins = memoTable<string, Member | null>();

/** A project adds builtins for its own files in a `__builtins__.pyi`. */
export function builtin({ program, module }: SourceFile, name: string): Member | undefined {
  const added = (): Member | null => {
    const custom = program.resolver.resolve("__builtins__");
    const file = custom && program.open(custom);
    return (file && exportedMember(file, name)) ?? null;
  };
  const standard = (): Member | null => {
    const file = program.openStandard("builtins");
    const isPrivate = name.startsWith("_") && !name.startsWith("__");
    return (file && !isPrivate ? exportedMember(file, name) : undefined) ?? null;
  };
  return (
    (module.origin.kind === "project" ? cached(addedBuiltins(), name, added) : undefined) ??
    cached(standardBuiltins(), name, standard) ??
    undefined
  );
}

/** `reveal_type` works without an import, since it is a temporary debugging aid. */
export function implicitRevealType({ file }: ScopeInference, name: string): Type | undefined {
  const extensions =
    name === "reveal_type" ? file.program.openStandard("typing_extensions") : undefined;
  return extensions && exportedMember(extensions, name)?.type;
}

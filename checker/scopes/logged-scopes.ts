/** Makes the scopes and tables of a file's index note what is read of them. */
import {
  ALL_VALUES,
  attributesPrefix,
  bodyKey,
  type FileReads,
  importKey,
  LoggedMap,
  LoggedNames,
  namesPrefix,
  TEXT,
} from "../reads/file-reads.js";
import { note } from "../reads/log.js";
import type { ImportFrom, Span } from "../syntax/ast.js";
import type { AttributeAssignment, Definition, Place, Scope } from "./model.js";

/**
 * Which logged read covers each field of a scope. A new field fails to compile until it is listed
 * here. One that is filled from a function's body needs only "body".
 */
export const COVERED_BY: Record<keyof Scope, "header" | "structure" | "name" | "body"> = {
  kind: "header",
  node: "header",
  parent: "header",
  isGenerator: "header",
  isCalledAtOnce: "header",
  createdAt: "structure",
  end: "structure",
  places: "name",
  attributes: "name",
  unreadMethods: "name",
};

function pathOf(scope: Scope | undefined): string {
  if (!scope) return "";
  const isNamed = scope.kind === "class" || scope.kind === "function";
  return isNamed ? `${pathOf(scope.parent)}.${scope.node.name.id}` : pathOf(scope.parent);
}

/** For a new scope outside any function. Others are read with the body or statement around them. */
export function logScope(scope: Scope, reads: FileReads): void {
  if (scope.kind === "function") scope.node.bodyRead = reads.create(bodyKey(pathOf(scope)));
  if (scope.kind !== "module" && scope.kind !== "class") return;
  const path = pathOf(scope);
  (scope as { places: Scope["places"] }).places = new LoggedNames<Place>(reads, namesPrefix(path));
  if (scope.kind === "module") return;
  scope.attributes = new LoggedNames<AttributeAssignment[]>(reads, attributesPrefix(path));
  scope.node.bodyRead = reads.of(namesPrefix(path) + ALL_VALUES);
}

/** An imported name survives edits of the others in its statement, so listing them is a read. */
export function logImport(statement: ImportFrom, reads: FileReads): void {
  const { names, level, module } = statement;
  const read = reads.of(importKey(level, module?.id));
  Object.defineProperty(statement, "names", {
    get() {
      note(read);
      return names;
    },
  });
}

/** A look-up logs nothing, as the caller has read the node. Iteration depends on the whole text. */
export class ByNode<V> extends LoggedMap<Span, V> {
  constructor(reads: FileReads) {
    super(reads, TEXT, TEXT);
  }
}

export class DefinitionsByTarget extends ByNode<Definition> {
  /** A definition leads to the others of its name, so this counts as looking the name up. */
  override get(target: Span): Definition | undefined {
    const definition = super.get(target);
    definition?.scope.places.has(definition.place.key);
    return definition;
  }
}

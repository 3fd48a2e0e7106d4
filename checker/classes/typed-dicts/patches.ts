/**
 * The type of what can be merged into a TypedDict with `|` or `|=`: its items, none of them
 * required.
 */
import { boolLiteral, instance } from "../../types/construct.js";
import { type BodyEntry, type ClassInfo, Qualifier } from "../../types/declarations.js";
import { special } from "../../types/known-objects.js";
import { NEVER, type Type } from "../../types/model.js";
import { cached } from "../../types/query.js";
import { memoTable, type TypedDictItem, typeStore } from "../../types/type-store.js";
import { bodyOfEntries } from "../special-classes/synthesize.js";
import { type FunctionalTypedDict, typedDictSchema } from "./schema.js";

/** A copy may differ in any item. The dictionary itself may not change a read-only one. */
type Merge = "copy" | "inPlace";

const patches = memoTable<string, ClassInfo>();

function patchClass(
  self: Type,
  cls: ClassInfo,
  merge: Merge,
): FunctionalTypedDict & { readonly isPatch: true } {
  const accepted = ({ type, readOnly }: TypedDictItem): Type =>
    readOnly && merge === "inPlace" ? NEVER : type;
  const entries = (): BodyEntry[] =>
    [...(typedDictSchema(self)?.items ?? [])].map(([name, item]) => ({
      name,
      form: "annotated",
      annotation: () => ({ type: accepted(item), qualifiers: Qualifier.ReadOnly }),
      value: () => undefined,
      call: () => undefined,
    }));
  const patch: FunctionalTypedDict & { readonly isPatch: true } = {
    ...cls,
    id: typeStore().nextId(),
    name: `Partial[${cls.name}]`,
    qualified: `${cls.qualified}.<partial>`,
    origin: { file: `${cls.origin.file}:${merge}`, offset: cls.origin.offset },
    facts: [],
    isPatch: true,
    isOpen: () => false,
    body: bodyOfEntries(entries, () => patch),
    bases: () => [special("TypedDict")],
    keyword: (name) => (name === "total" ? boolLiteral(false) : undefined),
    extraItems() {
      const extra = typedDictSchema(self)?.extra;
      return extra && { ...extra, type: accepted(extra) };
    },
  };
  return patch;
}

/** `self` is the TypedDict as its own body sees it. */
export function patchOf(self: Type, merge: Merge): Type {
  return self.kind === "instance"
    ? instance(
        cached(patches(), `${self.cls.id}${merge}`, () => patchClass(self, self.cls, merge)),
        self.args,
      )
    : self;
}

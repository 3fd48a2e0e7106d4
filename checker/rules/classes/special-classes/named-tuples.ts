/** The definition of a `NamedTuple` class, and of a class that inherits from one. */
import {
  isNamedTuple,
  namedTupleFieldNames,
} from "../../../classes/special-classes/named-tuples.js";
import { annotationOf } from "../../../infer/annotations/qualifiers.js";
import type { InferenceContext } from "../../../infer/context.js";
import type * as ast from "../../../syntax/ast.js";
import { type ClassInfo, Qualifier } from "../../../types/declarations.js";
import { quoted } from "../../../types/display.js";
import { detailOf, specialName } from "../../../types/known-objects.js";
import { ancestorClasses } from "../../../types/mro.js";
import { liveDefinitions } from "./body.js";

/** What `NamedTuple` refuses to find in the class body. */
const RESERVED: ReadonlySet<string> = new Set([
  "__new__",
  "__init__",
  "__slots__",
  "__getnewargs__",
  "_fields",
  "_field_defaults",
  "_field_types",
  "_make",
  "_replace",
  "_asdict",
  "_source",
]);

function checkDefinition(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  cls.bases().forEach((base, i) => {
    if (specialName(base) !== "NamedTuple" && detailOf(base, "genericBase")?.form !== "Generic")
      report(
        node.bases[i] ?? node.bases.at(-1) ?? node.name,
        "invalid-named-tuple",
        `A \`NamedTuple\` class cannot also inherit from ${quoted(base)}: ` +
          "only `Generic[...]` is allowed",
      );
  });
  const body = inference.inside(node);
  for (const {
    source,
    target,
    place: { key },
  } of liveDefinitions(body)) {
    if (source.kind !== "annotated") {
      if (RESERVED.has(key) && !cls.isStub)
        report(target, "invalid-named-tuple", `A \`NamedTuple\` class cannot define \`${key}\``);
    } else if (key.startsWith("_"))
      report(target, "invalid-named-tuple", `The field name \`${key}\` starts with an underscore`);
    else if (annotationOf(body, source.statement).value.qualifiers !== Qualifier.None)
      report(
        source.statement.annotation,
        "invalid-named-tuple",
        `The field \`${key}\` of a \`NamedTuple\` cannot have a type qualifier`,
      );
  }
  let defaulted: string | undefined;
  for (const entry of cls.body.entries().filter(({ form }) => form === "annotated")) {
    if (entry.value()) defaulted ??= entry.name;
    else if (defaulted)
      report(
        liveDefinitions(body, entry.name)[0]?.target ?? node.name,
        "invalid-named-tuple",
        `The field \`${entry.name}\` needs a default, ` +
          `because it follows \`${defaulted}\`, which has one`,
      );
  }
}

function checkOverrides(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  base: ClassInfo,
): void {
  for (const name of namedTupleFieldNames(base)) {
    const [definition] = liveDefinitions(inference.inside(node), name);
    if (definition)
      report(
        definition.target,
        "invalid-named-tuple-override",
        `\`${name}\` is a field of \`${base.name}\`: ` +
          "overriding the attribute leaves the tuple's element as it was",
        { declaration: base.site },
      );
  }
}

export function checkNamedTuple(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const base = ancestorClasses(cls).find(isNamedTuple);
  if (base === cls) checkDefinition(cx, node, cls);
  else if (base) checkOverrides(cx, node, base);
}

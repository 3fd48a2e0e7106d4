/**
 * The checks of a `class` statement. The entry point is `checkClass`, which checks the header, the
 * body, and then the class as a whole with the other files of this folder.
 */
import { checkBases } from "../../infer/classes/bases.js";
import { decoratedClass } from "../../infer/classes/decorated.js";
import { type InferenceContext, reportCaptured } from "../../infer/context.js";
import { basesOf, classInfo } from "../../infer/definitions/classes.js";
import { valueOf } from "../../infer/expressions/expression.js";
import type * as ast from "../../syntax/ast.js";
import { isTypedDict } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { checkPart } from "../parts.js";
import { checkBlock } from "../check-block.js";
import { checkTypeParameters } from "../type-variables.js";
import { checkAttributeOverrides } from "./attribute-overrides.js";
import {
  checkInitSubclass,
  checkMetaclass,
  checkMetaclassAttributes,
  checkSlots,
} from "./creation.js";
import { checkGenericClass } from "./generics.js";
import { checkInheritedMethods } from "./liskov.js";
import { checkFinalClass, checkOverrides } from "./overrides.js";
import { checkProtocolClass } from "./protocols.js";
import { checkSpecialClass } from "./special-classes/index.js";

/** The checks of attributes and methods, which do not apply to a TypedDict. */
function checkMembers(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  checkMetaclass(cx, node, cls);
  checkInitSubclass(cx, node, cls);
  checkSlots(cx, node, cls);
  checkMetaclassAttributes(cx, node, cls);
  checkOverrides(cx, node, cls);
  checkAttributeOverrides(cx.report, cls);
  checkInheritedMethods(cx.report, node.name, cls);
  checkFinalClass(cx, node, cls);
}

function checkHeader(cx: InferenceContext, node: ast.ClassDef): void {
  const { inference, report } = cx;
  const header = inference.header(node);
  const cls = classInfo(inference, node);
  for (const decorator of node.decorators) reportCaptured(report, valueOf(inference, decorator));
  decoratedClass(cx, node);
  checkTypeParameters(cx, node);
  reportCaptured(report, basesOf(header, node));
  for (const { name, value } of node.keywords)
    if (name?.id !== "extra_items" || !isTypedDict(cls))
      reportCaptured(report, valueOf(header, value));
}

function checkWholeClass(cx: InferenceContext, node: ast.ClassDef): void {
  const { inference, report } = cx;
  const cls = classInfo(inference, node);
  checkBases(report, { name: node.name, bases: node.bases, unsupported: "unsupported-base" }, cls);
  if (!isTypedDict(cls)) checkMembers(cx, node, cls);
  checkGenericClass(cx, node, cls);
  checkProtocolClass(cx, node, cls);
  checkSpecialClass(cx, node, cls);
}

export function checkClass(cx: InferenceContext, node: ast.ClassDef): void {
  checkPart(cx, "header", node.name, (part) => {
    checkHeader(part, node);
  });
  checkBlock(cx.inference.inside(node), node.body, cx.report);
  checkPart(cx, "class", node.name, (part) => {
    checkWholeClass(part, node);
  });
}

/**
 * `untyped/` recognises attributes that no class declares but that exist at run time, so that using
 * them is no error. Each file covers one way in which untyped code supplies them.
 *
 * Enter here: at `existsUndeclared` for a read, and at `isAssignedUndeclared` for an assignment.
 */
import { writeTarget } from "../../classes/attribute-writes.js";
import { readAttribute } from "../../classes/attributes.js";
import type * as ast from "../../syntax/ast.js";
import { dottedName } from "../../syntax/walk.js";
import { isNone } from "../../types/construct.js";
import { detailOf, specialName } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";
import { unionMembers } from "../../types/unions.js";
import { ScopeInference } from "../scope-inference.js";
import { isAdded, mayBeAdded } from "./added-attributes.js";
import { isComputedBy, isSetDynamicallyIn, isGivenByMetaclass } from "./computed-attributes.js";
import { underlyingClass, isFunctionLike, isLikelyTypo } from "./holders.js";
import { isSuppliedToMixin, receivingClass } from "./mixins.js";
import { isMockAttribute } from "./mocks.js";
import { isLeftOutOfStub } from "./stub-gaps.js";

/**
 * What `functools.wraps` and binding give to a callable, whatever a decorator says that it returns.
 */
function isWrapperAttribute(owner: Type, name: string): boolean {
  if (name !== "__wrapped__" && name !== "__func__") return false;
  const fn = owner.kind === "boundMethod" ? owner.fn : owner;
  return fn.kind === "function" ? fn.info.decorators().length > 0 : isFunctionLike(fn);
}

function isSupplied(inference: ScopeInference, node: ast.Attribute, owner: Type): boolean {
  const name = node.attr.id;
  if (isNone(owner)) return false;
  // `Callable` is also an abstract class.
  if (specialName(owner) === "Callable") return name === "register";
  const [receiving, cls] = [receivingClass(owner), underlyingClass(owner)];
  const variable = dottedName(node.value);
  return (
    isWrapperAttribute(owner, name) ||
    isLeftOutOfStub(inference, node, owner) ||
    isMockAttribute(inference, owner, name) ||
    (receiving !== undefined &&
      !detailOf(owner, "super") &&
      isSuppliedToMixin(receiving, name) &&
      !inference.file.promisesTypes()) ||
    (cls !== undefined &&
      (isComputedBy(cls, name) || isGivenByMetaclass(cls, name)) &&
      !isLikelyTypo(name, [cls])) ||
    (variable !== undefined && isSetDynamicallyIn(inference, variable, name)) ||
    isAdded(inference, node, owner)
  );
}

/**
 * Whether each alternative of `owner` that lacks the attribute gets it in a way that types do not
 * show.
 */
export function existsUndeclared(
  inference: ScopeInference,
  node: ast.Attribute,
  owner: Type,
): boolean {
  const lacking = unionMembers(owner).filter((member) => !readAttribute(member, node.attr.id));
  return lacking.length > 0 && lacking.every((member) => isSupplied(inference, node, member));
}

/** Whether assigning the attribute, which `owner` lacks, looks deliberate and so is no error. */
export function isAssignedUndeclared(
  inference: ScopeInference,
  node: ast.Attribute,
  owner: Type,
): boolean {
  return unionMembers(owner).every(
    (member) =>
      writeTarget(member, node.attr.id).kind !== "missing" ||
      mayBeAdded(member, node.attr.id) ||
      isSupplied(inference, node, member),
  );
}

/** The protocol behind `with` and `async with`. */
import { isInstanceOf, noneType } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { unionMembers } from "../types/unions.js";
import { awaited } from "./iteration.js";
import { type Complain, IGNORE, succeeded } from "./outcome.js";
import { runtimeType } from "./runtime-types.js";
import { callSpecial } from "./special-methods.js";

const METHODS = { plain: ["__enter__", "__exit__"], async: ["__aenter__", "__aexit__"] } as const;

/** What `with manager as target` binds. */
export function entered(manager: Type, isAsync: boolean, report: Complain = IGNORE): Type {
  const [enter, exit] = METHODS[isAsync ? "async" : "plain"];
  const problems: string[] = [];
  const run = (name: string, args: readonly Type[]): Type => {
    const result = callSpecial(manager, name, args);
    if (!succeeded(result)) problems.push(`it has no usable \`${name}\``);
    if (!result || !isAsync) return result?.returns ?? UNKNOWN;
    return awaited(result.returns, () =>
      problems.push(`its \`${name}\` returns ${quoted(result.returns)}, which cannot be awaited`),
    );
  };
  const value = run(enter, []);
  run(exit, [noneType(), noneType(), noneType()]);
  if (problems.length) {
    const fitsOther = METHODS[isAsync ? "plain" : "async"].every((name) =>
      callSpecial(manager, name),
    );
    const statement = isAsync ? "async with" : "with";
    const advice = fitsOther ? `. Use \`${isAsync ? "with" : "async with"}\`` : "";
    report(
      "invalid-context-manager",
      `An object of type ${quoted(manager)} cannot be used in \`${statement}\`: ` +
        `${problems.join(", and ")}${advice}`,
    );
  }
  return value;
}

/** By the typing specification, a manager may swallow exceptions if `__exit__` returns `bool`. */
export function swallowsExceptions(manager: Type, isAsync: boolean): boolean {
  return unionMembers(runtimeType(manager)).some((member) => {
    const result = callSpecial(member, isAsync ? "__aexit__" : "__exit__", [
      UNKNOWN,
      UNKNOWN,
      UNKNOWN,
    ])?.returns;
    const returns = result && isAsync ? awaited(result) : result;
    return (
      isInstanceOf(returns, "builtins.bool") ||
      (returns?.kind === "literal" && returns.value === true)
    );
  });
}

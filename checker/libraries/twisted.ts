/** Twisted. Its interfaces are those of zope.interface. */
import { decoratorName } from "../types/class-facts.js";
import { instanceOf, isInstanceOf } from "../types/construct.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import type { CallSite, Library } from "../types/library.js";
import { NEVER, type Type, UNKNOWN } from "../types/model.js";
import { inheritsFrom } from "../types/mro.js";
import { erase } from "../types/substitute.js";
import { mapUnion } from "../types/unions.js";
import { correctedMember, withSignatures } from "./corrections.js";
import { isInstanceOfSubclass, unknownMember } from "./members.js";

/** Importing this module replaces it with whichever reactor is installed. */
const REACTOR = "twisted.internet.reactor";

const isReactor = (type: Type): boolean => type.kind === "module" && type.module.name === REACTOR;

/** A factory of any protocol will do where the default type argument asks for one in particular. */
const isFactory = (type: Type, wanted: ClassInfo): boolean =>
  inheritsFrom(wanted, "twisted.internet.protocol.Factory") &&
  isInstanceOfSubclass(type, wanted.qualified);

const DEFERRED = "twisted.internet.defer.Deferred";

/** A result that is itself a `Deferred` is waited for, and a `Failure` goes to the errbacks. */
const unwrapDeferred = (result: Type): Type =>
  mapUnion(result, (part) => {
    if (part.kind === "instance" && isInstanceOf(part, DEFERRED)) return part.args[0] ?? UNKNOWN;
    return isInstanceOf(part, "twisted.python.failure.Failure") ? NEVER : part;
  });

function chainedResult({ callee, check }: CallSite): Type | undefined {
  const name = decoratorName(callee.kind === "boundMethod" ? callee.fn : callee) ?? "";
  if (name === "twisted.internet.threads.blockingCallFromThread") return unwrapDeferred(check());
  if (!name.startsWith(`${DEFERRED}.add`)) return undefined;
  const chained = check();
  return chained.kind === "instance"
    ? instanceOf(chained.cls, chained.args.map(unwrapDeferred))
    : chained;
}

/** Each callback changes the result in place, so the next may not get the declared type. */
function addCallbackMember(cls: ClassInfo, name: string): Member | undefined {
  const member =
    cls.qualified === DEFERRED && /^add(Callbacks?|Both)$/.test(name) && cls.body.member(name);
  if (!member) return undefined;
  return withSignatures(member, (item) => ({
    ...item,
    parameters: item.parameters.map((each, i) =>
      i ? { ...each, type: erase(each.type, cls.typeParameters()) } : each,
    ),
  }));
}

const corrected = correctedMember({
  "twisted.internet.protocol.BaseProtocol": { transport: "set" },
  "twisted.internet.protocol.Protocol": { factory: "unknown" },
  "twisted.internet.protocol.ProcessProtocol": { transport: "set" },
  "twisted.internet.protocol.AbstractDatagramProtocol": { transport: "set" },
  "twisted.web.http.Request": { args: "unknown", channel: "set", content: "set" },
  "twisted.python.failure.Failure": { value: "unknown", type: "unknown" },
});

/** Twisted always passes the `reason`, so an override need not repeat its default. */
const connectionLostMember = (cls: ClassInfo, name: string): Member | undefined =>
  name === "connectionLost" && cls.qualified === "twisted.internet.protocol.Protocol"
    ? unknownMember(cls)
    : undefined;

export const twisted: Library = {
  moduleMember: (module, name) =>
    (
      module.name === REACTOR
        ? !name.startsWith("__")
        : module.name === "twisted.internet" && name === "reactor"
    )
      ? unknownMember()
      : undefined,
  accepts: (source, { cls }) =>
    cls.qualified.startsWith("twisted.") && (isReactor(source) || isFactory(source, cls)),
  member: (cls, name) =>
    corrected(cls, name) ?? addCallbackMember(cls, name) ?? connectionLostMember(cls, name),
  call: chainedResult,
};

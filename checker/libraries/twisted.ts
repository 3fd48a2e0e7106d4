/** Twisted. Its interfaces are those of zope.interface. */
import type { ClassInfo } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import type { Type } from "../types/model.js";
import { inheritsFrom } from "../types/mro.js";
import { correctedMember } from "./corrections.js";
import { isKindOf, unknownMember } from "./members.js";

/** Importing this module replaces it with whichever reactor is installed. */
const REACTOR = "twisted.internet.reactor";

const isReactor = (type: Type): boolean => type.kind === "module" && type.module.name === REACTOR;

/** A factory of any protocol will do where the default type argument asks for one in particular. */
const isFactory = (type: Type, wanted: ClassInfo): boolean =>
  inheritsFrom(wanted, "twisted.internet.protocol.Factory") && isKindOf(type, wanted.qualified);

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
  member: correctedMember({
    "twisted.internet.protocol.BaseProtocol": { transport: "set" },
    "twisted.internet.protocol.Protocol": { factory: "unknown" },
    "twisted.internet.protocol.ProcessProtocol": { transport: "set" },
    "twisted.internet.protocol.AbstractDatagramProtocol": { transport: "set" },
    "twisted.web.http.Request": { args: "unknown", channel: "set", content: "set" },
    "twisted.python.failure.Failure": { value: "unknown", type: "unknown" },
  }),
};

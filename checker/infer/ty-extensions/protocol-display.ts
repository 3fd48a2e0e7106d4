/** The interface of a protocol as `reveal_protocol_interface` shows it. */
import { Qualifier } from "../../types/declarations.js";
import { display } from "../../types/display.js";
import { type InstanceType, type Type, UNKNOWN } from "../../types/model.js";
import { callableType, isPositional, signaturesOf } from "../../types/signatures.js";
import { semantics } from "../../types/type-store.js";
import { declaredMember, isMethod, protocolMembers } from "../../relations/protocol-members.js";

const ticked = (type: Type): string => `\`${display(type)}\``;

/** The receiver is always passed by position, whatever its name. */
function unbound(method: Type): Type {
  const signatures =
    method.kind === "function"
      ? signaturesOf(method)
      : method.kind === "callable"
        ? method.signatures
        : [];
  return callableType(
    signatures.map((item) => ({
      ...item,
      parameters: item.parameters.map((parameter, i) =>
        i === 0 && isPositional(parameter)
          ? { ...parameter, category: "positionalOnly" }
          : parameter,
      ),
    })),
  );
}

export function displayInterface(protocol: InstanceType): string {
  const members = [...protocolMembers(protocol.cls)].sort(([a], [b]) => (a < b ? -1 : 1));
  const entries = members.map(([name, owner]) => {
    const { type = UNKNOWN, qualifiers = Qualifier.None } =
      declaredMember(protocol, name, owner) ?? {};
    if (isMethod(type)) return `"${name}": MethodMember(${ticked(unbound(type))})`;
    const classVar = qualifiers & Qualifier.ClassVar ? "; ClassVar" : "";
    if (!owner.body.entries().some((entry) => entry.name === name && entry.form === "function"))
      return `"${name}": AttributeMember(${ticked(type)}${classVar})`;
    const [read, written] = [
      semantics().readAttribute(protocol, name)?.type,
      semantics().writableType(protocol, name),
    ];
    const write = written ? `, write: ${ticked(written)}` : "";
    return `"${name}": PropertyMember { read: ${ticked(read ?? UNKNOWN)}${write} }`;
  });
  return `{${entries.join(", ")}}`;
}

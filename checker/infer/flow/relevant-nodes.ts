/**
 * The flow nodes that assign or test one place, so that a backward walk can skip all the others.
 */
import type { Definition, FlowNode, Place } from "../../scopes/model.js";
import type { ScopeInference } from "../scope-inference.js";
import { idOf, isBinding, lastUpTo, starImportsOf } from "./flow-order.js";

const identity = (id: number): number => id;

export class RelevantNodes {
  readonly place: Place | undefined;
  /** The place and its owners (`a` and `a.b` for `a.b.c`): assigning any replaces its value. */
  private readonly written: readonly Place[];
  private readonly stars: readonly { readonly id: number }[];

  constructor(
    private readonly inference: ScopeInference,
    key: string,
    ownerKeys: readonly string[],
  ) {
    const { places } = inference.scope;
    this.place = places.get(key);
    const written = this.place ? [this.place] : [];
    for (const ownerKey of ownerKeys) {
      const owner = places.get(ownerKey);
      if (owner) written.push(owner);
    }
    this.written = written;
    this.stars = ownerKeys.length ? [] : starImportsOf(inference);
  }

  /** The definition that comes last in the text, up to the node `until`. */
  lastDefinition(until: number): Definition | undefined {
    let last: Definition | undefined;
    for (const { definitions } of this.written) {
      const found = lastUpTo(definitions, idOf, until);
      if (found && (!last || found.id > last.id)) last = found;
    }
    return last;
  }

  /** Whether a nested function writes to the place, which it may do at any time. */
  get isShared(): boolean {
    return this.written.some(({ nested }) => nested.length > 0);
  }

  private lastWrite(until: number): number {
    return Math.max(
      this.lastDefinition(until)?.id ?? 0,
      lastUpTo(this.stars, idOf, until)?.id ?? 0,
    );
  }

  private lastTest(until: number): number {
    return (this.place && lastUpTo(this.place.conditions, identity, until)) ?? 0;
  }

  /** The nearest node at or before `from` that concerns the place. */
  nearest(from: FlowNode): FlowNode {
    const { skips } = this.inference.file.index;
    let latest = Infinity;
    for (let node = from; ;) {
      if (node.id < latest) latest = Math.max(this.lastWrite(node.id), this.lastTest(node.id));
      const skip = skips[node.id] ?? node;
      if (skip !== node && skip.id >= latest) {
        node = skip;
        continue;
      }
      switch (node.kind) {
        case "start":
        case "unreachable":
          return node;
        case "definition":
          if (node.id === latest && isBinding(this.inference, node.definition)) return node;
          break;
        case "condition":
        case "pattern":
        case "starImport":
          if (node.id === latest) return node;
          break;
        case "loop":
          if (this.lastWrite(node.lastId) > node.id) return node;
          break;
        case "join":
          if (latest > node.fork.id) return node;
          node = node.fork;
          continue;
        case "finally":
          node = this.lastWrite(node.id) >= node.firstId ? node.antecedent : node.entry;
          continue;
        case "call":
        case "declaration":
        case "iteration":
        case "suppression":
          break;
      }
      node = node.antecedent;
    }
  }
}

/**
 * Follows a change through the project, name by name, until nothing more is reached.
 *
 * A name is changed when its meaning may differ. Far more names mean the same but lead to something
 * that differs: a class with an edited method, a function that returns that class, a module with an
 * edited function. Code that uses one of those is affected only if it also spells what differs.
 */
import { baseName, parentPath } from "../../modules/file-system.js";
import type { InterfaceChange } from "./changes.js";
import { type Link, type Summary } from "./summary.js";
import { nameOf } from "./transcript.js";
import { isSpecialName } from "./special-names.js";

const enum Effect {
  None = 0,
  /** It leads to a class with a changed member. */
  Member = 1,
  /** It is a module in or under which something differs. `m.x` is as affected as `x`. */
  Module = 2,
  /** It leads to such a module, which was handed on as a value. */
  HeldModule = 4,
  Changed = 8,
}

/** A project module's file, if it has one, and the folders of its submodules. */
export interface Target {
  readonly path: string | undefined;
  readonly directories: readonly string[];
}

export interface ResolvedLink extends Link {
  /** The modules that it binds, or else may bind: `a` and `a.b` for `import a.b`. */
  readonly modules: readonly Target[];
  /** The module of `from ... import`. */
  readonly source: Target | undefined;
  /** It leads somewhere else than it did. */
  readonly isRedirected: boolean;
}

export interface Node {
  readonly path: string;
  readonly summary: Summary;
  readonly links: readonly ResolvedLink[];
}

export interface Structure {
  /** Whether a protocol or an abstract class has a member of this name. */
  isStructural(member: string): boolean;
  /** Whether the members of a class may decide its variance. */
  infersVariance(path: string, owner: string): boolean;
}

interface State {
  everything: boolean;
  readonly names: Map<string, Effect>;
}

export class Spread {
  private readonly states = new Map<string, State>();
  /** The changed members, of whichever class. */
  private readonly members = new Set<string>();
  /** The effects of the attributes of modules, of whichever module. */
  private readonly attributes = new Map<string, Effect>();
  /** For each folder, the modules and folders in it under which something differs. */
  private readonly folders = new Map<string, Set<string>>();
  private readonly changedNames: string[] = [];
  private breaksModuleProtocol = false;
  /** Grows with every step, so that a round without one ends the search. */
  private steps = 0;

  constructor(private readonly structure: Structure) {}

  seed(path: string, { everything, names, members }: InterfaceChange): void {
    if (everything) this.changeEverything(path);
    for (const name of names) this.raise(path, name, Effect.Changed);
    for (const [owner, member] of members) this.changeMember(path, owner, member);
  }

  private addTo(effects: Map<string, Effect>, name: string, effect: Effect): void {
    const known = effects.get(name) ?? Effect.None;
    if (!(effect & ~known)) return;
    effects.set(name, known | effect);
    this.steps++;
  }

  private stateOf(path: string): State {
    let state = this.states.get(path);
    if (state) return state;
    this.states.set(path, (state = { everything: false, names: new Map() }));
    for (let child = path.replace(/\.pyi?$/, ""); child; child = parentPath(child)) {
      this.folders.set(
        parentPath(child),
        (this.folders.get(parentPath(child)) ?? new Set<string>()).add(baseName(child)),
      );
      this.addTo(this.attributes, baseName(child), Effect.Module);
    }
    return state;
  }

  private changeEverything(path: string): void {
    const state = this.stateOf(path);
    if (!state.everything) this.steps++;
    state.everything = true;
    this.addTo(this.attributes, baseName(path.replace(/(\/__init__)?\.pyi?$/, "")), Effect.Changed);
  }

  private raise(path: string, name: string, effect: Effect): void {
    if (!effect) return;
    if (effect & Effect.Changed && !((this.attributes.get(name) ?? 0) & Effect.Changed))
      this.changedNames.push(name);
    this.addTo(this.stateOf(path).names, name, effect);
    this.addTo(this.attributes, name, effect);
  }

  private isChanged(path: string, name: string): boolean {
    return ((this.states.get(path)?.names.get(name) ?? 0) & Effect.Changed) !== 0;
  }

  /** Some members matter to code that never spells them. One of those changes its whole class. */
  private changeMember(path: string, owner: string, member: string): void {
    if (this.isChanged(path, owner)) return;
    const isImplicit =
      isSpecialName(member) ||
      this.structure.infersVariance(path, owner) ||
      this.structure.isStructural(member);
    this.raise(path, owner, isImplicit ? Effect.Changed : Effect.Member);
    if (isImplicit || this.members.has(member)) return;
    this.members.add(member);
    this.steps++;
  }

  private stateAt(target: Target | undefined): State | undefined {
    return target?.path === undefined ? undefined : this.states.get(target.path);
  }

  private effectOf({ modules, source, name, isRedirected }: ResolvedLink): Effect {
    const from = this.stateAt(source);
    if (isRedirected || from?.everything) return Effect.Changed;
    let effect = from?.names.get(name ?? "") ?? Effect.None;
    for (const module of modules) {
      const state = this.stateAt(module);
      if (state?.everything) return Effect.Changed;
      if (state || module.directories.some((folder) => this.folders.has(folder)))
        effect |= Effect.Module;
    }
    return effect;
  }

  private importStar(path: string, link: ResolvedLink): void {
    if (this.effectOf(link) & Effect.Changed) this.changeEverything(path);
    for (const [name, effect] of this.stateAt(link.source)?.names ?? [])
      if (name !== "__all__") this.raise(path, name, effect);
    for (const folder of link.source?.directories ?? [])
      for (const child of this.folders.get(folder) ?? [])
        this.raise(
          path,
          child,
          Effect.Module | ((this.attributes.get(child) ?? 0) & Effect.Changed),
        );
  }

  /** The effect on code with these words, given that of the imports inside it. */
  private effectOn(path: string, spelling: string, imported: Effect): Effect {
    const names = this.states.get(path)?.names;
    const words = names || imported ? spelling.split(" ") : [];
    const used = (word: string, effect = Effect.None): Effect =>
      effect & Effect.Module && !word.endsWith(".") ? effect | Effect.HeldModule : effect;
    let effect = used("", imported);
    for (const word of words)
      if (!word.startsWith(".")) effect |= used(word, names?.get(nameOf(word)));
    if (effect & (Effect.Module | Effect.HeldModule))
      for (const word of words)
        if (word.startsWith(".")) effect |= used(word, this.attributes.get(nameOf(word)));
    if (effect & Effect.Member && words.some((word) => this.members.has(nameOf(word))))
      return Effect.Changed;
    // A module that is handed on can stand where a protocol is expected.
    if (
      effect & Effect.HeldModule &&
      (this.breaksModuleProtocol ||= this.changedNames
        .splice(0)
        .some((name) => this.structure.isStructural(name)))
    )
      return Effect.Changed;
    // Reading an attribute of a module does not pass the module on.
    return effect & ~Effect.Module;
  }

  private visit({ path, summary, links }: Node): void {
    if (this.states.get(path)?.everything) return;
    for (const link of links) if (link.name === "*") this.importStar(path, link);
    const effects = links.map((link) => this.effectOf(link));
    if (!this.states.has(path) && !effects.some(Boolean)) return;
    const decidesAll = (name: string): boolean =>
      name === "*" || name === "__getattr__" || (name === "__all__" && !summary.listed);
    for (const { defines, owner, isGate, isImport, words, links: inside } of summary.units) {
      if (owner !== undefined && this.isChanged(path, owner)) continue;
      const imported = inside.reduce((all, i) => all | (effects[i] ?? Effect.None), Effect.None);
      const effect = isImport
        ? imported | this.effectOn(path, words, Effect.None)
        : this.effectOn(path, words, imported);
      if (effect & Effect.Changed && (isGate || (owner === undefined && defines.some(decidesAll))))
        this.changeEverything(path);
      for (const name of defines) {
        if (owner === undefined) this.raise(path, name, effect);
        else if (effect & Effect.Changed) this.changeMember(path, owner, name);
        else this.raise(path, owner, effect);
      }
    }
  }

  private isAffected({ path, summary, links }: Node): boolean {
    const state = this.states.get(path);
    const imported = links.reduce((all, link) => all | this.effectOf(link), Effect.None);
    const effect = state?.everything
      ? Effect.Changed
      : this.effectOn(path, summary.words, imported);
    if (effect & Effect.Changed) return true;
    // Two bases can come to disagree about a member that their subclass never spells.
    return (
      (effect & Effect.Member) !== 0 &&
      (summary.joined.includes("*") ||
        (this.effectOn(path, summary.joined, Effect.None) & Effect.Member) !== 0)
    );
  }

  /** The paths of the `nodes` whose check may have another result. */
  run(nodes: readonly Node[]): string[] {
    const order = [...nodes];
    for (let before = -1; before !== this.steps; order.reverse()) {
      before = this.steps;
      for (const node of order) this.visit(node);
    }
    return nodes.filter((node) => this.isAffected(node)).map(({ path }) => path);
  }
}

/**
 * Follows a change through the project, name by name, until nothing more is reached.
 *
 * A name is `Changed` when its meaning may differ, and a `Carrier` when it means the same but
 * leads to something that differs: a class with an edited method, a function that returns that
 * class, a module with an edited function. Code that uses a carrier is affected only if it also
 * spells one of the names that differ.
 */
import { baseName, parentPath } from "../../modules/file-system.js";
import type { InterfaceChange } from "./changes.js";
import { isSpecialName, type Link, type Summary } from "./summary.js";

const enum Effect {
  None,
  Carrier,
  Changed,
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

interface State {
  everything: boolean;
  readonly names: Map<string, Effect>;
}

export class Spread {
  private readonly states = new Map<string, State>();
  /** The members and module attributes that differ, wherever they are. */
  private readonly spelt = new Set<string>();
  /** For each folder, the modules and folders in it under which something differs. */
  private readonly folders = new Map<string, Set<string>>();
  /** Grows with every step, so that a round without one ends the search. */
  private steps = 0;

  /** `isImplicit` says whether a member of a class can matter to code that does not spell it. */
  constructor(
    private readonly isImplicit: (path: string, owner: string, member: string) => boolean,
  ) {}

  seed(path: string, { everything, names, members }: InterfaceChange): void {
    if (everything) this.changeEverything(path);
    for (const name of names) this.raise(path, name, Effect.Changed);
    for (const [owner, member] of members) this.changeMember(path, owner, member);
  }

  private stateOf(path: string): State {
    let state = this.states.get(path);
    if (state) return state;
    this.states.set(path, (state = { everything: false, names: new Map() }));
    for (let child = path.replace(/\.pyi?$/, ""); child; child = parentPath(child))
      this.folders.set(
        parentPath(child),
        (this.folders.get(parentPath(child)) ?? new Set<string>()).add(baseName(child)),
      );
    return state;
  }

  private spell(name: string): void {
    if (!this.spelt.has(name)) this.steps++;
    this.spelt.add(name);
  }

  private changeEverything(path: string): void {
    const state = this.stateOf(path);
    if (!state.everything) this.steps++;
    state.everything = true;
    this.spell(baseName(path.replace(/(\/__init__)?\.pyi?$/, "")));
  }

  private raise(path: string, name: string, effect: Effect): void {
    if (effect <= (this.states.get(path)?.names.get(name) ?? Effect.None)) return;
    this.stateOf(path).names.set(name, effect);
    this.steps++;
    if (effect === Effect.Changed) this.spell(name);
  }

  private changeMember(path: string, owner: string, member: string): void {
    if (this.states.get(path)?.names.get(owner) === Effect.Changed) return;
    const isImplicit = isSpecialName(member) || this.isImplicit(path, owner, member);
    this.raise(path, owner, isImplicit ? Effect.Changed : Effect.Carrier);
    if (!isImplicit) this.spell(member);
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
      // Code can hand over a module as a whole, where a protocol is expected.
      if (
        state &&
        [...state.names].some(
          ([member, how]) => how === Effect.Changed && this.isImplicit("", "", member),
        )
      )
        return Effect.Changed;
      if (state || module.directories.some((folder) => this.folders.has(folder)))
        effect = Math.max(effect, Effect.Carrier);
    }
    return effect;
  }

  private importStar(path: string, link: ResolvedLink): void {
    if (this.effectOf(link) === Effect.Changed) this.changeEverything(path);
    for (const [name, effect] of this.stateAt(link.source)?.names ?? [])
      if (name !== "__all__") this.raise(path, name, effect);
    for (const folder of link.source?.directories ?? [])
      for (const child of this.folders.get(folder) ?? []) this.raise(path, child, Effect.Carrier);
  }

  /** The effect on code with these words, given that of the imports in it. */
  private effectOn(path: string, words: string, imported: Effect): Effect {
    const names = this.states.get(path)?.names;
    let effect = imported;
    let isSpelt = false;
    for (const word of names || effect ? words.split(" ") : []) {
      effect = Math.max(effect, names?.get(word) ?? Effect.None);
      isSpelt ||= this.spelt.has(word);
    }
    return effect && isSpelt ? Effect.Changed : effect;
  }

  private visit({ path, summary, links }: Node): void {
    if (this.states.get(path)?.everything) return;
    for (const link of links) if (link.name === "*") this.importStar(path, link);
    const effects = links.map((link) => this.effectOf(link));
    if (!this.states.has(path) && !effects.some(Boolean)) return;
    for (const { defines, owner, isGate, words, links: inside } of summary.units) {
      if (owner !== undefined && this.states.get(path)?.names.get(owner) === Effect.Changed)
        continue;
      const effect = this.effectOn(
        path,
        words,
        inside.reduce((most, i) => Math.max(most, effects[i] ?? Effect.None), Effect.None),
      );
      if (
        effect === Effect.Changed &&
        (isGate ||
          (owner === undefined &&
            defines.some(
              (name) =>
                name === "*" || name === "__getattr__" || (name === "__all__" && !summary.listed),
            )))
      )
        this.changeEverything(path);
      for (const name of defines) {
        if (owner === undefined) this.raise(path, name, effect);
        else if (effect === Effect.Changed) this.changeMember(path, owner, name);
        else this.raise(path, owner, effect);
      }
    }
  }

  private isAffected({ path, summary, links }: Node): boolean {
    const imported = links.reduce((most, link) => Math.max(most, this.effectOf(link)), Effect.None);
    const state = this.states.get(path);
    const effect = state?.everything
      ? Effect.Changed
      : this.effectOn(path, summary.words, imported);
    // Two bases can come to disagree about a member that their subclass never spells.
    return (
      effect === Effect.Changed ||
      (effect === Effect.Carrier &&
        summary.joined.split(" ").some((word) => word === "*" || state?.names.has(word)))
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

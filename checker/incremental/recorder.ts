/** Records what the checks of one snapshot read: files, pieces of files, and where imports lead. */
import type { FileSystem } from "../modules/file-system.js";
import type { ImportResolver } from "../modules/resolver.js";
import { InputLog, type Inputs } from "./input-log.js";
import { type ResolverEnvironment, environmentNameOf, LoggedResolver } from "./logged-resolver.js";

export class Recorder {
  private readonly project = new InputLog("project");
  /** How many entries of each log have been taken. */
  private readonly taken = new Map<InputLog, number>();
  /** By the name of the environment. That of "" also answers what folders hold. */
  private readonly resolvers = new Map<string, LoggedResolver>();

  /**
   * All of `libraries` counts among the inputs, whichever snapshot read it: a cache hit may stand
   * for any of it.
   */
  constructor(private readonly libraries = new InputLog("libraries")) {}

  /** Wraps the project's files so that their reads are recorded. */
  watchFiles(fs: FileSystem): FileSystem {
    return this.project.watch(fs);
  }

  /** Wraps `resolver` so that its questions and answers are recorded. */
  watchImports(resolver: ImportResolver, environment: ResolverEnvironment): ImportResolver {
    const logged = new LoggedResolver(resolver, environment, this.project, this.libraries);
    this.resolvers.set(environment.name, logged);
    return logged;
  }

  /** Those of the earlier `answers` that are the same in this snapshot. */
  confirm(answers: ReadonlyMap<string, string>): Map<string, string> {
    const byEnvironment = new Map(
      [...this.resolvers.keys()].map((name) => [name, new Map<string, string>()]),
    );
    for (const [text, answer] of answers)
      byEnvironment.get(environmentNameOf(text))?.set(text, answer);
    return new Map(
      [...byEnvironment].flatMap(([name, own]) => [
        ...(this.resolvers.get(name)?.confirm(own) ?? []),
      ]),
    );
  }

  /** The inputs that have been recorded since the last call. */
  takeInputs(): Inputs {
    const inputs: Inputs = { contentIds: new Map(), stamps: new Map(), answers: new Map() };
    for (const log of [this.project, this.libraries]) {
      for (const [kind, name, state] of log.entries.slice(this.taken.get(log)))
        inputs[kind].set(name, state);
      this.taken.set(log, log.entries.length);
    }
    return inputs;
  }
}

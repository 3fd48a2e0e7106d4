/**
 * What inference asks about the layout of a project: where imports lead, and what folders hold.
 * Questions and answers are plain text, so that another snapshot can be asked the same.
 */
import { isOfLibrary } from "../modules/finder.js";
import type { ImportResolver, Module, SearchPath } from "../modules/resolver.js";
import { note, type Read } from "../reads/log.js";
import { type Memo, weakMemo } from "../reads/memo.js";
import { describeListing, digestOf, type InputLog, whileResolving } from "./input-log.js";

/** Its kind, the digest of the module that it is about, and the arguments. */
type Question =
  | readonly ["resolve" | "isOpaque" | "submodule" | "moduleAt", string, string]
  | readonly ["resolveFrom", string, string | null, number]
  | readonly ["list" | "installed", string, string];

type Answer = Module | boolean | string | undefined;

const digests: Memo<Module, string> = weakMemo();

/** A digest of all that defines a module, apart from its file's content. */
const describe = (module: Module | undefined): string =>
  module
    ? digests.ensure(module, () =>
        digestOf(
          [module, ...module.directories].map(({ origin, ...rest }) => [
            origin.kind,
            origin.fs.folder,
            origin.root,
            { ...rest, directories: undefined },
          ]),
        ),
      )
    : "";

const textOf = (answer: Answer): string =>
  typeof answer === "object" || answer === undefined ? describe(answer) : String(answer);

/** The standard library sees only itself, so what is asked about it has one answer. */
const isStandard = (module: Module | undefined): boolean => module?.origin.kind === "standard";

/** Whether the answer is the same in all snapshots that share their libraries. */
const concernsLibraries = ([kind]: Question, about: Module | undefined): boolean =>
  kind === "installed" || (kind !== "isOpaque" && about !== undefined && isOfLibrary(about));

/** One of the environments of a snapshot. Each has a resolver of its own. */
export interface ResolverEnvironment {
  readonly name: string;
  /** All that the check of the file at `path` depends on in its choice of environment. */
  describe(path: string): string;
}

/** A question's text is the name of its environment, a line feed and JSON. */
export const environmentNameOf = (text: string): string => text.slice(0, text.lastIndexOf("\n"));

export class LoggedResolver implements ImportResolver {
  private readonly asked = new Map<Module | undefined, Map<string, [Answer, Read]>>();

  constructor(
    private readonly inner: ImportResolver,
    private readonly environment: ResolverEnvironment,
    private readonly project: InputLog,
    private readonly libraries: InputLog,
  ) {}

  resolve(name: string, importer?: Module): Module | undefined {
    return isStandard(importer)
      ? this.inner.resolve(name, importer)
      : (this.ask(["resolve", "", name], importer) as Module | undefined);
  }

  resolveFrom(importer: Module, level: number, name: string | undefined): Module | undefined {
    return isStandard(importer)
      ? this.inner.resolveFrom(importer, level, name)
      : (this.ask(["resolveFrom", "", name ?? null, level], importer) as Module | undefined);
  }

  isOpaque(name: string, importer?: Module): boolean {
    return this.ask(["isOpaque", "", name], importer) as boolean;
  }

  submodule(parent: Module, part: string): Module | undefined {
    return isStandard(parent) || !parent.directories.length
      ? this.inner.submodule(parent, part)
      : (this.ask(["submodule", "", part], parent) as Module | undefined);
  }

  moduleAt(path: string): Module {
    return this.ask(["moduleAt", "", path], undefined) as Module;
  }

  standard(name: string): Module | undefined {
    return this.inner.standard(name);
  }

  installed(): readonly SearchPath[] {
    this.ask(["installed", "", ""], undefined);
    return this.inner.installed();
  }

  /** Those of the earlier `answers` that are the same here. */
  confirm(answers: ReadonlyMap<string, string>): Map<string, string> {
    const confirmed = new Map<string, string>();
    // A question about a module can be asked only once another answer has produced that module.
    const waiting = new Map<string, [string, Question][]>();
    for (const text of answers.keys()) {
      const question = JSON.parse(text.slice(this.environment.name.length)) as Question;
      const others = waiting.get(question[1]);
      if (others) others.push([text, question]);
      else waiting.set(question[1], [[text, question]]);
    }
    const modules = new Map<string, Module | undefined>([["", undefined]]);
    for (const [digest, module] of modules)
      for (const [text, question] of waiting.get(digest) ?? []) {
        const answer = this.answer(question, module);
        if (typeof answer === "object") modules.set(describe(answer), answer);
        const given = this.textOf(question, answer);
        if (given === answers.get(text)) confirmed.set(text, given);
      }
    return confirmed;
  }

  private ask(question: Question, about: Module | undefined): Answer {
    let known = this.asked.get(about);
    if (!known) this.asked.set(about, (known = new Map<string, [Answer, Read]>()));
    const key = question.join("\0");
    let entry = known.get(key);
    if (!entry) {
      const answer = this.answer(question, about);
      const json = JSON.stringify([question[0], describe(about), ...question.slice(2)]);
      const text = `${this.environment.name}\n${json}`;
      const log = concernsLibraries(question, about) ? this.libraries : this.project;
      known.set(key, (entry = [answer, log.readOf(text, this.textOf(question, answer))]));
    }
    note(entry[1]);
    return entry[0];
  }

  /** Every part of a check asks for its own module, and so depends on its environment. */
  private textOf(question: Question, answer: Answer): string {
    return (
      textOf(answer) + (question[0] === "moduleAt" ? this.environment.describe(question[2]) : "")
    );
  }

  private answer(question: Question, about: Module | undefined): Answer {
    return whileResolving(() => {
      switch (question[0]) {
        case "resolve":
          return this.inner.resolve(question[2], about);
        case "resolveFrom":
          return about && this.inner.resolveFrom(about, question[3], question[2] ?? undefined);
        case "isOpaque":
          return this.inner.isOpaque(question[2], about);
        case "submodule":
          return about && this.inner.submodule(about, question[2]);
        case "moduleAt":
          return this.inner.moduleAt(question[2]);
        case "installed":
          return digestOf(this.inner.installed().map(({ fs, root }) => [fs.folder, root]));
        case "list": {
          const [folder = "", directory = ""] = question[2].split("\0");
          const fs = this.project.folders.get(folder) ?? this.libraries.folders.get(folder);
          return describeListing(fs?.list(directory));
        }
      }
    });
  }
}

/** In a worker: checks one program in two orders of its files, and reports what went wrong. */
import { parentPort } from "node:worker_threads";
import { memoryFileSystem } from "../checker/modules/file-system.js";
import { Snapshot } from "../checker/check/snapshot.js";
import type { Diagnostic } from "../checker/diagnostics/diagnostic.js";
import type { Sources } from "./programs.js";

export interface CheckRequest {
  readonly files: Sources;
  /** Of the Python version. */
  readonly minor: number;
}

export interface CheckResult {
  readonly hang?: string;
  readonly crash?: string;
  /** Diagnostics that only one of the two orders gives. */
  readonly order?: string;
  /** By path, the first syntax error. */
  readonly syntax?: Readonly<Record<string, string | undefined>>;
}

type DiagnosticsByPath = ReadonlyMap<string, readonly Diagnostic[]>;

function checkInBothOrders({ files, minor }: CheckRequest): CheckResult {
  const paths = Object.keys(files);
  const checkAll = (order: readonly string[]): DiagnosticsByPath => {
    const snapshot = new Snapshot(memoryFileSystem(new Map(Object.entries(files))), {
      target: { version: minor, platform: "linux" },
      roots: [""],
    });
    return new Map(order.map((path) => [path, snapshot.check(path, { all: "error" })]));
  };
  const forwards = checkAll(paths);
  const backwards = paths.length > 1 ? checkAll(paths.toReversed()) : forwards;
  const format = (results: DiagnosticsByPath): string[] =>
    paths.flatMap((path) =>
      (results.get(path) ?? []).map(
        ({ line, rule, message }) => `${path}:${line} ${rule} ${message}`,
      ),
    );
  const [first, second] = [format(forwards), format(backwards)];
  const differing = [
    ...first.filter((line) => !second.includes(line)),
    ...second.filter((line) => !first.includes(line)),
  ];
  return {
    crash: [...first, ...second].find((line) => line.includes(" internal-error ")),
    order: differing.length ? differing.slice(0, 4).join("\n") : undefined,
    syntax: Object.fromEntries(
      paths.map((path) => [
        path,
        forwards.get(path)?.find(({ rule }) => rule === "invalid-syntax")?.message,
      ]),
    ),
  };
}

parentPort?.on("message", (request: CheckRequest) => {
  parentPort?.postMessage(checkInBothOrders(request));
});

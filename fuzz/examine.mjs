/** In a worker: checks one program in several orders, and says what is wrong with the checker. */
import { parentPort } from "node:worker_threads";
import { memoryFileSystem } from "../checker/modules/file-system.js";
import { Snapshot } from "../checker/check/snapshot.js";

parentPort.on("message", ({ files, minor }) => {
  const paths = Object.keys(files);
  const checkAll = (order) => {
    const snapshot = new Snapshot(memoryFileSystem(new Map(Object.entries(files))), {
      target: { version: minor, platform: "linux" },
      roots: [""],
      installed: [],
    });
    return new Map(order.map((path) => [path, snapshot.check(path, { all: "error" })]));
  };
  const forwards = checkAll(paths);
  const backwards = paths.length > 1 ? checkAll(paths.toReversed()) : forwards;
  const spell = (results) =>
    paths.flatMap((path) =>
      results.get(path).map(({ line, rule, message }) => `${path}:${line} ${rule} ${message}`),
    );
  const [first, second] = [spell(forwards), spell(backwards)];
  const differing = [
    ...first.filter((line) => !second.includes(line)),
    ...second.filter((line) => !first.includes(line)),
  ];
  parentPort.postMessage({
    crash: [...first, ...second].find((line) => line.includes(" internal-error ")),
    order: differing.length ? differing.slice(0, 4).join("\n") : undefined,
    syntax: Object.fromEntries(
      paths.map((path) => [
        path,
        forwards.get(path).find(({ rule }) => rule === "invalid-syntax")?.message,
      ]),
    ),
  });
});

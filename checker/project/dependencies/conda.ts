/** conda's environment files, and pixi's manifest. */
import { type FileSystem, joinPath } from "../../modules/file-system.js";
import {
  at,
  entriesOf,
  itemsOf,
  readText,
  readToml,
  readYaml,
  stringsOf,
  valuesAt,
} from "../documents.js";
import { type Dependency, dependency } from "./requirements.js";
import type { RequirementsReader } from "./requirements-files.js";
import { fromTable, indexesOf } from "./tables.js";

/** Packages that the index has under another name. */
const RENAMED = new Map([
  ["pytorch", "torch"],
  ["pytorch-cpu", "torch"],
  ["pytorch-gpu", "torch"],
  ["opencv", "opencv-python"],
  ["py-opencv", "opencv-python"],
  ["pytables", "tables"],
  ["pyqt", "pyqt5"],
  ["msgpack-python", "msgpack"],
  ["python-graphviz", "graphviz"],
  ["py-xgboost", "xgboost"],
  ["dask-core", "dask"],
  ["redis-py", "redis"],
]);

/** Compilers, tools and native libraries. The index has other things of these names. */
const NOT_FOR_IMPORT = [
  /^(_|r-|xorg-|cuda(toolkit|-)|lib(?!rosa|cst|tmux|sass))|compilers?$/,
  /^(gcc|gxx|gfortran|clang|mkl|sysroot)([_-]|$)/,
  /^(python[_-]abi|pytorch-cuda|cpuonly|cudnn|nodejs|c?make|git|rust|ffmpeg|pandoc)$/,
  /^(openssl|sqlite|zlib|bzip2|xz|tk|readline|ncurses|ca-certificates|hdf5|(open)?blas)$/,
];

/** A match specification, such as `conda-forge::numpy=1.26=py312_0` or `numpy >=1.26`. */
function fromSpecification(text: string): Dependency[] {
  const [, given = "", rest = ""] = /^(?:.*::)?\s*([\w.-]+)\s*(.*)/.exec(text) ?? [];
  const name = given.toLowerCase();
  if (NOT_FOR_IMPORT.some((pattern) => pattern.test(name))) return [];
  // A bare version, or one after a single `=`, is the start of a version.
  const start = /^=?\s*(\d+(?:\.\d+)*)(?:\.?\*)?(?:[=\s]|$)/.exec(rest)?.[1];
  const specifier = start
    ? `==${start}${start.split(".").length < 3 ? ".*" : ""}`
    : rest.replace(/(?<=[\d*])[=\s][a-z].*/i, "");
  return dependency(RENAMED.get(name) ?? name.replace(/-base$/, ""), specifier);
}

/** Python itself is among the dependencies that this gives. */
export function fromCondaFile(
  fs: FileSystem,
  path: string,
  reader: RequirementsReader,
): Dependency[] {
  // Other tools have files of this name too.
  if (!/^["']?dependencies\b/m.test(readText(fs, path) ?? "")) return [];
  return itemsOf(at(readYaml(fs, path), "dependencies")).flatMap((item) =>
    typeof item === "string"
      ? fromSpecification(item)
      : reader.lines(path, stringsOf(at(item, "pip"))),
  );
}

/** Python itself is among the dependencies that this gives. */
export function fromPixi(fs: FileSystem, folder: string): Dependency[] {
  const manifest =
    readToml(fs, joinPath(folder, "pixi.toml")) ??
    at(readToml(fs, joinPath(folder, "pyproject.toml")), "tool.pixi");
  const tables = (name: string): unknown[] =>
    ["", "target.*.", "feature.*.", "feature.*.target.*."].flatMap((start) =>
      valuesAt(manifest, start + name),
    );
  return [
    ...tables("dependencies")
      .flatMap(entriesOf)
      .flatMap(([name, value]) =>
        fromSpecification(`${name} ${stringsOf(at(value, "version") ?? value).join("")}`),
      ),
    ...tables("pypi-dependencies").flatMap((table) => fromTable(table, indexesOf([]))),
  ];
}

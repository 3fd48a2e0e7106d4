/**
 * Memoising a function of a class. Modules call these as they load, so this file stays outside the
 * cycle of imports among the other files of this folder.
 */
import type { ClassInfo } from "./declarations.js";
import { newQuery, type Query, type QueryKind, type Recursion, startingFrom } from "./query.js";

let slots = 0;

/** Declares a memoised function of a class. `recursion` gives its value within a cycle. */
export function classFact<T>(
  name: string,
  compute: (cls: ClassInfo) => T,
  recursion: (cls: ClassInfo) => Recursion<T>,
): (cls: ClassInfo) => T {
  const slot = slots++;
  const kind: QueryKind<ClassInfo, undefined, T> = {
    compute: (cls) => compute(cls),
    recursion,
    origin: ({ origin }) => origin,
    name: () => name,
  };
  return (cls) => ((cls.facts[slot] ??= newQuery(kind, cls, undefined)) as Query<T>).get();
}

export const classFlag = (
  name: string,
  compute: (cls: ClassInfo) => boolean,
): ((cls: ClassInfo) => boolean) => classFact(name, compute, () => startingFrom(false));

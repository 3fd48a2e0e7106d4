/** The nearest valid name to a misspelt one. */

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++)
      next.push(
        Math.min(
          (row[j] ?? 0) + 1,
          (next[j - 1] ?? 0) + 1,
          (row[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        ),
      );
    row = next;
  }
  return row[b.length] ?? 0;
}

/** A "did you mean" suffix for a message, or "" if `name` is valid or no candidate is near. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  let nearest: string | undefined;
  const limit = Math.max(2, Math.floor(name.length / 2)) + 1;
  let least = limit;
  for (const candidate of candidates) {
    if (candidate === name) return "";
    if (Math.abs(candidate.length - name.length) >= limit) continue;
    // A name that is cut short is nearer than one with other letters.
    const distance = candidate.startsWith(name)
      ? 1
      : editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? "" : `; did you mean \`${nearest}\`?`;
}

/** Shorter names are too close to each other for a typo to be told from another word. */
const MIN_CORRECTED_LENGTH = 4;

/** Whether `a` is `b` with a letter added, dropped or changed, two swapped, or in another case. */
function isOneTypoFrom(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  if (a.toLowerCase() === b.toLowerCase() || editDistance(a, b) === 1) return true;
  const at = Array.from(a).findIndex((letter, i) => letter !== b[i]);
  return a.slice(0, at) + a.charAt(at + 1) + a.charAt(at) + a.slice(at + 2) === b;
}

/** The only candidate that `name` is one typo from. Digits must match: `md4` is not `md5`. */
export function onlyCloseSpelling(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length < MIN_CORRECTED_LENGTH) return undefined;
  const digits = (text: string): string => text.replace(/\D/g, "");
  const [near, another] = [...new Set(candidates)].filter(
    (other) => other !== name && isOneTypoFrom(name, other) && digits(other) === digits(name),
  );
  return another === undefined ? near : undefined;
}

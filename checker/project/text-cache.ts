/** Keeps what was made of a file's text, since the next snapshot nearly always has it too. */

/** `read` must depend on the text alone, and no caller may change what it gives. */
export function textCache<V>(maxCharacters: number): (text: string, read: () => V) => V {
  const kept = new Map<string, V>();
  let characters = 0;
  return (text, read) => {
    if (kept.has(text)) return kept.get(text) as V;
    const value = read();
    kept.set(text, value);
    characters += text.length;
    for (const oldest of kept.keys()) {
      if (characters <= maxCharacters) break;
      kept.delete(oldest);
      characters -= oldest.length;
    }
    return value;
  };
}

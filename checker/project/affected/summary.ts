/**
 * What other files can see of a file, cut into units that change independently. It is made from
 * the text alone, so it can be cached by content.
 *
 * A function's body is not part of it, with three exceptions that the checker also makes: a body
 * that assigns an attribute through `self`, one that assigns a global, and whether it is a
 * generator or a mere placeholder.
 */

/** One name of an import statement. `name` is absent from a plain `import`. */
export interface Link {
  readonly level: number;
  readonly module: string;
  readonly name?: string;
}

export interface Unit {
  /** The module's names whose meaning rests on it or, with an `owner`, that class's members. */
  readonly defines: readonly string[];
  readonly owner?: string;
  /** It may end or narrow the flow of the module, which bears on every name. */
  readonly isGate?: boolean;
  /** One name of an import statement, which passes on a module as a module. */
  readonly isImport?: boolean;
  /** The words of its `Extract`, with spaces between. */
  readonly words: string;
  /** Indexes into the file's links. */
  readonly links: readonly number[];
  /** Equal for two versions of a unit that mean the same. A cached summary leaves it out. */
  readonly text?: string;
}

export interface Summary {
  readonly units: readonly Unit[];
  /** Every import, those in functions included. */
  readonly links: readonly Link[];
  readonly words: string;
  /** The names in `__all__`, if that is set once, to a plain list. */
  readonly listed?: readonly string[];
  /** The classes with a subscripted base or type parameters, whose variance may be inferred. */
  readonly generics: readonly string[];
  readonly infersVariance: boolean;
  /** The words in the bases of classes that have several, or "*" if one of those is local. */
  readonly joined: string;
  /** The members of its protocols, and its abstract methods. */
  readonly structural: readonly string[];
  /** What its Django models add to other models. Only a summary with text has them. */
  readonly accessors?: readonly string[];
  readonly hasSyntaxError: boolean;
}

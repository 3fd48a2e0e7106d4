/** Random choices that a seed fixes. */
export class SeededRandom {
  constructor(private state: number) {}

  /** From 0 up to 1, by a linear congruential generator. */
  next(): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return this.state / 2 ** 32;
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.next() * items.length)] as T;
  }

  /** Each item comes with its weight. */
  pickWeighted<T>(items: readonly (readonly [weight: number, item: T])[]): T {
    return this.pick(items.flatMap(([weight, item]) => Array<T>(weight).fill(item)));
  }
}

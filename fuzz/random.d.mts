export interface Random {
  readonly below: (limit: number) => number;
  readonly pick: <T>(items: readonly T[]) => T;
  readonly chance: (probability: number) => boolean;
  readonly several: <T>(least: number, most: number, make: (index: number) => T) => T[];
}

export function randomFrom(seed: number): Random;

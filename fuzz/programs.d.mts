export function generateProgram(seed: number, minor: number): Record<string, string>;

/** The library has no types at 1.5.0. It is pinned there because 1.6.0 crashes Node 20. */
declare module "fs-native-extensions" {
  /** Takes an exclusive lock on the open file, unless another open file has one. */
  export function tryLock(fd: number): boolean;
}

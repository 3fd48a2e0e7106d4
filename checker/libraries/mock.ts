/** `unittest.mock`, and its backport. */
import type { Library } from "../types/library.js";
import { correctedMember } from "./corrections.js";

export const mock: Library = {
  // A test reads the arguments of a mock that it knows to have been awaited.
  member: correctedMember({
    "unittest.mock.AsyncMockMixin": { await_args: "set" },
    "mock.mock.AsyncMockMixin": { await_args: "set" },
  }),
};

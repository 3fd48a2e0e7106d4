/** Corrections to the standard library's stubs, where they would flag working code. */
import { plainMember } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import { UNKNOWN } from "../types/model.js";
import { correctedMember } from "./corrections.js";

/** A child process has the pipes that the code which reads them has asked for. */
const PIPES = { stdin: "set", stdout: "set", stderr: "set" } as const;

export const standard: Library = {
  member: correctedMember({
    "subprocess.Popen": PIPES,
    "asyncio.subprocess.Process": PIPES,
    "multiprocessing.process.BaseProcess": { pid: "set" },
    // `sys.stdout` is a `TextIOWrapper` unless the program itself replaces it.
    "typing.TextIO": { reconfigure: "unknown" },
  }),
  // The tools that freeze a program into an executable set these.
  moduleMember: (module, name) =>
    module.name === "sys" && (name === "frozen" || name === "_MEIPASS")
      ? plainMember(UNKNOWN)
      : undefined,
};

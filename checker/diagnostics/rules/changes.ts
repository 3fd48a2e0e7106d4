/** The rules about what a change takes away, which only a comparison reports. */
import type { Rule } from "../rule.js";

export const CHANGES = {
  "removed-member": {
    level: "error",
    basis: "certain",
    summary:
      "A change removes or renames a member, nothing else has its name, and a value of unknown " +
      "type is still asked for it. Only a comparison reports this.",
    example: `
# file: lamp.py, before the change
class Lamp:
    def dim_slowly(self): ...
# file: lamp.py
class Lamp:
    def fade(self): ...
# file: evening.py
def wind_down(lamp):
    lamp.dim_slowly()  # error: [removed-member]`,
  },
  "changed-signature": {
    level: "error",
    basis: "certain",
    summary:
      "A change edits the parameters of a function or makes it a coroutine, and a call on a " +
      "value of unknown type now fits nothing of that name. Only a comparison reports this.",
    example: `
# file: lamp.py, before the change
class Lamp:
    def dim_slowly(self): ...
# file: lamp.py
class Lamp:
    def dim_slowly(self, seconds): ...
# file: evening.py
def wind_down(lamp):
    lamp.dim_slowly()  # error: [changed-signature]`,
  },
  "unresolved-entry-point": {
    level: "error",
    basis: "certain",
    summary:
      "After a change, a script or entry point of `pyproject.toml` names something that the " +
      "project does not have. Only a comparison reports this.",
    example: `
# file: lamp.py, before the change
def main(): ...
# file: lamp.py
def run(): ...
# file: pyproject.toml
[project.scripts]
lamp = "lamp:main"  # error: [unresolved-entry-point]`,
  },
} satisfies Record<string, Rule>;

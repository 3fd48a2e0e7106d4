/** Methods and functions that a test has replaced with mocks, in a fixture or with `patch`. */
import type { Type } from "../../types/model.js";
import { semantics } from "../../types/type-store.js";
import { ScopeInference } from "../scope-inference.js";
import { isFunctionLike } from "./holders.js";

const isMockMember = (name: string): boolean =>
  /^(return_value|side_effect|mock)$/.test(name) ||
  ["NonCallableMock", "AsyncMockMixin"].some((cls) =>
    semantics().stdlibClass(`unittest.mock.${cls}`)?.body.member(name),
  );

/** Whether `owner.name`, in a file that uses mocks, can only be meant for a mock in its place. */
export function isMockAttribute({ file }: ScopeInference, owner: Type, name: string): boolean {
  const isReplaceable =
    isFunctionLike(owner) || owner.kind === "boundMethod" || owner.kind === "class";
  return (
    (isReplaceable || /^assert_|_mock$|^mock_|^(call|await)_(args|count)/.test(name)) &&
    !name.startsWith("_") &&
    isMockMember(name) &&
    /mock|patch/i.test(file.index.syntax.text)
  );
}

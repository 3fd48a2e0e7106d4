/**
 * Rules for libraries whose run-time behaviour their annotations do not describe. Each file or
 * folder here exports one `Library` (see `types/library.ts`). The rest of the checker enters
 * through `LIBRARIES`, which asks each of them in turn. To add one, write a `Library` and list it
 * here.
 */
import type { Library } from "../types/library.js";
import { attrs } from "./attrs.js";
import { celery } from "./celery.js";
import { django } from "./django/index.js";
import { factoryBoy } from "./factory-boy.js";
import { logging } from "./logging.js";
import { luigi } from "./luigi.js";
import { mock } from "./mock.js";
import { protobuf } from "./protobuf.js";
import { pydantic } from "./pydantic/index.js";
import { pytest } from "./pytest.js";
import { restFramework } from "./rest-framework.js";
import { sqlalchemy } from "./sqlalchemy.js";
import { standard } from "./standard.js";
import { twisted } from "./twisted.js";
import { zopeInterface } from "./zope-interface.js";

const ALL: readonly Library[] = [
  attrs,
  celery,
  django,
  factoryBoy,
  logging,
  luigi,
  standard,
  mock,
  protobuf,
  pydantic,
  pytest,
  restFramework,
  sqlalchemy,
  twisted,
  zopeInterface,
];

type Rule<Arguments extends unknown[], Answer> = (...args: Arguments) => Answer | undefined;

/** Combines one hook of all the libraries: the first that gives an answer decides. */
function firstAnswer<Arguments extends unknown[], Answer>(
  ruleOf: (library: Library) => Rule<Arguments, Answer> | undefined,
): Rule<Arguments, Answer> {
  const rules = ALL.flatMap((library) => ruleOf(library) ?? []);
  return (...args) => {
    let answer: Answer | undefined;
    for (let i = 0; !answer && i < rules.length; i++) answer = rules[i]?.(...args);
    return answer || undefined;
  };
}

export const LIBRARIES: Required<Library> = {
  member: firstAnswer((library) => library.member),
  noneTogetherWith: firstAnswer((library) => library.noneTogetherWith),
  replacesValues: firstAnswer((library) => library.replacesValues),
  acceptsValue: firstAnswer((library) => library.acceptsValue),
  isInterface: firstAnswer((library) => library.isInterface),
  accepts: firstAnswer((library) => library.accepts),
  dataclassRules: firstAnswer((library) => library.dataclassRules),
  call: firstAnswer((library) => library.call),
  decorate: firstAnswer((library) => library.decorate),
  firstParameter: firstAnswer((library) => library.firstParameter),
  mayAnnotateYield: firstAnswer((library) => library.mayAnnotateYield),
  fieldAttribute: firstAnswer((library) => library.fieldAttribute),
  moduleMember: firstAnswer((library) => library.moduleMember),
  isGenerated: firstAnswer((library) => library.isGenerated),
};

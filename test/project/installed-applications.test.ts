/** What the Django applications in an environment add to the models of a project. */
import { expect, test } from "vitest";
import { memoryFileSystem } from "../../checker/modules/file-system.js";
import { SourceCache } from "../../checker/modules/sources.js";
import { openChecker } from "../../checker/check/checker.js";
import { planOf, targetOf } from "../../checker/project/plan.js";
import { readProject } from "../../checker/project/project.js";
import { Sandbox } from "../support/sandbox.js";

const relation = (name) => `class Link(Model):\n    to = ForeignKey(related_name="${name}")\n`;

test("a related name counts if an application declares it, and not if another package does", () => {
  const site = new Sandbox({
    "django/db/models/base.py": "class Model: ...\n",
    "django_social/__init__.py": "",
    "django_social/logins/__init__.py": "",
    "django_social/logins/apps.py": "",
    "django_social/logins/models.py": relation("logins"),
    "client/__init__.py": "",
    "client/models.py": relation("invoices"),
  });
  const main = [
    "from django.db.models.base import Model",
    "class Member(Model): ...",
    "Member().logins",
    "Member().invoices",
  ];
  const fs = memoryFileSystem(new Map([["main.py", main.join("\n")]]));
  const project = readProject(fs, { name: "club" });
  const plan = planOf(project, project.settings, targetOf(project), [site.path]);
  const found = openChecker(fs, plan, new SourceCache()).check("main.py");
  expect(found.map(({ line, rule }) => [line, rule])).toEqual([[4, "unresolved-attribute"]]);
});

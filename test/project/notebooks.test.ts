import { expect, test } from "vitest";
import { placedInNotebooks } from "../../app/compare/notebooks.js";
import { conciseLine, fullEntry } from "../../app/report/terminal.js";
import { workflowCommand } from "../../app/report/workflow.js";
import { withExcerpts } from "../../app/verdict/describe.js";
import { check, KIT, notebook, projectOf, SAVED_AS, treeOf, WRONG } from "../support/projects.js";

const rulesIn = (...cells) => check({ "a.ipynb": notebook(cells) }).map(({ rule }) => rule);

test.each([
  ["%matplotlib inline\n!ls -l \\\n  /tmp\nlen?\npip install a"],
  ["files = !ls\nfiles.grep('a')\nif files:\n    %cd /tmp"],
  ["%%bash\nif true; then echo 'a; fi"],
  ["%%capture --no-stderr output\nvalue = 1", "print(output.stdout, value)"],
  ["%time value = 1", "display(value, get_ipython())"],
  ["%run helpers.py", "helper()"],
  ["%pip install -q left_pad==1.0", "import left_pad"],
  ["import asyncio\nawait asyncio.sleep(1)", "from __future__ import annotations"],
  ['rest = (5\n    % 2\n    != 1)\ntext = """\n%d (\n"""\n%who'],
  ["  indented = 1\n  print(indented)"],
])("IPython's own syntax in %j is no error, and hides none", (...cells) => {
  expect(rulesIn(...cells, WRONG)).toEqual(["invalid-assignment"]);
});

test("the body of a timed cell is checked, and another kernel's cells are not", () => {
  expect(rulesIn(`%%time\n${WRONG}`)).toEqual(["invalid-assignment"]);
  expect(projectOf({ "a.ipynb": notebook(["x <- 1"], "R") }).sources).toEqual([]);
});

test.each([["UTF-8", String], ...Object.entries(SAVED_AS)])(
  "positions are by cell on the terminal, and by line of the file in annotations, in %s",
  (_, save) => {
    const text = notebook(["# Données", "from kit import take", '%time a = 1\nb = "é"; take("")']);
    const files = { "kit.py": KIT, "a.ipynb": save(text) };
    const diagnostics = withExcerpts({ diagnostics: check(files), text: () => "" });
    const [found] = placedInNotebooks(diagnostics, treeOf(files));
    const lines = text.split("\n");
    expect(lines[found.line - 1].slice(found.column - 1, found.endColumn - 1)).toBe('\\"\\"');
    expect(conciseLine(found, false)).toMatch(/^a\.ipynb:cell 3:2:15: error/);
    expect(fullEntry(found, false)).toContain(`2 | b = "é"; take("")\n  | ${" ".repeat(14)}^^\n`);
    expect(workflowCommand(found)).toContain(`file=a.ipynb,line=${found.line},`);
  },
);

test.each([
  ["<<<<<<< HEAD\n{}", "it is not valid JSON"],
  ['{"worksheets": []}', "it has no list of cells"],
])("the notebook %j is a notice", (text, cause) => {
  expect(projectOf({ "a.ipynb": text, "b.py": "" })).toMatchObject({
    sources: ["b.py"],
    notices: [expect.stringContaining(`a.ipynb: ${cause}`)],
  });
});

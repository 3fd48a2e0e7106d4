import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { KIT, USE } from "../support/projects.js";
import { Sandbox } from "../support/sandbox.js";
import { PackageIndex } from "../support/server/package-index.js";

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

test("replay skips an upgrade it cannot download, and retries at the next change", async () => {
  const index = await new PackageIndex().start();
  onTestFinished(() => index.stop());
  index.addWheel("kit", "1.0", { "kit.py": KIT });
  const refusals = [503, 503, 503];
  index.refuse = () => refusals.shift();
  const repository = Sandbox.repository({ ".python-version": "3.13", "a.py": "" })
    .commit({ "requirements.txt": "kit==1.0\n", "a.py": "import kit\n" })
    .commit({ "a.py": USE });
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [CLI, "replay", "--fetch-types", "--output-format", "json"],
    {
      cwd: repository.path,
      env: {
        ...process.env,
        TYPEGATE_CACHE_DIR: repository.cache,
        TYPEGATE_INDEX_URL: `${index.origin}/simple`,
      },
    },
  );
  expect(JSON.parse(stdout).changes).toMatchObject([
    { verdict: "fail" },
    { verdict: "skipped", error: expect.stringContaining("could not be downloaded: kit") },
  ]);
});

import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // The tests of the server often wait, so there are more workers than cores.
    maxWorkers: Math.ceil(availableParallelism() * 1.5),
    // A worker keeps its modules from file to file, or each would load and warm up the checker.
    isolate: false,
    // Only the daemon's own tests start one.
    env: { TYPEGATE_DAEMON: "0" },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built bundles run as they are, without being transformed again.
    server: { deps: { external: [/\/dist\//] } },
  },
});

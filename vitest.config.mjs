import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built bundles run as they are, without being transformed again.
    server: { deps: { external: [/\/dist\//] } },
  },
});

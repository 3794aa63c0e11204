import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Reading certificates doubles Node's start, and no command uses the network.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // The searches make much short-lived garbage, which a larger young generation collects in less time.
    execArgv: ["--max-semi-space-size=64"],
    isolate: false,
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});

import { defineConfig } from "@playwright/test";

import { launchOptions } from "./host.js";

// The times only end a test that has failed. None is a claim about speed.
export default defineConfig({
  timeout: 900_000,
  expect: { timeout: 90_000 },
  fullyParallel: true,
  workers: 2,
  reporter: "list",
  outputDir: "../target/test-results",
  use: { launchOptions, viewport: { width: 1400, height: 900 }, permissions: ["clipboard-read", "clipboard-write"] },
});

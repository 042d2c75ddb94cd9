import { defineConfig } from "@playwright/test";
import { chromiumPath } from "./build/chromium.ts";

const port = process.env.PLAYGROUND_PORT ?? "4183";
// The site must not rely on being at the root of its host.
const baseURL = `http://127.0.0.1:${port}/some/folder/`;

export default defineConfig({
  testDir: "tests",
  fullyParallel: true,
  workers: 2,
  forbidOnly: true,
  reporter: "list",
  // These only end a test that hangs.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: {
    baseURL,
    actionTimeout: 30_000,
    viewport: { width: 1400, height: 850 },
    launchOptions: { executablePath: chromiumPath() },
  },
  webServer: {
    command: `vite preview --host 127.0.0.1 --port ${port} --strictPort --base /some/folder/`,
    url: baseURL,
  },
});

import { readFileSync } from "node:fs";
import { defineConfig, type Plugin } from "vite";
import { tutorial } from "./build/tutorial.ts";

/** Vite gathers the licences of scripts alone. */
const fontLicences: Plugin = {
  name: "font-licences",
  generateBundle() {
    for (const font of ["inter", "jetbrains-mono"]) {
      const source = readFileSync(`node_modules/@fontsource-variable/${font}/LICENSE`);
      this.emitFile({ type: "asset", fileName: `license-${font}.txt`, source });
    }
  },
};

export default defineConfig({
  // The site works from any folder of any host.
  base: "./",
  plugins: [tutorial(), fontLicences],
  worker: { format: "es" },
  build: { chunkSizeWarningLimit: 1000, license: { fileName: "licenses.txt" } },
  // The gallery and the downloaded crate take files of the repository.
  server: { fs: { allow: [".", "../examples", "../rt"] } },
});

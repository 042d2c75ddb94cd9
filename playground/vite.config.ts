import { defineConfig } from "vite";
import { tutorial } from "./build/tutorial.ts";

export default defineConfig({
  // The site works from any folder of any host.
  base: "./",
  plugins: [tutorial()],
  worker: { format: "es" },
  build: { chunkSizeWarningLimit: 1000, license: { fileName: "licenses.txt" } },
  // The gallery and the downloaded crate take files of the repository.
  server: { fs: { allow: [".", "../examples", "../rt"] } },
});

import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { bundleCommand, bundleMakeGates } from "./bundle.js";
import { bundlePage } from "./bundle-page.js";
import { compileKernels } from "./compile-kernels.js";

const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));

rmSync("dist", { recursive: true, force: true });
try {
  execFileSync(process.execPath, [join(typescript, "bin", "tsc")], { stdio: "inherit" });
} catch {
  process.exit(1);
}
await Promise.all([compileKernels().then(bundleCommand), bundleMakeGates(), bundlePage()]);

const { jsonSchemas } = await import("../dist/src/io/json-schemas.js");
mkdirSync("dist/schemas");
for (const [name, schema] of Object.entries(jsonSchemas())) {
  writeFileSync(`dist/schemas/${name}.schema.json`, `${JSON.stringify(schema, null, 2)}\n`);
}

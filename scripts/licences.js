import { readdirSync, readFileSync } from "node:fs";

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return readFileSync(`${folder}/${file}`, "utf8").trim();
}

/** The licences of the packages in an esbuild bundle. Packages with the same text share one copy. */
export function licencesOf(metafile) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const holders = new Map();
  for (const folder of new Set(folders)) {
    const text = licenceOf(folder);
    holders.set(text, [...(holders.get(text) ?? []), folder.split("node_modules/").pop()]);
  }
  return [...holders].map(([text, names]) => `${names.join(", ")}\n\n${text}\n`).join("\n\n");
}

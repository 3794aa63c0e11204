/** Makes docs/flags.md from the built command's help, which is made from the options' declarations. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const HEAD = `# Flags

This page lists every flag of every command, as \`noc-synth COMMAND --help-all\` does. A flag is the [library](library.md)'s option of the same name: \`--max-radix\` is \`maxRadix\`. A flag that several commands share is explained at the first. \`npm run flags\` makes this page, so do not edit it.
`;

const cell = (text) => text.replaceAll("|", "\\|");

/** Each flag with its explanation, whose further lines are indented more deeply. */
function flagsOf(help) {
  return [...help.matchAll(/^ {2}(-\S.*?)(?: {2,}(.*))?((?:\n {6,}.*)*)$/gm)]
    .map(([, usage, first = "", rest]) => ({ usage, text: `${first}${rest}`.replace(/\s+/g, " ").trim() }))
    .filter(({ usage }) => !/--help/.test(usage));
}

export function flagReference() {
  const help = execFileSync(process.execPath, [inProject("dist/bin/main.js"), "--help-all"], {
    encoding: "utf8",
  });
  const explainedAt = new Map();
  const sections = help
    .split(/^Usage: /m)
    .slice(2)
    .map((page) => {
      const [usage, description] = page.split("\n\n");
      const name = usage.split(" ")[1];
      const [rows, shared] = [[], new Map()];
      for (const flag of flagsOf(page)) {
        const key = `${flag.usage} ${flag.text}`;
        const first = explainedAt.get(key);
        if (first) shared.set(first, [...(shared.get(first) ?? []), `\`${/--[\w-]+/.exec(flag.usage)}\``]);
        else {
          explainedAt.set(key, name);
          rows.push(`| \`${cell(flag.usage)}\` | ${cell(flag.text).replaceAll("<", "&lt;")} |`);
        }
      }
      return [
        `## ${name}`,
        `\`${usage}\`: ${description.replace(/\s+/g, " ")}`,
        ...(rows.length > 0 ? [["| Flag | Meaning |", "| --- | --- |", ...rows].join("\n")] : []),
        ...[...shared].map(([first, flags]) => `As in [\`${first}\`](#${first}): ${flags.join(", ")}.`),
      ].join("\n\n");
    });
  return `${HEAD}\n${sections.join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(inProject("docs/flags.md"), flagReference());

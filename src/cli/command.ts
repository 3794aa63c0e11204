/** A command is described as data, from which its flags and help are made. */

import { type Command, Option } from "commander";
import type * as z from "zod";
import { flagOf } from "../base/flags.js";
import { present } from "../base/lists.js";
import { declarationOf } from "../base/options.js";
import { protectInputs } from "../io/output.js";
import { guardFiles } from "./files.js";
import { flagFor } from "./flags.js";
import { arrangeHelp, examplesText } from "./help.js";

type Shape = Record<string, z.ZodType>;

/** What the command line gave, in its order. */
export type FlagValues<Options extends Shape> = z.input<z.ZodObject<Options>>;

interface Definition<Options extends Shape, Argument extends string> {
  description: string;
  /** Its name, as `<required>` or `[optional]`, and its help. */
  argument?: [Argument, string];
  secondArgument?: [string, string];
  /** Declared options: those of the library's function, and the command's own. */
  options: Options;
  /** Main options of other commands that matter less here, so that the short help only names them. */
  minor?: (keyof Options)[];
  /** False for a command that refuses the search flags that it has no use for. */
  ignoresSearchFlags?: boolean;
  /** Lines of help between the flags and the examples. */
  notes?: string[];
  examples: string[];
  run(
    flags: FlagValues<Options>,
    argument: Argument extends `<${string}` ? string : string | undefined,
    secondArgument?: string,
  ): Promise<void>;
}

/** Commands that do not search accept these too, so that a script can pass the same ones to all. */
const SEARCH_OPTIONS = ["seed", "effort", "timeLimit", "jobs"];

/** Gives the function that turns a blank command into this one. */
export function defineCommand<Options extends Shape, Argument extends string>(
  definition: Definition<Options, Argument>,
): (command: Command) => void {
  const { description, argument, secondArgument, options, minor = [], notes, examples } = definition;
  return (command) => {
    command.description(description);
    for (const [name, help] of present([argument, secondArgument])) command.argument(name, help);
    const declared = Object.entries(options).flatMap(([name, schema]) => {
      const declaration = declarationOf(schema);
      if (!declaration) throw new Error(`the option ${name} is not declared`);
      return declaration.libraryOnly ? [] : { name, schema, ...declaration };
    });
    for (const option of declared.sort((a, b) => a.group.place - b.group.place))
      command.addOption(flagFor(option.name, option.schema, option).helpGroup(`${option.group.title}:`));
    const ignored = SEARCH_OPTIONS.filter(
      (name) => definition.ignoresSearchFlags !== false && !(name in options),
    );
    for (const name of ignored) command.addOption(new Option(`${flagOf(name)} <value>`).hideHelp());
    const named = declared.filter(({ name, main }) => !main || minor.includes(name)).map(({ name }) => name);
    arrangeHelp(command, named);
    if (notes) command.addHelpText("after", `\n${notes.join("\n")}`);
    command.addHelpText("after", examplesText(examples)).action(() => {
      const isGiven = (name: string): boolean => command.getOptionValueSource(name) !== "default";
      const given = Object.entries(command.opts()).filter(([name]) => name in options && isGiven(name));
      const [flags, [file, second]] = [Object.fromEntries(given), command.processedArgs];
      if (second !== undefined) protectInputs([second]);
      guardFiles(options, flags, file);
      return definition.run(flags as FlagValues<Options>, file, second);
    });
  };
}

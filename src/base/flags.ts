/** Code outside `cli` knows options by their names. Where a message shows one, it is spelt here as the command takes it. */

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** An outline is written as in 9x8. */
export function valueText(value: unknown): string {
  return typeof value === "object" && value && "width" in value && "height" in value
    ? `${value.width}x${value.height}`
    : String(value);
}

/** `{ maxRadix: 5, prune: true }` is `--max-radix 5 --prune`. */
export function flagsOf(options: object): string {
  return Object.entries(options)
    .map(([option, value]) => (value === true ? flagOf(option) : `${flagOf(option)} ${valueText(value)}`))
    .join(" ");
}

/**
 * Replaces each DOT identifier by a numbered stand-in. dotparser then sees only the structure: by itself
 * it merges the nodes 1.1 and 1.10, and refuses lists of nodes, joined strings and strings of several lines.
 */
import { InputError } from "../../model/errors.js";
import { lineCounter } from "./attributed.js";

/** The parser's time doubles with each level. */
const MAX_DEPTH = 14;
const KEYWORD = /^(strict|graph|digraph|subgraph|node|edge)$/i;
const TOKEN =
  /(\s+|\/\/.*|#.*|\/\*[\s\S]*?\*\/)|"([^"\\]*(?:\\[\s\S][^"\\]*)*)"|(-?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?![\w\u0080-\uffff])|[\w$\u0080-\uffff]+)|->|--|[\s\S]/iy;

export interface DotWord {
  /** Several for a list of nodes, as in `a, b -> c`. */
  texts: string[];
  line: number;
}

export interface DotTokens {
  /** The file with `w0`, `w1`… for its identifiers, each token on its own line of the original. */
  skeleton: string;
  words: DotWord[];
}

function unescaped(quoted: string): string {
  return quoted.replace(/\\(\r?\n|["\\nlr])/g, (_, escaped: string) => {
    if (escaped.endsWith("\n")) return "";
    return "nlr".includes(escaped) ? " " : escaped;
  });
}

/** The offset after the `>` that closes an HTML string, or 0. */
function htmlEnd(text: string, start: number): number {
  for (let at = start, depth = 0; at < text.length; at++) {
    if (text[at] === "<") depth++;
    else if (text[at] === ">" && --depth === 0) return at + 1;
  }
  return 0;
}

export function tokeniseDot(file: string, text: string): DotTokens {
  const lineAt = lineCounter(text);
  const words: DotWord[] = [];
  const parts: string[] = [];
  let [offset, lastLine, depth, inAttributes] = [0, 1, 0, false];
  /** A mark that joins the next identifier to the last. */
  let joint = "";
  const emit = (part: string, line: number): void => {
    parts.push("\n".repeat(line - lastLine) + part);
    lastLine = line;
  };
  const addWord = (word: string, line: number): void => {
    const last = words.at(-1)?.texts ?? [];
    if (joint === "+") last.push(`${last.pop()}${word}`);
    else if (joint === ",") last.push(word);
    // What follows a colon is a port, which says only where the edge is drawn.
    else if (joint === "") emit(`w${words.push({ texts: [word], line }) - 1}`, line);
    joint = "";
  };
  while (offset < text.length) {
    const [start, line] = [offset, lineAt(offset)];
    TOKEN.lastIndex = start;
    const [token, blank, quoted, bare] = TOKEN.exec(text) as RegExpExecArray;
    offset += token.length;
    if (blank !== undefined) continue;
    if (token === "<") offset = htmlEnd(text, start);
    if (offset === 0 || token === '"')
      throw new InputError(`${file}:${line}: the ${token} here is never closed. Close it.`);
    const followsWord = joint === "" && /w\d+$/.test(parts.at(-1) ?? "");
    if (quoted !== undefined) addWord(unescaped(quoted), line);
    else if (token === "<")
      addWord(
        text
          .slice(start + 1, offset - 1)
          .replace(/<[^<>]*>/g, " ")
          .trim(),
        line,
      );
    else if (bare !== undefined && (!KEYWORD.test(bare) || joint === ":" || parts.at(-1)?.endsWith("=")))
      addWord(bare, line);
    else if (followsWord && (token === "+" || (!inAttributes && ":,".includes(token)))) joint = token;
    else {
      if (token === "[" || token === "]") inAttributes = token === "[";
      if (token === "}") depth--;
      if (token === "{" && ++depth > MAX_DEPTH)
        throw new InputError(`${file}:${line}: subgraphs nest more than ${MAX_DEPTH} deep. Flatten them.`);
      emit(token.toLowerCase(), line);
      joint = "";
    }
  }
  return { skeleton: parts.join(" "), words };
}

/** Graphviz's DOT language. */
import type { Attr, Graph, NodeId, Stmt, Subgraph } from "dotparser";
import type { Listener } from "../../model/effort.js";
import { InputError } from "../../model/errors.js";
import { LIMITS } from "../../model/limits.js";
import { plural } from "../../model/units.js";
import type { AttributedEdge, AttributedGraph, AttributedNode, Attributes } from "./attributed.js";
import { type DotWord, tokeniseDot } from "./dot-tokens.js";

const COMMENTS = /\/\/.*|#.*|\/\*[\s\S]*?\*\//g;
const HEAD = /^\s*(strict\s+)?(di)?graph\b\s*("[^"]*"\s*|[^\s{,;"]+\s*)?\{/i;

export function isDot(text: string): boolean {
  const start = text.slice(0, 100_000);
  return HEAD.test(start.replace(/"[^"\n]*"/g, '""').replace(COMMENTS, "")) || /^\s*digraph\s/i.test(start);
}

interface Scope {
  graph: Attributes;
  node: Attributes;
  edge: Attributes;
}

/** Follows a graph's statements in order, as Graphviz does: a default holds for what comes after it. */
class Walk {
  readonly nodes = new Map<string, AttributedNode>();
  readonly edges: AttributedEdge[] = [];
  private readonly strictEdges = new Map<string, AttributedEdge>();
  private readonly subgraphs = new Map<string, Set<string>>();

  constructor(
    private readonly file: string,
    private readonly graph: Graph,
    private readonly words: DotWord[],
  ) {}

  word(standIn: unknown): DotWord {
    return this.words[Number(String(standIn).slice(1))];
  }

  /** Returns the nodes that the statements name. */
  statements(statements: Stmt[], scope: Scope): string[] {
    return statements.flatMap((statement) => {
      if (statement.type === "subgraph") return this.nodesOf(statement, scope);
      if (statement.type === "attr_stmt") {
        this.assign(scope[statement.target], statement.attr_list);
        return [];
      }
      if (statement.type === "node_stmt") return this.nodesOf(statement.node_id, scope, statement.attr_list);
      const ends = statement.edge_list.map((end) => this.nodesOf(end, scope));
      const named = statement.edge_list.find((end) => end.type === "node_id") ?? statement.attr_list[0];
      const line = named ? this.word(named.id).line : (this.nodes.get(ends[0][0])?.line ?? 1);
      for (let step = 1; step < ends.length; step++) {
        for (const from of ends[step - 1])
          for (const to of ends[step]) this.assign(this.edge(from, to, line, scope), statement.attr_list);
      }
      return ends.flat();
    });
  }

  private assign(attributes: Attributes, list: Attr[]): void {
    for (const { id, eq } of list)
      attributes.set(this.word(id).texts[0].toLowerCase(), eq ? this.word(eq).texts[0] : "true");
  }

  private nodesOf(end: Subgraph | NodeId, scope: Scope, list: Attr[] = []): string[] {
    if (end.type === "subgraph") {
      const inner = { graph: new Map(), node: new Map(scope.node), edge: new Map(scope.edge) };
      const name = end.id === undefined ? undefined : this.word(end.id).texts[0];
      const members = (name !== undefined && this.subgraphs.get(name)) || new Set<string>();
      if (name !== undefined) this.subgraphs.set(name, members);
      for (const id of this.statements(end.children, inner)) members.add(id);
      return [...members];
    }
    const { texts, line } = this.word(end.id);
    for (const id of texts) {
      const node = this.nodes.get(id) ?? { id, line, attributes: new Map(scope.node) };
      this.nodes.set(id, node);
      this.assign(node.attributes, list);
    }
    return texts;
  }

  /** The attributes of a new edge or, in a strict graph, of the one that already joins the two. */
  private edge(from: string, to: string, line: number, scope: Scope): Attributes {
    const isDirected = this.graph.type === "digraph";
    const key = JSON.stringify(isDirected ? [from, to] : [from, to].sort());
    let edge = this.strictEdges.get(key);
    if (edge) return edge.attributes;
    edge = { from, to, line, direction: isDirected ? "forward" : "none", attributes: new Map(scope.edge) };
    if (this.graph.strict) this.strictEdges.set(key, edge);
    if (this.edges.push(edge) > LIMITS.flows)
      throw new InputError(`${this.file}:${line}: has more than ${LIMITS.flows} edges, which is the limit.`);
    return edge.attributes;
  }
}

/** An edge runs the way that its arrowheads are drawn. */
function asDrawn(edge: AttributedEdge): AttributedEdge {
  const dir = edge.attributes.get("dir");
  if (dir === "back") return { ...edge, from: edge.to, to: edge.from, direction: "forward" };
  return dir === "forward" || dir === "both" || dir === "none" ? { ...edge, direction: dir } : edge;
}

async function parseSkeleton(file: string, skeleton: string): Promise<Graph[]> {
  const parse = (await import("dotparser")).default as unknown as (text: string) => Graph[];
  try {
    return parse(skeleton);
  } catch (error) {
    const { location, found } = error as { location?: { start: { line: number } }; found?: string | null };
    if (!location) throw new InputError(`${file}: has a statement that is too long to read. Split it.`);
    const cause = found
      ? `${found === "w" ? "a name" : `"${found}"`} is out of place. Quote names and values that hold blanks or signs.`
      : 'it ends too early. Look for a missing "}" or "]".';
    throw new InputError(`${file}:${location.start.line}: is not valid DOT: ${cause}`);
  }
}

export async function parseDot(
  file: string,
  text: string,
  { onWarning }: Listener,
): Promise<AttributedGraph> {
  const { skeleton, words } = tokeniseDot(file, text.replace(/\r\n?/g, "\n"));
  const graphs = await parseSkeleton(
    file,
    skeleton.replace(/(?<=;)\s*;|;\s*$/g, (marks) => marks.replace(";", "")),
  );
  const [graph] = graphs;
  if (graphs.length > 1) onWarning?.(`${file} holds ${graphs.length} graphs; only the first is read.`);
  const walk = new Walk(file, graph, words);
  const attributes: Attributes = new Map(graph.id ? [["name", walk.word(graph.id).texts[0]]] : []);
  walk.statements(graph.children, { graph: attributes, node: new Map(), edge: new Map() });
  const isVisible = (item: { attributes: Attributes }): boolean =>
    !/\binvis/.test(item.attributes.get("style") ?? "");
  const edges = walk.edges.filter(isVisible).map(asDrawn);
  if (edges.length < walk.edges.length)
    onWarning?.(`Left out ${plural(walk.edges.length - edges.length, "invisible edge")} (style=invis).`);
  const ends = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const nodes = [...walk.nodes.values()].filter((node) => isVisible(node) || ends.has(node.id));
  return { attributes, nodes, edges };
}

/** A directed graph that refuses any edge that would close a cycle (Pearce and Kelly's dynamic topological order). */
export class DependencyGraph {
  private readonly position: number[] = [];
  /** For each node, how many times each edge has been added. */
  private readonly successors: Map<number, number>[] = [];
  private readonly predecessors: Set<number>[] = [];
  private readonly nodes = new Map<number, number>();

  /** Adds the edge and returns true, unless it would close a cycle. */
  tryAdd(fromKey: number, toKey: number): boolean {
    const [from, to] = [this.node(fromKey), this.node(toKey)];
    if (this.position[from] >= this.position[to] && !this.reorder(from, to)) return false;
    this.successors[from].set(to, (this.successors[from].get(to) ?? 0) + 1);
    this.predecessors[to].add(from);
    return true;
  }

  /** Adds an edge between each key and the next: all of them, or none. */
  tryAddChain(keys: readonly number[]): boolean {
    for (let hop = 1; hop < keys.length; hop++) {
      if (this.tryAdd(keys[hop - 1], keys[hop])) continue;
      this.removeChain(keys.slice(0, hop));
      return false;
    }
    return true;
  }

  private removeChain(keys: readonly number[]): void {
    for (let hop = 1; hop < keys.length; hop++) {
      const [from, to] = [this.node(keys[hop - 1]), this.node(keys[hop])];
      const uses = (this.successors[from].get(to) ?? 0) - 1;
      this.successors[from].set(to, uses);
      if (uses > 0) continue;
      this.successors[from].delete(to);
      this.predecessors[to].delete(from);
    }
  }

  private node(key: number): number {
    let node = this.nodes.get(key);
    if (node === undefined) {
      node = this.nodes.size;
      this.nodes.set(key, node);
      this.position.push(node);
      this.successors.push(new Map());
      this.predecessors.push(new Set());
    }
    return node;
  }

  /** Moves what leads to `from` ahead of what follows `to`. Fails when `to` leads to `from`. */
  private reorder(from: number, to: number): boolean {
    const { position } = this;
    const after = new Set([to]);
    for (const node of after) {
      if (after.has(from)) return false;
      for (const next of this.successors[node].keys()) if (position[next] <= position[from]) after.add(next);
    }
    const before = new Set([from]);
    for (const node of before) {
      for (const previous of this.predecessors[node])
        if (position[previous] > position[to]) before.add(previous);
    }
    const inOrder = (nodes: Set<number>): number[] => [...nodes].sort((a, b) => position[a] - position[b]);
    const moved = [...inOrder(before), ...inOrder(after)];
    const places = moved.map((node) => position[node]).sort((a, b) => a - b);
    for (const [index, node] of moved.entries()) position[node] = places[index];
    return true;
  }
}

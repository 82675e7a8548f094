// What a deployed node is wired to. Wires can change under a running node, so ask each time.
import type { Node, NodeAPI } from 'node-red';

/** The ids of the nodes that one output goes to, or all outputs. */
export function targetIds(node: Node, output?: number): string[] {
  const { wires = [] } = node as Node & { wires?: string[][] };
  return output === undefined ? wires.flat() : (wires[output] ?? []);
}

export const isWired = (node: Node, output: number): boolean => targetIds(node, output).length > 0;

/** The deployed nodes that the wires lead to from these ids, those included. It goes on only through what `passes`. */
export function downstream(RED: NodeAPI, ids: string[], passes: (node: Node) => boolean = () => true): Node[] {
  const reached = new Set(ids);
  const nodes: Node[] = [];
  for (const id of reached) {
    const node = RED.nodes.getNode(id);
    if (!node) continue;
    nodes.push(node);
    if (passes(node)) for (const next of targetIds(node)) reached.add(next);
  }
  return nodes;
}

/** The nodes that get a message from this output just as it was sent, looking through junctions and links. */
export const receiversOf = (RED: NodeAPI, node: Node, output: number): Node[] =>
  downstream(RED, targetIds(node, output), ({ type }) => /^(junction|link in|link out)$/.test(type));

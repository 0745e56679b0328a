import { isAlias, isCollection, isNode, isPair, isScalar, type Alias, type Node } from 'yaml';
import { InputError, type Place } from './errors';

/** Ten thousand steps that each merge fifty keys stay within this. A few lines of aliases of aliases pass it by far. */
const MOST_REPEATED = 1_000_000;
const CHARACTERS_A_VALUE = 100;

export const QUOTES = 'A value that starts with * or @, or holds ": ", needs quotes.';

/** What each alias stands for. Refuses a document that, written out in full, would be endless or vast. */
export function resolveAliases(root: unknown, placeOf: (alias: Alias) => Place): Map<unknown, Node> {
  const anchors = new Map<string, Node>();
  const targets = new Map<unknown, Node>();
  /** Of the anchored nodes that have been read to their end. */
  const sizes = new Map<Node, number>();
  let repeated = 0;

  function sizeOfAlias(alias: Alias): number {
    const refusal = (problem: string, remedy: string): InputError => new InputError(problem, remedy, placeOf(alias));
    const target = anchors.get(alias.source);
    if (!target) throw refusal(`*${alias.source} names no anchor.`, QUOTES);
    const size = sizes.get(target);
    if (size === undefined) throw refusal(`*${alias.source} stands inside its own anchor.`, 'Remove it.');
    repeated += size;
    if (repeated > MOST_REPEATED) {
      throw refusal('The aliases up to here repeat more than a million values.', 'Use fewer aliases of aliases.');
    }
    targets.set(alias, target);
    return size;
  }

  function sizeOf(node: unknown): number {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (isAlias(node)) return sizeOfAlias(node);
    if (!isNode(node)) return 0;
    if (node.anchor) anchors.set(node.anchor, node);
    let size = isScalar(node) ? 1 + Math.floor(String(node.value).length / CHARACTERS_A_VALUE) : 1;
    if (isCollection(node)) for (const item of node.items) size += sizeOf(item);
    if (node.anchor) sizes.set(node, size);
    return size;
  }

  sizeOf(root);
  return targets;
}

import type { Tree } from '../scoring/model-file';
import type { Attribute } from './onnx-graph';

/** The attributes of a TreeEnsembleRegressor. In each tree, the leaves are numbered after the splits. */
export function ensembleOf(trees: readonly Tree[]): Record<string, Attribute> {
  const idOf = ({ feature }: Tree, child: number): number => (child < 0 ? feature.length + ~child : child);
  const forNodes = <T>(ofSplits: (tree: Tree) => T[], ofLeaf: T): T[] =>
    trees.flatMap((tree) => [...ofSplits(tree), ...tree.leaf.map(() => ofLeaf)]);
  const nodes = trees.map(({ feature, leaf }) => [...feature, ...leaf]);
  return {
    n_targets: 1,
    nodes_treeids: nodes.flatMap((its, tree) => its.map(() => tree)),
    nodes_nodeids: nodes.flatMap((its) => [...its.keys()]),
    nodes_modes: forNodes(({ feature }) => feature.map((): string => 'BRANCH_LEQ'), 'LEAF'),
    nodes_featureids: forNodes(({ feature }) => feature, 0),
    nodes_values: Float32Array.from(forNodes(({ threshold }) => threshold, 0)),
    nodes_missing_value_tracks_true: forNodes(({ missingLeft }) => missingLeft, 0),
    nodes_truenodeids: forNodes((tree) => tree.left.map((child) => idOf(tree, child)), 0),
    nodes_falsenodeids: forNodes((tree) => tree.right.map((child) => idOf(tree, child)), 0),
    target_treeids: trees.flatMap(({ leaf }, tree) => leaf.map(() => tree)),
    target_nodeids: trees.flatMap((tree) => tree.leaf.map((_, at) => idOf(tree, ~at))),
    target_ids: trees.flatMap(({ leaf }) => leaf.map(() => 0)),
    target_weights: Float32Array.from(trees.flatMap(({ leaf }) => leaf)),
  };
}

// LightGBM's own model file has a paragraph for each tree, with a line such as `left_child=1 -1` for each list.
import { MachineError } from '../../base/errors';
import { shortest } from '../logistic/prepare/distribution';
import type { Tree } from '../scoring/model-file';

/** The bits of a split's `decision_type`. */
const [CATEGORICAL, DEFAULT_LEFT, ZERO_IS_MISSING, NAN_IS_MISSING] = [1, 2, 4, 8];
const GREATEST_FLOAT32 = 3.4028234663852886e38;

/** The greatest float32 that is at most `value`. A float32 is at most the one exactly if it is at most the other. */
function float32Below(value: number): number {
  const float = Float32Array.of(Math.max(-GREATEST_FLOAT32, Math.min(GREATEST_FLOAT32, value)));
  if (float[0] > value && float[0] > -GREATEST_FLOAT32) new Int32Array(float.buffer)[0] += value > 0 ? -1 : 1;
  return float[0];
}

function treeOf(paragraph: string): Tree {
  const listOf = (name: string): number[] =>
    (new RegExp(`^${name}=(.*)$`, 'm').exec(paragraph)?.[1].match(/\S+/g) ?? []).map((text) =>
      Number(text.replace('inf', 'Infinity')),
    );
  const [thresholds, decisions] = [listOf('threshold'), listOf('decision_type')];
  if (decisions.some((bits) => bits & (CATEGORICAL | ZERO_IS_MISSING))) {
    throw new MachineError("LightGBM made a kind of split that Crosswind can't score.", 'Use LightGBM 4.');
  }
  return {
    feature: listOf('split_feature'),
    threshold: thresholds.map((value) => shortest(float32Below(value))),
    // Where training saw no missing value, LightGBM takes one for 0.
    missingLeft: decisions.map((bits, at) =>
      Number(bits & NAN_IS_MISSING ? !!(bits & DEFAULT_LEFT) : thresholds[at] >= 0),
    ),
    left: listOf('left_child'),
    right: listOf('right_child'),
    leaf: listOf('leaf_value').map((value) => Number(value.toPrecision(8))),
    rows: listOf('leaf_count'),
  };
}

/** A tree without a split, which LightGBM adds when it finds none, has the value 0 and is left out. */
export const treesIn = (text: string): Tree[] =>
  text
    .split(/\r?\n\s*\n/)
    .filter((paragraph) => paragraph.startsWith('Tree='))
    .map(treeOf)
    .filter(({ feature }) => feature.length);

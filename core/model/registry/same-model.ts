import { isDeepStrictEqual } from 'node:util';
import { predictorOf } from '../predictor/predictor-of';
import { basesOf } from '../scoring/fits';
import type { FittedModel, ModelFile } from '../scoring/model-file';
import type { VersionRecord } from './records';

/** A model, with what its run measured and was given. */
export interface Made {
  record: Pick<VersionRecord, 'data' | 'rows' | 'metrics'>;
  model: FittedModel & { madeBy: Pick<ModelFile['madeBy'], 'settings'> };
}

/** The options that change how the joined rows lie in files, and so the order in which the fit samples and sums them. */
const LAYOUT = ['exchange', 'partitions'];
/** Fields that describe a model or one of its fits, and may differ between two files of it. */
const DESCRIPTIVE = ['name', 'version', 'madeBy', 'airports', 'tested', 'reasons', 'week', 'trainedOn'];

/** A fit repeats exactly, but for the last digits of another machine's logarithms. */
const ROUNDING = 1e-8;
/** How far another layout may move the metrics. With `live` on 1.7 million real flights they moved by up to 5e-7. */
const LAYOUT_NOISE = 1e-5;
/** Trees choose between splits that nearly tie, so the same small cause moves them further. */
const LAYOUT_NOISE_OF_TREES = 2e-3;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Whether two JSON values agree, their numbers within `tolerance`: as a share above 1, and outright below it. */
function agree(a: unknown, b: unknown, tolerance: number): boolean {
  if (typeof a === 'number' && typeof b === 'number') return Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(a));
  // A formula's spaces make no difference, in it or in its terms' labels.
  if (typeof a === 'string' && typeof b === 'string') return a.replace(/\s/g, '') === b.replace(/\s/g, '');
  if (!isObject(a) || !isObject(b)) return a === b;
  return Object.keys({ ...a, ...b }).every((key) => agree(a[key], b[key], tolerance));
}

function contentOf({ poorer, unproven, heldOut, ...fit }: Partial<FittedModel>): object {
  const own = Object.entries(fit).filter(([field]) => !DESCRIPTIVE.includes(field));
  return {
    ...Object.fromEntries(own),
    poorer: (poorer ?? []).map(contentOf),
    unproven: (unproven ?? []).map(contentOf),
    heldOut: heldOut && contentOf(heldOut),
  };
}

/**
 * Whether two runs on the same data and settings made the same model, which they needn't if a step was corrected
 * between them. In another layout the numbers differ a little anyway, so there the rows and the metrics decide.
 */
export function sameModel(a: Made, b: Made): boolean {
  const sameLayout =
    a.record.data.joined === b.record.data.joined ||
    LAYOUT.every((name) => a.model.madeBy.settings[name] === b.model.madeBy.settings[name]);
  if (sameLayout) return agree(contentOf(a.model), contentOf(b.model), ROUNDING);
  const [first, second] = [a, b].map(({ record: { rows }, model }) => [rows.train, rows.test, basesOf(model)]);
  const noise = predictorOf(a.model).learner === 'logistic' ? LAYOUT_NOISE : LAYOUT_NOISE_OF_TREES;
  return isDeepStrictEqual(first, second) && agree(a.record.metrics, b.record.metrics, noise);
}

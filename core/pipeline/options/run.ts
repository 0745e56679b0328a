import { SIZE_EXAMPLES, parseSize } from '../../base/size';
import { EXCHANGE_FORMATS } from '../../flights/tables/exchange';
import { about, between, oneOf, text } from './kinds';

const STEP_NAMES = [
  'prepareWeather',
  'joinOrigin',
  'joinDestination',
  'exportPartitions',
  'importBinary',
  'split',
  'fit',
  'evaluate',
  'persistModel',
] as const;

/** How far a run goes, and what it leaves on disk. */
export const runOptions = {
  exchange: oneOf(EXCHANGE_FORMATS)
    .default('parquet')
    .meta(about('format', 'how the joined table is written: parquet or csv')),
  partitions: between(1, 10_000, 'whole number')
    .optional()
    .meta(about('n', 'write exactly this many files (default: one a month)')),
  until: oneOf(STEP_NAMES).optional().meta(about('step', 'stop after this step')),
  keep: between(1, 100_000, 'whole number')
    .optional()
    .meta(about('n', 'after the run, keep only this many versions, the champion and the one before it')),
  maxSize: text(`a size such as ${SIZE_EXAMPLES}`, (value) => parseSize(value) !== undefined)
    .optional()
    .meta(about('size', 'after the run, shrink the workspace to this size')),
};

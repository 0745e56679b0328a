import { DURATION_EXAMPLES, parseDuration } from '../../base/duration';
import { SIZE_EXAMPLES, parseSize } from '../../base/size';
import { EXCHANGE_FORMATS } from '../../flights/tables/exchange';
import { about, between, oneOf, text } from './kinds';

/** How far a run goes, and what it leaves on disk. */
export const runOptions = {
  exchange: oneOf(EXCHANGE_FORMATS)
    .default('parquet')
    .meta(about('format', 'how the joined table is written: parquet or csv')),
  partitions: between(1, 10_000, 'whole number')
    .optional()
    .meta(about('n', 'write exactly this many files (default: one a month)')),
  until: text("a step's name").optional().meta(about('step', 'stop after this step')),
  force: text("steps' names with commas between them")
    .optional()
    .meta(about('step', 'build this step again though it is cached; several may be given')),
  timeout: text(`a time such as ${DURATION_EXAMPLES}`, (value) => parseDuration(value) !== undefined)
    .optional()
    .meta(about('time', 'fail the run if it takes longer than this, such as 2h')),
  keep: between(1, 100_000, 'whole number')
    .optional()
    .meta(about('n', 'after the run, keep only this many versions, the champion and the one before it')),
  maxSize: text(`a size such as ${SIZE_EXAMPLES}`, (value) => parseSize(value) !== undefined)
    .optional()
    .meta(about('size', 'after the run, shrink the workspace to this size')),
};

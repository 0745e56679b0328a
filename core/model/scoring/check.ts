import { isOutcome } from '../../flights/features/outcome';
import { BASES, type Expression, type FittedModel, type RecordTable } from './model-file';
import { BINARY, UNARY, columnsIn } from './operations';
import { MOST_UNITS, keyColumnsOf, widthOf } from './records';

/** The newest that this release reads. */
export const MODEL_FORMAT = 3;
/** Deeper than any that a release has written, and not so deep as to overflow the stack. */
const DEEPEST = 3000;

type Fields = Record<string, unknown>;
const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const isListOf = (value: unknown, accepts: (item: Fields) => boolean): value is Fields[] =>
  Array.isArray(value) && value.every((item) => isObject(item) && accepts(item));

function isExpression(value: unknown, depth = 0): value is Expression {
  if (depth > DEEPEST || !isObject(value) || typeof value.op !== 'string') return false;
  if (value.op === 'column') return typeof value.name === 'string';
  if (value.op === 'constant') return Number.isFinite(value.value);
  if (value.op === 'fill') return Number.isFinite(value.value) && isExpression(value.of, depth + 1);
  if (value.op === 'isMissing' || Object.hasOwn(UNARY, value.op)) return isExpression(value.of, depth + 1);
  return Object.hasOwn(BINARY, value.op) && isExpression(value.left, depth + 1) && isExpression(value.right, depth + 1);
}

const isCell = (levels: unknown, width: number): boolean =>
  Array.isArray(levels) && levels.length === width && levels.every((it) => it === null || typeof it === 'string');

function isAddend({ value, by, effects, unseen }: Fields, inputs: unknown[]): boolean {
  const isComputable = (it: unknown): boolean =>
    isExpression(it) && columnsIn(it).every((name) => inputs.includes(name));
  return (
    (value === undefined || isComputable(value)) &&
    isListOf(by, ({ of, keepsMissing }) => isComputable(of) && typeof keepsMissing === 'boolean') &&
    isListOf(effects, ({ levels, effect }) => isCell(levels, by.length) && Number.isFinite(effect)) &&
    Number.isFinite(unseen)
  );
}

const areNumbers = (value: unknown, length?: number): value is number[] =>
  Array.isArray(value) && value.length === (length ?? value.length) && value.every(Number.isFinite);

function isFeature({ column, levels, values }: Fields, inputs: Fields[]): boolean {
  const type = inputs.find(({ name }) => name === column)?.type;
  if (type !== 'text') return type === 'number' && levels === undefined;
  return Array.isArray(levels) && levels.every((it) => typeof it === 'string') && areNumbers(values, levels.length);
}

/** Every other split and every leaf is a child once, of an earlier split, so each walk ends in a leaf. */
function isTree({ feature, threshold, missingLeft, left, right, leaf, rows }: Fields, features: number): boolean {
  if (!areNumbers(feature) || !feature.every((at) => Number.isInteger(at) && at >= 0 && at < features)) return false;
  const splits = feature.length;
  const leadsOn = (child: number, from: number): boolean =>
    Number.isInteger(child) && (child < 0 ? ~child <= splits : child > from && child < splits);
  return (
    splits > 0 &&
    [threshold, missingLeft].every((list) => areNumbers(list, splits)) &&
    [leaf, rows].every((list) => areNumbers(list, splits + 1)) &&
    areNumbers(left, splits) &&
    areNumbers(right, splits) &&
    [left, right].every((children) => children.every(leadsOn)) &&
    new Set([...left, ...right]).size === 2 * splits
  );
}

function isForest(forest: unknown, inputs: Fields[]): boolean {
  if (!isObject(forest)) return false;
  const { features, trees, stopping } = forest;
  return (
    isListOf(features, (it) => isFeature(it, inputs)) &&
    isListOf(trees, (it) => isTree(it, features.length)) &&
    isObject(stopping) &&
    isObject(stopping.days) &&
    areNumbers(stopping.losses)
  );
}

function isRecordTable(table: Fields): boolean {
  const { column, by, clock, unit, entries } = table;
  if (typeof column !== 'string' || !Array.isArray(by) || !Number.isFinite(unit)) return false;
  if (clock !== undefined && clock !== 'CRSDepTime' && clock !== 'CRSArrTime') return false;
  const width = widthOf(table as unknown as RecordTable);
  const isValue = (value: number): boolean => Number.isInteger(value) && Math.abs(value) <= MOST_UNITS;
  return isListOf(
    entries,
    ({ levels, values }) => isCell(levels, by.length) && areNumbers(values, width) && values.every(isValue),
  );
}

/** The part of a fit that can't be scored, if any. */
function damageInFit(fit: Fields, records: RecordTable[]): string | undefined {
  const { formula, basis, intercept, inputs, terms, forest, reasons = [] } = fit;
  if (typeof formula !== 'string') return '"formula"';
  if (basis !== undefined && !BASES.some((it) => it === basis)) return '"basis"';
  if (!Number.isFinite(intercept)) return '"intercept"';
  if (!isListOf(inputs, ({ name, type }) => typeof name === 'string' && (type === 'text' || type === 'number'))) {
    return '"inputs"';
  }
  if (!isListOf(terms, ({ label }) => typeof label === 'string')) return '"terms"';
  if (!Array.isArray(reasons)) return '"reasons"';
  const columns = [...inputs, ...records.map(({ column }) => ({ name: column, type: 'number' }))];
  if (forest !== undefined && !isForest(forest, columns)) return '"forest"';
  const names = columns.map(({ name }) => name);
  if (!records.flatMap(keyColumnsOf).every((name) => names.includes(name))) return '"records"';
  const broken = terms.find(
    ({ addends, mean }) => !Number.isFinite(mean) || !isListOf(addends, (it) => isAddend(it, names)),
  );
  return broken && `the term ${String(broken.label)}`;
}

function damageInFits(fits: Fields): string | undefined {
  const { poorer = [], unproven = [], records = [] } = fits;
  if (!isListOf(poorer, ({ basis }) => basis !== undefined)) return '"poorer"';
  if (!isListOf(unproven, ({ basis }) => basis !== undefined)) return '"unproven"';
  if (!isListOf(records, isRecordTable)) return '"records"';
  const tables = records as unknown as RecordTable[];
  const within = (fit: Fields): string | undefined => {
    const part = damageInFit(fit, tables);
    return part && `${part} of the fit for ${String(fit.basis)}`;
  };
  return damageInFit(fits, tables) ?? [...poorer, ...unproven].map(within).find(Boolean);
}

function isMinutes(minutes: unknown): boolean {
  if (!isObject(minutes) || !isObject(minutes.effects)) return false;
  const { effects, fits } = minutes;
  const isTable = (rows: unknown): boolean => Array.isArray(rows) && rows.every((row) => areNumbers(row));
  const isSide = (side: unknown): boolean =>
    isObject(side) && isTable([side.byChance, side.centres]) && isTable(side.curves);
  const isFit = ({ edges, lost, early, late, onward }: Fields): boolean =>
    isTable([edges, lost]) && [early, late].every(isSide) && Array.isArray(onward) && onward.every(isTable);
  return [effects.early, effects.late, effects.lost].every(isObject) && isListOf(fits, isFit);
}

function damageIn(model: Fields): string | undefined {
  const { format, outcome, airports = [], trainedOn = [], heldOut } = model;
  if (format !== 1 && format !== 2 && format !== 3) return '"format"';
  if (format !== 3 && (format === 2) !== (model.forest !== undefined)) return '"forest"';
  if (outcome !== undefined && !(typeof outcome === 'string' && isOutcome(outcome))) return '"outcome"';
  if (!isListOf(airports, ({ code, id }) => typeof code === 'string' && typeof id === 'string')) return '"airports"';
  if (!isListOf(trainedOn, ({ from, to }) => areNumbers([from, to]))) return '"trainedOn"';
  if (heldOut !== undefined && (!isObject(heldOut) || damageInFits(heldOut))) return '"heldOut"';
  if (model.minutes !== undefined && !isMinutes(model.minutes)) return '"minutes"';
  return damageInFits(model);
}

/** Why this is no model that can be scored, as a problem and its remedy. Undefined if it is one. */
export function faultOf(model: unknown): [problem: string, remedy: string] | undefined {
  if (!isObject(model) || typeof model.format !== 'number' || typeof model.formula !== 'string') {
    return ['This is not a Crosswind model file.', 'Give the model.json that `crosswind train` wrote.'];
  }
  if (model.format > MODEL_FORMAT) {
    return [
      `This model has format ${model.format}, and this Crosswind reads up to format ${MODEL_FORMAT}.`,
      'Upgrade Crosswind.',
    ];
  }
  const part = damageIn(model);
  return part === undefined ? undefined : [`This model file is damaged at ${part}.`, 'Copy it again.'];
}

/** A model file's text, or the object that it parses to, once checked. */
export function checkedModel(source: unknown): FittedModel {
  let model = source;
  if (typeof source === 'string') {
    try {
      model = JSON.parse(source.trim());
    } catch (cause) {
      throw new Error("This is not JSON. Give a model file's text, not its path.", { cause });
    }
  }
  const fault = faultOf(model);
  if (fault) throw new Error(fault.join(' '));
  return model as FittedModel;
}

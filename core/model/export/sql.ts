import { InputError } from '../../base/errors';
import { sqlName, sqlText } from '../../frames/sql';
import { withBothNames } from '../scoring/airports';
import { type Level, columnsOfTerm, holdsWholeNumbers, textColumnOf } from '../scoring/effects';
import { meaningOf, outcomeIn } from '../scoring/fits';
import type { Addend, FittedModel, Grouping, Term } from '../scoring/model-file';
import { RowScorer } from '../scoring/row-scorer';
import { asFloat32, asText, hasNumber, literal, numberSql } from './sql-expression';
import { recordSql } from './sql-records';

/** A long sum is bracketed in groups of this many: SQLite refuses an expression that is 1,000 deep. */
const SUM_WIDTH = 100;
const NO_NUMBER = '-1E308';

/** What a grouping's CASE looks at. It is never NULL, so that a missing value is one more WHEN. */
interface Key {
  sql: string;
  spell(level: Level): string;
}

function keyOf(grouping: Grouping, levels: Level[], model: FittedModel): Key {
  const column = textColumnOf(grouping, model);
  if (column === undefined) {
    const number = numberSql(grouping.of);
    return {
      sql: `COALESCE(${grouping.of.op === 'column' ? asFloat32(number) : number}, ${NO_NUMBER})`,
      spell: (level) => (level === null ? NO_NUMBER : literal(Number(level))),
    };
  }
  // A cast cuts off what is longer, which must not make a known level of a new one.
  const text = asText(
    column,
    levels.reduce((width, level) => Math.max(width, (level?.length ?? 0) + 1), 255),
  );
  return {
    sql: `COALESCE(${holdsWholeNumbers(column, model) ? `REPLACE(${text}, '.0', '')` : text}, '')`,
    spell: (level) => sqlText(level ?? ''),
  };
}

/** One flat CASE, however many groupings and levels. */
function effectLines({ by, effects, unseen }: Addend, model: FittedModel): string[] {
  const keys = by.map((grouping, at) =>
    keyOf(
      grouping,
      effects.map(({ levels }) => levels[at]),
      model,
    ),
  );
  const test = (at: number, level: Level): string =>
    (by.length === 1 ? '' : `${keys[at].sql} = `) + keys[at].spell(level);
  return [
    by.length === 1 ? `CASE ${keys[0].sql}` : 'CASE',
    ...by.flatMap(({ keepsMissing }, at) => (keepsMissing ? [] : [`  WHEN ${test(at, null)} THEN NULL`])),
    ...effects.map(
      ({ levels, effect }) =>
        `  WHEN ${levels.map((level, at) => test(at, level)).join(' AND ')} THEN ${literal(effect)}`,
    ),
    `  ELSE ${literal(unseen)} END`,
  ];
}

function addendLines(addend: Addend, model: FittedModel, present?: string): string[] {
  const lines = addend.by.length ? effectLines(addend, model) : [literal(addend.effects[0]?.effect ?? addend.unseen)];
  return addend.value ? lines.with(-1, `${lines.at(-1)} * ${numberSql(addend.value, present)}`) : lines;
}

const indent = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function sumLines(operands: string[][]): string[] {
  if (operands.length <= SUM_WIDTH)
    return operands.flatMap((lines, at) => (at ? lines.with(0, `+ ${lines[0]}`) : lines));
  const groups = Array.from({ length: Math.ceil(operands.length / SUM_WIDTH) }, (_, at) =>
    operands.slice(at * SUM_WIDTH, (at + 1) * SUM_WIDTH),
  );
  return sumLines(groups.map((group) => ['(', ...indent(sumLines(group)), ')']));
}

/** The term, as operands of the sum. */
function termOperands(term: Term, model: FittedModel): string[][] {
  const [column, ...others] = columnsOfTerm(term);
  const table = model.records?.find((it) => it.column === column);
  // A formula has a record only as a term of its own, with one coefficient.
  if (table) return [[`${literal(term.addends[0].effects[0].effect)} * ${recordSql(table)}`]];
  if (column === undefined || others.length || term.addends.some(({ by }) => by.length)) {
    return term.addends.map((addend) => addendLines(addend, model));
  }
  // A function of one number, such as a spline, asks only once whether that is missing.
  const ifMissing = new RowScorer({ inputs: model.inputs, intercept: 0, terms: [term] }).logOdds();
  const addends = term.addends.filter(({ value }) => value?.op !== 'isMissing' || value.of.op !== 'column');
  const sum = addends.length ? sumLines(addends.map((addend) => addendLines(addend, model, column))) : ['0E0'];
  const end = Number.isFinite(ifMissing) ? `ELSE ${literal(ifMissing)} END` : 'END';
  return [[`CASE WHEN ${hasNumber(column)} THEN`, ...indent([...sum, end])]];
}

/** DuckDB would search the track records' thousands of branches for repeats, for half a minute. It doesn't look inside a CASE. */
function opaque(lines: string[], { records }: FittedModel): string[] {
  if (!records?.length) return lines;
  const column = `f.${sqlName(records[0].by[0])}`;
  return [`CASE WHEN ${column} IS NULL OR ${column} IS NOT NULL THEN`, ...lines, 'END'];
}

/** `flights`, `ops.flights` or `"2024.q1"`, with each part quoted. */
function tableSql(name: string): string {
  const part = /"(?:[^"]|"")+"(?=\.|$)|[^.]+/g;
  const parts = name.match(part) ?? [];
  if (!parts.length || parts.join('.') !== name) {
    throw new InputError(`${JSON.stringify(name)} is no table's name.`, 'Give one such as flights or ops.flights.');
  }
  return parts.map((it) => (/^"(?:[^"]|"")+"$/.test(it) ? it : sqlName(it))).join('.');
}

/** One SELECT that gives each row of `table` with its log-odds and its score, such as `ArrDel15_Pred`. */
export function modelAsSql(file: FittedModel, table = 'flights'): string {
  if (file.forest) {
    throw new InputError(
      "A model of trees can't be exported as SQL.",
      'Export it as ONNX, or train with the learner logistic.',
    );
  }
  const model = withBothNames(file);
  const { column, scoreColumn } = outcomeIn(model);
  const logOdds = sqlName(`${column}_LogOdds`);
  const sum = sumLines([[literal(model.intercept)], ...model.terms.flatMap((term) => termOperands(term, model))]);
  return [
    'SELECT scored.*,',
    `  /* ${meaningOf(model)} */`,
    `  CASE WHEN ${logOdds} < -700 THEN 0E0 WHEN ${logOdds} > 700 THEN 1E0`,
    `    ELSE 1 / (1 + EXP(0 - ${logOdds})) END AS ${sqlName(scoreColumn)}`,
    'FROM (',
    '  SELECT f.*,',
    ...indent(indent([...opaque(sum, model), `AS ${logOdds}`])),
    `  FROM ${tableSql(table)} AS f`,
    ') AS scored;',
    '',
  ].join('\n');
}

/** How deep CASE is nested in a query. SQL Server takes ten. */
export function caseDepthOf(sql: string): number {
  let [depth, deepest] = [0, 0];
  for (const [word] of sql.matchAll(/'[^']*'|"[^"]*"|\b(?:CASE|END)\b/g)) {
    if (word === 'CASE') deepest = Math.max(deepest, ++depth);
    else if (word === 'END') depth--;
  }
  return deepest;
}

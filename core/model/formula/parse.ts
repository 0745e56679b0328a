import { OUTCOME, OUTCOME_CHOICES, isOutcome } from '../../flights/features/outcome';
import { dotColumns } from '../../flights/features/recipes';
import { isTrackRecord } from '../../flights/features/track-records';
import type { Scope, Table } from './names';
import {
  MAX_COLUMNS,
  difference,
  interactions,
  nameOfVariable,
  union,
  type FormulaTerm,
  type TermList,
  type Variable,
} from './terms';
import { FormulaText } from './text';
import { columnVariable, readVariable } from './variable';

const NAME = /[a-z_][\w.]*/i;
const MAX_DEPTH = 30;

/** One method for each of R's levels of precedence, from the loosest: `+ -`, then `* /`, `:` and `^`. */
class Parser implements Scope {
  readonly variables: Variable[] = [];
  private readonly positions = new Map<string, number>();
  private depth = 0;
  private optional = false;

  constructor(
    readonly source: FormulaText,
    readonly table: Table,
  ) {}

  async sum(): Promise<TermList> {
    const { source } = this;
    let terms: TermList = [];
    for (let sign: string | undefined = source.take(/[-+]/) ?? '+'; sign; sign = source.take(/[-+]/)) {
      const at = source.next();
      const constant = source.take(/[01](?= ?([-+)]|$))/);
      if (constant === (sign === '+' ? '0' : '1')) {
        throw source.mistake('A model always has an intercept.', `Remove ${sign} ${constant}.`, at);
      }
      if (!constant) terms = this.limited((sign === '+' ? union : difference)(terms, await this.product()));
    }
    return terms;
  }

  private async product(): Promise<TermList> {
    let terms = await this.interaction();
    for (let sign; (sign = this.source.take(/[*/]/));) {
      const right = await this.interaction();
      if (sign === '*') terms = union(terms, right, this.crossed(terms, right));
      else terms = union(terms, this.crossed([terms.flat()], right));
    }
    return terms;
  }

  private async interaction(): Promise<TermList> {
    let terms = await this.power();
    while (this.source.take(':')) terms = this.crossed(terms, await this.power());
    return terms;
  }

  private async power(): Promise<TermList> {
    const { source } = this;
    const base = await this.atom();
    if (!source.take('^')) return base;
    // R reads x^2 as x, which is never what was meant.
    if (base.length < 2) throw source.mistake('Here ^ crosses terms.', 'For a power, write I(x^2).', source.at - 1);
    const order = Number(source.take(/[1-9]\d*(?![\d.])/));
    if (!order) throw source.mistake('^ takes a whole number from 1.', 'Write (a + b + c)^2.');
    let terms = base;
    for (let step = 1; step < Math.min(order, base.length); step++) terms = this.crossed(base, terms);
    return terms;
  }

  private async atom(): Promise<TermList> {
    const { source } = this;
    const at = source.next();
    if (source.take('(')) return this.group(this.optional);
    if (source.take(/optional ?\(/)) return this.group(true);
    if (source.take(/\.(?!\w)/))
      return dotColumns(this.table.recipe).map((it) => this.add(columnVariable(it, at, this)));
    const name = source.take(NAME);
    if (name) return [this.add(await readVariable(name, at, this))];
    const isNumber = /^[\d.]/.test(source.text.slice(at));
    throw source.mistake('A term should come here.', isNumber ? 'Put arithmetic in I(…).' : 'Name a column.');
  }

  private async group(optional: boolean): Promise<TermList> {
    if (++this.depth > MAX_DEPTH) throw this.source.mistake('The parentheses go too deep.', 'Use fewer.');
    const outside = this.optional;
    this.optional = optional;
    const terms = await this.sum();
    this.source.close();
    this.optional = outside;
    this.depth--;
    return terms;
  }

  /** A variable that is optional anywhere is so everywhere, so that `optional(a + b) - a` finds its `a`. */
  private add(variable: Variable): number[] {
    const name = nameOfVariable(variable);
    const position = this.positions.get(name) ?? this.variables.push(variable) - 1;
    this.positions.set(name, position);
    this.variables[position].optional ||= this.optional;
    return [position];
  }

  private crossed(left: TermList, right: TermList): TermList {
    return left.reduce((terms: TermList, term) => this.limited(union(terms, interactions([term], right))), []);
  }

  private limited(terms: TermList): TermList {
    if (terms.length <= MAX_COLUMNS) return terms;
    throw this.source.mistake(`It makes more than the limit of ${MAX_COLUMNS} columns.`, 'Cross fewer terms.');
  }
}

/** A formula's terms in R's order: main effects first, then interactions of two, and so on. */
export async function parseFormula(formula: string, table: Table): Promise<FormulaTerm[]> {
  const source = new FormulaText(formula);
  const outcome = source
    .take(/[^~]*~/)
    ?.slice(0, -1)
    .trim();
  if (outcome && !isOutcome(outcome)) {
    throw source.mistake(
      `The outcome can't be ${outcome}.`,
      `Start with ${OUTCOME} ~, or another of ${OUTCOME_CHOICES}.`,
      0,
    );
  }
  if (outcome && outcome !== (table.outcome ?? outcome)) {
    const problem = `Its outcome is ${outcome}, but the option outcome is ${table.outcome}.`;
    throw source.mistake(problem, 'Make them agree, or give only one.', 0);
  }
  const parser = new Parser(source, { ...table, outcome: outcome || table.outcome });
  const terms = await parser.sum();
  if (source.next() < source.text.length) {
    throw source.mistake('This follows a whole term.', 'Join terms with + - : or *, and put arithmetic in I(…).');
  }
  const crossed = terms
    .flatMap((term) => (term.length > 1 ? term : []))
    .map((position) => parser.variables[position].label);
  const record = crossed.find(isTrackRecord);
  if (record)
    throw source.mistake(`${record} can't be in an interaction.`, 'Write it alone.', source.text.indexOf(record));
  return terms
    .sort((a, b) => a.length - b.length)
    .map((positions) => positions.map((position) => parser.variables[position]))
    .map((variables) => ({ label: variables.map(({ label }) => label).join(':'), variables }));
}

import { columnsIn } from '../scoring/operations';
import { parseArithmetic } from './arithmetic';
import type { Condition } from './condition';
import { isName, mayBeName, typeOfColumn, type Scope, type Table } from './names';
import { isComparison } from './terms';
import { FormulaText } from './text';

const MAX_DEPTH = 30;
const COLUMN = /[a-z_]\w*/i;
const VALUE = /"[^"]*"|'[^']*'|[-+]?(\d+\.?\d*|\.\d+)/;
const EXAMPLE = 'Write a condition such as Carrier == "DL" & Distance > 500.';

const not = (condition: Condition): Condition => ({ op: 'not', of: [condition] });
const isQuoted = (value: string): boolean => /^["']/.test(value);

/** One method for each of R's levels of precedence, from the loosest: `|`, `&`, `!` and the comparisons. */
class Parser implements Scope {
  private depth = 0;

  constructor(
    readonly source: FormulaText,
    readonly table: Table,
  ) {}

  async any(): Promise<Condition> {
    const of = [await this.all()];
    while (this.source.take(/\|\|?/)) of.push(await this.all());
    return of.length > 1 ? { op: 'or', of } : of[0];
  }

  private async all(): Promise<Condition> {
    const of = [await this.negation()];
    while (this.source.take(/&&?/)) of.push(await this.negation());
    return of.length > 1 ? { op: 'and', of } : of[0];
  }

  private async negation(): Promise<Condition> {
    let negated = false;
    while (this.source.take('!')) negated = !negated;
    const condition = await this.atom();
    return negated ? not(condition) : condition;
  }

  private async atom(): Promise<Condition> {
    const { source } = this;
    const from = source.next();
    const text = source.text.slice(from, this.endOfComparison());
    // The texts are blanked, so that what they hold is never taken for an operator.
    const bare = text.replace(/"[^"]*"|'[^']*'/g, '""').trim();
    if (isOneGroup(bare)) return this.group();
    if (source.take(/is\.na ?\(/)) {
      const { column } = this.column();
      source.close();
      return { op: 'missing', column };
    }
    if (/(?<![<>=!])=(?!=)/.test(bare)) throw source.mistake('A comparison takes two signs.', 'Write ==.', from);
    const [, name] = /^(\w+) ?(==|!=|%in%)/.exec(bare) ?? [];
    if (name && (isName(name, this.table) || /"|%in%/.test(bare))) return this.membership();
    if (/["']/.test(bare))
      throw source.mistake('Text is compared only with ==, != or %in%, after its column.', EXAMPLE);

    const value = await parseArithmetic(text.trim(), from, this);
    if (!columnsIn(value).length || (value.op !== 'column' && !isComparison(value))) {
      throw source.mistake(`${text.trim()} compares no column.`, EXAMPLE, from);
    }
    if (isComparison(value) && 'left' in value && isComparison(value.left)) {
      throw source.mistake('Comparisons do not chain.', 'Join them with &.', from);
    }
    source.at = from + text.length;
    return { op: 'number', value };
  }

  private async group(): Promise<Condition> {
    if (++this.depth > MAX_DEPTH) throw this.source.mistake('The parentheses go too deep.', 'Use fewer.');
    this.source.take('(');
    const condition = await this.any();
    this.source.close();
    this.depth--;
    return condition;
  }

  private column(): { column: string; isText: boolean } {
    const at = this.source.next();
    const column = this.source.take(COLUMN);
    if (!column) throw this.source.mistake('A column should come here.', EXAMPLE);
    typeOfColumn(column, at, this);
    return { column, isText: mayBeName(column, this.table) };
  }

  /** `Column == value`, `Column != value` or `Column %in% c(values)`. */
  private membership(): Condition {
    const { source } = this;
    const { column, isText } = this.column();
    const sign = source.take(/==|!=|%in%/);
    const listed = sign === '%in%' && source.take(/c ?\(/);
    const levels: string[] = [];
    do {
      const at = source.next();
      const value = source.take(VALUE);
      if (!value) throw source.mistake('A value should come here.', 'Put text in quotes, and a list in c("DL", "AA").');
      const level = isQuoted(value) ? value.slice(1, -1) : value;
      if (!isText && !(level.trim() && Number.isFinite(Number(level)))) {
        throw source.mistake(`${column} is a number.`, 'Compare it with a number.', at);
      }
      levels.push(level);
    } while (listed && source.take(','));
    if (listed) source.close();

    const equals = (level: string): Condition => ({
      op: 'number',
      value: { op: '==', left: { op: 'column', name: column }, right: { op: 'constant', value: Number(level) } },
    });
    const among: Condition = isText ? { op: 'among', column, levels } : { op: 'or', of: levels.map(equals) };
    return sign === '!=' ? not(among) : among;
  }

  /** The place of the next `&`, `|` or closing parenthesis that lies outside all quotes and parentheses. */
  private endOfComparison(): number {
    const { text, at: from } = this.source;
    let depth = 0;
    for (const { 0: token, index } of text.slice(from).matchAll(/"[^"]*"|'[^']*'|[()&|]/g)) {
      if (depth === 0 && /^[)&|]/.test(token)) return from + index;
      depth += Number(token === '(') - Number(token === ')');
    }
    return text.length;
  }
}

/** Tells `(a > 1 | b > 2)` from `(a + b) > 2`. */
function isOneGroup(text: string): boolean {
  let depth = 0;
  for (let at = 0; at < text.length - 1; at++) {
    depth += Number(text[at] === '(') - Number(text[at] === ')');
    if (depth === 0) return false;
  }
  return text.startsWith('(');
}

/** Reads the option `where`, which may use the columns that a formula may. */
export async function parseWhere(text: string, table: Table): Promise<Condition> {
  const source = new FormulaText(text, 'The option where');
  const condition = await new Parser(source, table).any();
  if (source.next() < source.text.length)
    throw source.mistake('This follows a whole condition.', 'Join them with & or |.');
  return condition;
}

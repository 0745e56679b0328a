import { InputError } from '../../base/errors';

/** Characters shown on each side of a mistake. */
const CONTEXT = 50;

/** A formula's text, and a reader's place in it. */
export class FormulaText {
  readonly text: string;
  at = 0;

  /** @param subject What a mistake is said to be in. */
  constructor(
    text: string,
    private readonly subject = 'The formula',
  ) {
    this.text = text.replace(/\s+/g, ' ').trim();
  }

  /** Moves to the next token, and gives its position. */
  next(): number {
    if (this.text[this.at] === ' ') this.at++;
    return this.at;
  }

  /** Takes what comes next, if the pattern matches there. */
  take(pattern: RegExp | string): string | undefined {
    const rest = this.text.slice(this.next());
    const found =
      typeof pattern === 'string'
        ? rest.startsWith(pattern) && pattern
        : new RegExp(`^(?:${pattern.source})`, pattern.flags).exec(rest)?.[0];
    if (!found) return undefined;
    this.at += found.length;
    return found;
  }

  close(): void {
    if (!this.take(')')) throw this.mistake('A closing parenthesis should come here.', 'Add ).');
  }

  /** Takes all up to the comma or parenthesis that ends a function's argument. */
  takeArgument(): string {
    const from = this.next();
    for (let depth = 0; this.at < this.text.length; this.at++) {
      const character = this.text[this.at];
      if (depth === 0 && (character === ')' || character === ',')) break;
      depth += Number(character === '(') - Number(character === ')');
    }
    return this.text.slice(from, this.at).trim();
  }

  /** An error that shows the formula, with a caret under the place. */
  mistake(problem: string, remedy: string, at = this.next()): InputError {
    const from = Math.max(0, at - CONTEXT);
    const before = (from ? '…' : '') + this.text.slice(from, at);
    const after = this.text.slice(at, at + CONTEXT) + (at + CONTEXT < this.text.length ? '…' : '');
    const pointer = `\n  ${before}${after}\n  ${' '.repeat(before.length)}^`;
    return new InputError(`${this.subject} has a mistake. ${problem}`, remedy + pointer);
  }
}

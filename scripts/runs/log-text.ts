import { stripVTControlCharacters } from 'node:util';
import type { Printed } from '../../core/engine/history/logs';
import { partOf } from '../../core/engine/runs/approvals';
import { printable } from '../cli/output';

/** Without colours, and with each redrawing of a progress bar on a line of its own. */
export const readable = (text: string): string =>
  printable(stripVTControlCharacters(text).replace(/\r\n?/g, '\n').trimEnd());

/** Whole lines, each after its part's name, since parts print side by side. */
export async function* namedLines(logs: AsyncIterable<Printed>): AsyncGenerator<string> {
  const unfinished = new Map<string, string>();
  const named = (part: string, text: string): string => readable(text).replace(/^/gm, () => `${printable(part)} | `);
  for await (const { step, label, text } of logs) {
    const part = partOf({ step, label: label || step });
    const all = (unfinished.get(part) ?? '') + text;
    const end = Math.max(all.lastIndexOf('\n'), all.slice(0, -1).lastIndexOf('\r')) + 1;
    unfinished.set(part, all.slice(end));
    if (end) yield named(part, all.slice(0, end));
  }
  for (const [part, rest] of unfinished) if (rest.trim()) yield named(part, rest);
}

import { messageOf } from '../core/base/errors';
import { LOG_LEVELS, type WriteLog } from '../core/engine/steps/logger';
import type { LogLevel } from '../core/engine/steps/step';

export const LOG_FORMATS = ['text', 'json'] as const;

export interface LogSettings {
  /** Default: `info`. */
  logLevel?: LogLevel;
  /** Default: `text`. */
  logFormat?: (typeof LOG_FORMATS)[number];
}

function plain(_key: string, value: unknown): unknown {
  return value instanceof Error ? messageOf(value) : typeof value === 'bigint' ? String(value) : value;
}

/** A step may log anything, and that is no reason for it to fail. */
function jsonOf(value: unknown): string {
  try {
    return JSON.stringify(value, plain) ?? 'null';
  } catch {
    return '"[circular]"';
  }
}

/** Users' text must not begin a line of its own, nor move a terminal's cursor. */
const escaped = (line: string): string =>
  line.replace(/[\p{Cc}\u2028\u2029]/gu, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);

function textLine(time: string, level: LogLevel, message: string, fields: [string, unknown][]): string {
  const facts = fields.map(([name, value]) => `${name}=${jsonOf(value).replace(/^"([\w.:@/-]+)"$/, '$1')}`);
  return [time, level.toUpperCase(), message, ...facts].join(' ');
}

function jsonLine(time: string, level: LogLevel, message: string, fields: [string, unknown][]): string {
  const own = { time, level, message };
  const all = [...Object.entries(own), ...fields.filter(([name]) => !Object.hasOwn(own, name))];
  return `{${all.map(([name, value]) => `${jsonOf(name)}:${jsonOf(value)}`).join(',')}}`;
}

/** A worker's log: one line for each entry, by default on stderr. */
export function logWriter(
  { logLevel = 'info', logFormat = 'text' }: LogSettings,
  write: (line: string) => unknown = (line) => process.stderr.write(line),
): WriteLog {
  const lineOf = logFormat === 'json' ? jsonLine : textLine;
  return (level, message, fields = {}) => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(logLevel)) return;
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    write(`${escaped(lineOf(new Date().toISOString(), level, message, given))}\n`);
  };
}

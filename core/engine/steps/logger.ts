import type { Logger, LogLevel } from './step';

export type WriteLog = (level: LogLevel, message: string, fields?: Record<string, unknown>) => void;

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const satisfies LogLevel[];

export function loggerOver(write: WriteLog): Logger {
  return Object.fromEntries(LOG_LEVELS.map((level) => [level, write.bind(undefined, level)])) as Logger;
}

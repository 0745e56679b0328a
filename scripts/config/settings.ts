import { Option, type Command } from 'commander';
import { InputError, type Place } from '../../core/base/errors';
import { SIZE_EXAMPLES, parseSize } from '../../core/base/size';
import { LOG_LEVELS } from '../../core/engine/steps/logger';
import { resolvePattern } from '../../core/engine/store/pattern';
import { LOG_FORMATS } from '../../workers/log';

interface Kind<Value> {
  placeholder: string;
  wanted: string;
  /** No message may quote it. */
  isSecret?: boolean;
  /** Undefined for a wrong value. Paths start from `folder`. */
  parse(text: string, folder: string): Value | undefined;
}

function whole(placeholder: string, high: number): Kind<number> {
  const parse = (text: string): number | undefined =>
    /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= high ? Number(text) : undefined;
  return { placeholder, wanted: `a whole number from 1 to ${high}`, parse };
}

function size(least: string): Kind<number> {
  const parse = (text: string): number | undefined =>
    (parseSize(text) ?? -1) >= parseSize(least)! ? parseSize(text) : undefined;
  return { placeholder: 'size', wanted: `a size such as ${SIZE_EXAMPLES}, of at least ${least}`, parse };
}

function path(placeholder: string): Kind<string> {
  return { placeholder, wanted: 'a path', parse: (text, folder) => (text ? resolvePattern(folder, text) : undefined) };
}

const paths: Kind<string[]> = {
  placeholder: 'paths',
  wanted: 'folders or URLs with commas between them',
  parse(text, folder) {
    const parts = text.split(',').map((part) => part.trim());
    return parts.every(Boolean) ? parts.map((part) => resolvePattern(folder, part)) : undefined;
  },
};

const program: Kind<string> = {
  ...path('file'),
  parse: (text, folder) => (text.includes('/') ? resolvePattern(folder, text) : text || undefined),
};

const listener: Kind<string> = {
  placeholder: '[host:]port',
  wanted: 'a port, or an address such as 0.0.0.0:8080',
  parse(text) {
    const [, host = '127.0.0.1', port = ''] = /^(?:([\d.]+|\[[\da-f:]+\]):)?(\d+)$/i.exec(text) ?? [];
    return whole('', 65_535).parse(port, '') ? `${host}:${port}` : undefined;
  },
};

function oneOf<Word extends string>(placeholder: string, words: readonly Word[]): Kind<Word> {
  return {
    placeholder,
    wanted: `one of ${words.join(', ')}`,
    parse: (text) => words.find((word) => word === text.toLowerCase()),
  };
}

const webUrl: Kind<string> = {
  placeholder: 'url',
  wanted: 'a URL that starts with http:// or https://',
  parse: (text) => (/^https?:\/\//i.test(text) && URL.canParse(text) ? text : undefined),
};

const secretUrl: Kind<string> = { ...webUrl, isSecret: true };

/** How this machine works, as against what a run does. Each is a flag, and a key under `settings:` in its group. */
export const SETTINGS = {
  cacheDir: ['storage', path('dir'), "where a bucket's files are cached (default: ~/.cache/crosswind)"],
  cacheSize: ['storage', size('1B'), 'the most that this cache may take (default: 10GiB)'],
  threads: ['worker', whole('n', 1024), 'threads to work with (default: the cores, within any container limit)'],
  memory: ['worker', size('64MiB'), 'memory to work within (default: from the machine or container limit)'],
  inputRoots: [
    'worker',
    paths,
    'read inputs only from these folders and URLs, with commas between (default: workflow input may name what is in this folder or in temporal.yaml)',
  ],
  healthPort: ['worker', listener, 'answer health checks over HTTP, on loopback unless a host is given'],
  metricsPort: ['worker', listener, 'serve Prometheus metrics at /metrics, likewise'],
  logLevel: ['worker', oneOf('level', LOG_LEVELS), 'the least to log: debug, info, warn or error (default: info)'],
  logFormat: ['worker', oneOf('format', LOG_FORMATS), 'text or json (default: text)'],
  notifyUrl: ['worker', secretUrl, 'a webhook for failures and promotions (default: CROSSWIND_NOTIFY_URL)'],
  consoleUrl: ['worker', webUrl, "where people find the console, for the Temporal UI's links to it"],
  temporalBin: ['server', program, 'the temporal program (default: found or installed)'],
  port: ['server', whole('port', 65_535), "the server's port (default: 7233)"],
  uiPort: ['server', whole('port', 65_535), "the UI's port (default: 1000 above the server's)"],
  consolePort: ['server', whole('port', 65_535), "the console's port (default: 8234, or a free one)"],
} as const;

export type SettingName = keyof typeof SETTINGS;
export type Settings = { [Name in SettingName]?: ReturnType<(typeof SETTINGS)[Name][1]['parse']> };

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];
export const keyOfSetting = (name: SettingName): string => name.replace(/[A-Z]/g, '-$&').toLowerCase();

export function parseSetting(name: SettingName, text: string, folder: string, place?: Place): Settings {
  const kind = SETTINGS[name][1];
  const value = kind.parse(text, folder);
  if (value !== undefined) return { [name]: value };
  const spelled = `${place ? '' : '--'}${keyOfSetting(name)}`;
  throw new InputError(
    `${spelled} can't be ${kind.isSecret ? 'that' : JSON.stringify(text)}.`,
    `Give ${kind.wanted}.`,
    place,
  );
}

/** For a flag that may be given several times. */
export const joinedByCommas = (text: string, earlier?: string): string => (earlier ? `${earlier},${text}` : text);

export function addSettingFlags(command: Command, names: readonly SettingName[]): Command {
  for (const name of names) {
    const [, kind, description] = SETTINGS[name];
    const option = new Option(`--${keyOfSetting(name)} <${kind.placeholder}>`, description).helpGroup('This machine:');
    // Dropping one of two roots would be a silent surprise.
    if (kind === paths) option.argParser(joinedByCommas);
    command.addOption(option);
  }
  return command;
}

export function settingsOfFlags(flags: Partial<Record<SettingName, string>>): Settings {
  const given = SETTING_NAMES.filter((name) => flags[name] !== undefined);
  return Object.assign({}, ...given.map((name) => parseSetting(name, flags[name]!, '.'))) as Settings;
}

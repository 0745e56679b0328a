import { Option, type Command } from 'commander';
import { hyphenated } from '../../core/base/wording';
import { resolvePattern } from '../../core/engine/store/pattern';
import { PATH_OPTIONS } from '../../core/pipeline/options/data';
import {
  OPTION_NAMES,
  optionsSchema,
  parseOptions,
  type OptionName,
  type RunOptions,
  type TrainOptions,
} from '../../core/pipeline/options/options';
import { joinedByCommas } from '../config/settings';
import { warn } from './output';

export const flagOf = (name: string): string => `--${hyphenated(name)}`;

/** The last of a repeated flag wins, which must not silently leave files out. */
function lastPath(name: string): (path: string, earlier?: string) => string {
  return (path, earlier = path) => {
    if (earlier !== path) warn(`Only the last ${flagOf(name)} counts. For several files, give a folder or a glob.`);
    return path;
  };
}

/** Gives a command the flags of these run options. Their defaults are only shown, so that a file can still set them. */
export function addOptionFlags(
  command: Command,
  names: readonly OptionName[] = OPTION_NAMES,
  heading = 'Options:',
): Command {
  const defaults = optionsSchema.parse({});
  for (const name of names) {
    const fallback = defaults[name] === undefined ? '' : ` (default: ${defaults[name]})`;
    const { placeholder, description, isSwitch } = optionsSchema.shape[name].meta() as Record<string, string>;
    const value = isSwitch ? `[${placeholder}]` : `<${placeholder}>`;
    const option = new Option(`${flagOf(name)} ${value}`, `${description}${fallback}`).helpGroup(heading);
    if (name === 'force') option.argParser(joinedByCommas);
    command.addOption(PATH_OPTIONS.some((path) => path === name) ? option.argParser(lastPath(name)) : option);
  }
  return command;
}

/** Only the run options that were given as flags: checked, typed, and with absolute paths. */
export function givenOptions(flags: unknown): TrainOptions {
  const given = Object.entries(flags as object).filter(([name]) => Object.hasOwn(optionsSchema.shape, name));
  const checked = parseOptions(Object.fromEntries(given), flagOf);
  for (const name of PATH_OPTIONS) checked[name] &&= resolvePattern('.', checked[name]);
  return Object.fromEntries(given.map(([name]) => [name, checked[name as OptionName]]));
}

/** The run options that the flags give, with the defaults for all others. */
export const optionsOf = (flags: unknown): RunOptions => parseOptions(givenOptions(flags), flagOf);

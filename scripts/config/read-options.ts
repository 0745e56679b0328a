import { InputError, messageOf } from '../../core/base/errors';
import { hyphenated } from '../../core/base/wording';
import { type Entry, looksLike, unknownKey } from '../../core/base/yaml-document';
import { resolvePattern } from '../../core/engine/store/pattern';
import { PATH_OPTIONS } from '../../core/pipeline/options/data';
import { OPTION_NAMES, parseOptions, type OptionName } from '../../core/pipeline/options/options';
import type { Pipeline } from './config';

const OPTION_OF_KEY = new Map(OPTION_NAMES.map((name) => [hyphenated(name), name]));

/** The options that also apply to a graph without the delay pipeline's steps. */
const GRAPH_OPTIONS = ['until', 'force', 'timeout', 'max-size', 'param-NAME'];

function optionOf(name: OptionName, text: string, { place }: Entry, folder: string): unknown {
  try {
    const value = parseOptions({ [name]: text }, hyphenated)[name];
    return PATH_OPTIONS.some((path) => path === name) ? resolvePattern(folder, text) : value;
  } catch (error) {
    throw new InputError(messageOf(error), '', place);
  }
}

/** The run options of a pipeline in temporal.yaml. Any key that is neither one of them nor of `otherKeys` is refused. */
export function readOptions(parent: Entry, entries: Entry[], folder: string, otherKeys: string[]): Pipeline['options'] {
  const [known, ofGraph] = [
    [...OPTION_OF_KEY.keys(), ...otherKeys],
    [...otherKeys, ...GRAPH_OPTIONS],
  ];
  const unknown = entries.find(({ key }) => !known.includes(key));
  if (unknown) {
    const has = (...keys: string[]): boolean => entries.some(({ key }) => keys.includes(key));
    const isGraph = has('graph') || looksLike(unknown.key, ['graph']) || /\.ya?ml$/.test(unknown.scalar ?? '');
    const trains = !isGraph || has('flights', 'download') || looksLike(unknown.key, ['flights', 'download']);
    throw unknownKey(unknown, trains ? known : ofGraph);
  }
  const options: Record<string, unknown> = { name: optionOf('name', parent.key, parent, folder) };
  for (const entry of entries) {
    const [name, text] = [OPTION_OF_KEY.get(entry.key), entry.text()];
    if (name === 'name' && text !== parent.key) {
      throw new InputError(`This pipeline's name is its key, ${parent.key}.`, 'Remove this line.', entry.place);
    }
    if (name && text !== undefined) options[name] = optionOf(name, text, entry, folder);
  }
  return options as Pipeline['options'];
}

import { dirname, resolve } from 'node:path';
import { timeoutOf } from '../../core/base/duration';
import { InputError } from '../../core/base/errors';
import { resolvePattern } from '../../core/engine/store/pattern';
import { isModelName } from '../../core/model/registry/model-name';
import { ENVIRONMENT_KEYS } from '../server/target';
import type { Config, Environment, Pipeline } from './config';
import { knownEntries, looksLike, readDocument, unknownKey, type Entry } from '../../core/base/yaml-document';
import { SETTINGS, SETTING_NAMES, keyOfSetting, parseSetting, type Settings } from './settings';

const SECTIONS = ['env', 'pipelines', 'settings'];
const PIPELINE_KEYS = ['graph', 'schedule', 'time-zone', 'watch', 'after'];
const PARAM = 'param-';

function environmentOf(parent: Entry, folder: string): Environment {
  const environment: Environment = {};
  for (const entry of parent.entries()) {
    const [{ key }, text] = [entry, entry.text()];
    // Temporal's command line takes any of its flags here, so only a near miss counts as a mistake.
    const isTypo = !ENVIRONMENT_KEYS.includes(key) && looksLike(key, ENVIRONMENT_KEYS);
    if (isTypo) throw unknownKey(entry, ENVIRONMENT_KEYS);
    environment[key] = text && key.endsWith('-path') ? resolvePattern(folder, text) : text;
  }
  return environment;
}

function timeZoneOf(zone: Entry | undefined): string {
  let timeZone = zone?.text() ?? 'UTC';
  if (timeZone !== 'UTC') {
    try {
      const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
      // The server minds the letter case.
      if (known.toLowerCase() === timeZone.toLowerCase()) timeZone = known;
    } catch {
      const remedy = 'Give a name such as UTC or America/New_York.';
      throw new InputError(`time-zone can't be ${JSON.stringify(timeZone)}.`, remedy, zone?.place);
    }
  }
  return timeZone;
}

function scheduleOf(cron: Entry | undefined, timeZone: string): Pipeline['schedule'] {
  const text = cron?.text();
  return cron && text ? { cron: text.replace(/\s+/g, ' '), timeZone, place: cron.place } : undefined;
}

function triggerOf(still: Entry | undefined, others: Entry | undefined): Pick<Pipeline, 'trigger'> {
  const [watch, after] = [still?.text(), others?.text()?.match(/[^\s,]+/g) ?? []];
  if (watch !== undefined) timeoutOf(watch, still!.place, 'watch');
  if (watch === undefined && !after.length) return {};
  return { trigger: { ...(watch && { watch }), ...(after.length > 0 && { after }), place: (others ?? still)!.place } };
}

const isParam = ({ key }: Entry): boolean => key.startsWith(PARAM);

function paramsOf(entries: Entry[], hasGraph: boolean): Pick<Pipeline, 'params'> {
  if (!entries.length) return {};
  const [{ key, place }] = entries;
  if (!hasGraph)
    throw new InputError(`${key} sets a graph file's parameter.`, 'Give the pipeline a graph, or remove it.', place);
  const given = entries.filter((entry) => entry.verbatim() !== undefined);
  return { params: Object.fromEntries(given.map((entry) => [entry.key.slice(PARAM.length), entry.verbatim()!])) };
}

async function pipelineOf(parent: Entry, folder: string): Promise<Pipeline> {
  const all = parent.entries();
  const entries = all.filter((entry) => !isParam(entry));
  // The options' schema is slow to load, and a pipeline that only names a graph file has no use for it.
  const isBare = isModelName(parent.key) && entries.every(({ key }) => PIPELINE_KEYS.includes(key));
  const options = isBare
    ? { name: parent.key }
    : (await import('./read-options')).readOptions(parent, entries, folder, PIPELINE_KEYS);
  const [graph, cron, zone, watch, after] = PIPELINE_KEYS.map((key) => entries.find((entry) => entry.key === key));
  const [path, timeZone] = [graph?.text(), timeZoneOf(zone)];
  return {
    options,
    ...(path && { graph: resolvePattern(folder, path), ...(zone && { timeZone }) }),
    ...paramsOf(all.filter(isParam), Boolean(path)),
    schedule: scheduleOf(cron, timeZone),
    ...triggerOf(watch, after),
  };
}

function settingsOf(parent: Entry, folder: string): Settings {
  const settings: Settings = {};
  for (const group of knownEntries(parent, [...new Set(SETTING_NAMES.map((name) => SETTINGS[name][0]))])) {
    const names = SETTING_NAMES.filter((name) => SETTINGS[name][0] === group.key);
    for (const entry of knownEntries(group, names.map(keyOfSetting))) {
      const [name, text] = [names.find((name) => keyOfSetting(name) === entry.key)!, entry.text()];
      if (text !== undefined) Object.assign(settings, parseSetting(name, text, folder, entry.place));
    }
  }
  return settings;
}

export async function readConfig(file: string): Promise<Config> {
  const folder = dirname(resolve(file));
  const config: Config = { file, environments: new Map(), pipelines: new Map(), settings: {} };
  for (const section of knownEntries(readDocument(file, 'Give --config the path of a temporal.yaml.'), SECTIONS)) {
    if (section.key === 'settings') config.settings = settingsOf(section, folder);
    for (const entry of section.entries()) {
      if (section.key === 'env') config.environments.set(entry.key, environmentOf(entry, folder));
      if (section.key === 'pipelines') config.pipelines.set(entry.key, await pipelineOf(entry, folder));
    }
  }
  return config;
}

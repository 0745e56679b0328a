import type { Command } from 'commander';
import { OPTION_NAMES, type OptionName } from '../../core/pipeline/options/options';
import { addOptionFlags } from '../cli/option-flags';
import { addSettingFlags } from '../config/settings';
import { addServerFlags } from '../server/target';

const DATA: OptionName[] = ['flights', 'weather', 'stations', 'dateOrder', 'maxRejected'];
const DOWNLOAD: OptionName[] = ['download', 'airports', 'btsUrl', 'ghcnhUrl'];
const MODEL: OptionName[] = ['name', 'test', 'recipe', 'formula', 'lead', 'maxIterations', 'ridge', 'align'];

export function addTrainFlags(command: Command, { data = true } = {}): Command {
  const others = OPTION_NAMES.filter((name) => ![...DATA, ...DOWNLOAD, ...MODEL].includes(name));
  if (data) addOptionFlags(command, [...DATA, ...DOWNLOAD], 'Data:');
  addOptionFlags(command, MODEL, 'Model:');
  addOptionFlags(command, others, 'Run:');
  return addSettingFlags(addServerFlags(command), ['threads', 'memory', 'cacheDir', 'cacheSize', 'temporalBin']);
}

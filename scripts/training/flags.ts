import type { Command } from 'commander';
import { columnOptions } from '../../core/pipeline/options/columns';
import { dataOptions } from '../../core/pipeline/options/data';
import { downloadOptions } from '../../core/pipeline/options/download';
import { modelOptions } from '../../core/pipeline/options/model';
import type { OptionName } from '../../core/pipeline/options/options';
import { promotionOptions } from '../../core/pipeline/options/promotion';
import { runOptions } from '../../core/pipeline/options/run';
import { addOptionFlags } from '../cli/option-flags';
import { addSettingFlags } from '../config/settings';
import { addServerFlags } from '../server/target';

export function addTrainFlags(command: Command, { data = true } = {}): Command {
  const add = (heading: string, options: object): Command =>
    addOptionFlags(command, Object.keys(options) as OptionName[], heading);
  if (data) add('Data:', { ...dataOptions, ...columnOptions, ...downloadOptions });
  add('Model:', modelOptions);
  add('Promotion:', promotionOptions);
  add('Run:', runOptions);
  return addSettingFlags(addServerFlags(command), ['threads', 'memory', 'cacheDir', 'cacheSize', 'temporalBin']);
}

import type { Command } from 'commander';
import { ASKING_OPTIONS } from '../../core/pipeline/asking/open';
import { addOptionFlags } from './option-flags';

/** The flags by which `predict` and `serve` learn more than the usual week. */
export const addAskingFlags = (command: Command): Command =>
  addOptionFlags(command, ASKING_OPTIONS).option(
    '--fetch-weather',
    "fetch the last hours' weather from IEM when needed",
  );

import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { listMonths } from '../core/base/ranges';
import { formatSize } from '../core/base/size';
import { counted } from '../core/base/wording';
import { isUrl } from '../core/engine/store/pattern';
import type { Delivery, Order } from '../core/flights/download/download';
import type { Fetched } from '../core/flights/download/site';
import { describeProgress, todayInUtc } from '../core/pipeline/downloading/for-run';
import { downloadToFolder } from '../core/pipeline/downloading/to-folder';
import { parseOptions } from '../core/pipeline/options/options';
import { action, type Invocation } from './cli/action';
import { addOptionFlags, flagOf, givenOptions } from './cli/option-flags';
import { note, printable, warn } from './cli/output';
import { choosePipeline } from './config/choose-pipeline';

const EXAMPLES = `
Examples:
  crosswind download 2024-01..2024-03
  crosswind download last:12m --airports JFK,ORD --out data`;

/** A line for each file that moves. A terminal has a running count beneath them, and a pipe one now and then. */
function progressLines(): Required<Pick<Order, 'onProgress' | 'onFile' | 'onRetry'>> & { end(): void } {
  const { isTTY } = process.stderr;
  const end = (): void => void (isTTY && process.stderr.write('\r\x1b[K'));
  const line = (text: string): void => {
    end();
    note(`${isTTY ? '' : `${new Date().toISOString()} `}${printable(text)}`);
  };
  let shownAt = isTTY ? 0 : Date.now();
  return {
    end,
    onFile: ({ name, status, bytes }) => status === 'downloaded' && line(`${name}: ${formatSize(bytes)}`),
    onRetry: ({ name }, why, waitMs) => line(`${name}: ${why}; trying again in ${(waitMs / 1000).toFixed(1)} s`),
    onProgress(progress) {
      if (Date.now() - shownAt < (isTTY ? 100 : 10_000)) return;
      shownAt = Date.now();
      if (isTTY) process.stderr.write(`\r\x1b[K${describeProgress(progress)}`);
      else line(describeProgress(progress));
    },
  };
}

function describe({ flights, weather, notPublished, bytes }: Delivery, out: string, period: string): string {
  const tally = (files: Fetched[], noun: string, folder: string): string => {
    const [held, moved] = [files.filter((file) => file.held), files.filter(({ status }) => status === 'downloaded')];
    return `${counted(held.length, noun)} in ${join(out, folder)}, ${moved.length} new or changed`;
  };
  const anyFlights = flights.some(({ held }) => held);
  return [
    `Flights: ${tally(flights, 'month', 'flights')}.`,
    `Weather: ${tally(weather, 'file', 'weather')}.`,
    ...(notPublished.length ? [`Not published yet: ${listMonths(notPublished)}.`] : []),
    ...(flights.length ? [] : [`No month of ${period} is published yet.`]),
    `Moved ${formatSize(bytes)}.`,
    ...(anyFlights && weather.some(({ held }) => held)
      ? [`Next: crosswind train --flights ${join(out, 'flights')} --weather ${join(out, 'weather')}`]
      : []),
  ].join('\n');
}

async function run(cli: Invocation<{ out: string }>): Promise<void> {
  const { out } = cli.flags;
  if (!out || isUrl(out))
    throw new InputError(`--out can't be ${JSON.stringify(out)}.`, 'Give a folder on this machine.');
  const asked = cli.args.length ? parseOptions({ download: cli.args[0] }, () => 'The period').download : undefined;
  const given = { ...givenOptions(cli.flags), ...(asked && { download: asked }) };
  const options = parseOptions(choosePipeline(given, await cli.config()), flagOf);
  const period = options.download;
  if (!period)
    throw new InputError('Which period?', 'Give one, as in crosswind download 2024-01..2024-03, or last:12m.');

  const { end, ...watchers } = progressLines();
  const order = { options, period, today: todayInUtc(), resources: await cli.resources(), signal: cli.signal };
  const delivery = await downloadToFolder(resolve(out), { ...order, ...watchers }).finally(end);

  const { flights, weather, stationList, notPublished, bytes, warnings } = delivery;
  const files = [...flights, ...weather]
    .filter(({ held, status }) => held || status === 'failed')
    .map(({ kind, name, status, bytes, why }) => ({ path: resolve(out, kind, name), status, bytes, why }));
  const folders = { flights: resolve(out, 'flights'), weather: resolve(out, 'weather') };
  cli.print({ ...folders, files, notPublished, bytes, warnings }, () => describe(delivery, out, period));
  warnings.forEach(warn);
  const failed =
    files.filter(({ status }) => status === 'failed').length +
    Number(stationList?.status === 'failed' && !weather.length);
  if (failed)
    throw new Error(`${counted(failed, 'file')} could not be downloaded. Run the command again to go on from here.`);
}

export function define(command: Command): void {
  command
    .argument('[period]', "such as 2024, 2024-01..2024-06, 2024-01.. or last:12m (default: the pipeline's download)")
    .option('--out <dir>', 'the folder in which to keep flights/ and weather/', 'data');
  addOptionFlags(command, ['airports', 'stations', 'btsUrl', 'ghcnhUrl', 'name'])
    .addHelpText('after', EXAMPLES)
    .action(action(run));
}

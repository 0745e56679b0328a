import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../core/base/errors';
import { listMonths } from '../core/base/ranges';
import { formatSize } from '../core/base/size';
import { counted } from '../core/base/wording';
import { isUrl } from '../core/engine/store/pattern';
import type { Delivery, Order } from '../core/flights/download/download';
import type { Fetched } from '../core/flights/download/site';
import { describeEstimate, describeProgress } from '../core/pipeline/downloading/for-run';
import { downloadToFolder } from '../core/pipeline/downloading/to-folder';
import { weatherAlone } from '../core/pipeline/options/download';
import { parseOptions } from '../core/pipeline/options/options';
import { action, type Invocation } from './cli/action';
import { addOptionFlags, flagOf, givenOptions } from './cli/option-flags';
import { note, printable, warn } from './cli/output';
import { choosePipeline } from './config/choose-pipeline';

const EXAMPLES = `
Examples:
  crosswind download 2024-01..2024-03 --weather-source iem
  crosswind download last:12m --airports JFK,ORD --out data
  crosswind download weather last:7d --airports JFK,ORD
  crosswind download weather --flights upcoming.csv --within 60`;

type Watchers = Required<Pick<Order, 'onEstimate' | 'onProgress' | 'onFile' | 'onRetry'>>;

/** A line for each file that moves. A terminal has a running count beneath them, and a pipe one now and then. */
function progressLines(): Watchers & { end(): void } {
  const { isTTY } = process.stderr;
  const end = (): void => void (isTTY && process.stderr.write('\r\x1b[K'));
  const line = (text: string): void => {
    end();
    note(`${isTTY ? '' : `${new Date().toISOString()} `}${printable(text)}`);
  };
  let shownAt = isTTY ? 0 : Date.now();
  return {
    end,
    onEstimate: (estimate) => line(describeEstimate(estimate)),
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
  if (weatherAlone(period)) return `Weather: ${tally(weather, 'file', 'weather')}.\nMoved ${formatSize(bytes)}.`;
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

function deadlineOf(within: string | undefined): number {
  if (within === undefined) return Infinity;
  const seconds = Number(within.replace(/s$/, ''));
  if (seconds > 0 && Number.isFinite(seconds)) return Date.now() + 1000 * seconds;
  throw new InputError(`--within can't be ${JSON.stringify(within)}.`, 'Give a number of seconds, such as 60.');
}

async function run(cli: Invocation<{ out: string; within?: string }>): Promise<void> {
  const { out, within } = cli.flags;
  const policy = { endsAt: deadlineOf(within) };
  if (!out || isUrl(out))
    throw new InputError(`--out can't be ${JSON.stringify(out)}.`, 'Give a folder on this machine.');
  const asked = cli.args.length
    ? parseOptions({ download: cli.args.join(' ') }, () => 'The period').download
    : undefined;
  const given = { ...givenOptions(cli.flags), ...(asked && { download: asked }) };
  const options = parseOptions(choosePipeline(given, await cli.config()), flagOf);
  const period = options.download;
  if (!period)
    throw new InputError('Which period?', 'Give one, as in crosswind download 2024-01..2024-03, or last:12m.');

  if (given.flights && !weatherAlone(period)) {
    throw new InputError(
      '--flights says whose weather to fetch.',
      'Give it as in crosswind download weather --flights FILE.',
    );
  }

  const { end, ...watchers } = progressLines();
  const order = {
    options,
    now: Date.now(),
    policy,
    neverEmpty: within !== undefined,
    resources: await cli.resources(),
    signal: cli.signal,
  };
  const delivery = await downloadToFolder(resolve(out), { ...order, ...watchers }).finally(end);

  const { flights, weather, stationList, notPublished, bytes, warnings } = delivery;
  const files = [...flights, ...weather]
    .filter(({ held, status }) => held || status === 'failed')
    .map(({ kind, name, status, bytes, why }) => ({ path: resolve(out, kind, name), status, bytes, why }));
  const folders = { flights: resolve(out, 'flights'), weather: resolve(out, 'weather') };
  cli.print({ ...folders, files, notPublished, bytes, warnings }, () => describe(delivery, out, period));
  warnings.forEach(warn);
  const failed = [...flights, ...weather, ...(weather.length ? [] : [stationList])].filter(
    (file) => file?.status === 'failed',
  );
  if (!failed.length || within !== undefined) return;
  const next = failed.every((file) => file?.remedy)
    ? 'The warning above says what to do.'
    : 'Run the command again to go on from here.';
  throw new Error(`${counted(failed.length, 'file')} could not be downloaded. ${next}`);
}

export function define(command: Command): void {
  command
    .argument(
      '[period]',
      "such as 2024, 2024-01.. or last:12m, or `weather` for that alone (default: the pipeline's download)",
    )
    .argument('[days]', "after the word weather, a period (default: the flights' days, or else today)")
    .option('--within <seconds>', 'stop by then, and succeed with whatever has arrived')
    .option('--out <dir>', 'the folder in which to keep flights/ and weather/', 'data');
  addOptionFlags(command, ['weatherSource', 'airports', 'flights', 'stations', 'btsUrl', 'ghcnhUrl', 'iemUrl', 'name'])
    .addHelpText('after', EXAMPLES)
    .action(action(run));
}

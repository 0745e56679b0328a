import { explainFullDisk } from '../../base/disk-errors';
import { InputError, MachineError } from '../../base/errors';
import { formatSize } from '../../base/size';
import type { Outcome } from '../../engine/steps/step';
import { BTS_URL, GHCNH_URL, baseUrl, shown } from '../../flights/download/addresses';
import { download, type Delivery, type Order, type Progress } from '../../flights/download/download';
import { STATION_MAP, stationMap } from '../../flights/download/weather';
import type { Downloaded } from '../../flights/sources/records/records';
import type { RunContext } from '../contract/outputs';
import { readStationMap } from './reading';
import { WorkspaceDestination } from './workspace-destination';

export const todayInUtc = (): number => Math.floor(Date.now() / 86_400_000);

export function describeProgress({ stage, done, total, bytes }: Progress): string {
  const what = stage === 'airports' ? "reading the flights' airports" : total ? `${stage} ${done}/${total}` : stage;
  return `${what}, ${formatSize(bytes)} moved`;
}

/** Whoever may start a run must not be able to point a confined worker at any address. */
function checkSites({ options, workspace }: RunContext): void {
  const sites = [
    [options.btsUrl, BTS_URL, 'bts-url'],
    [options.ghcnhUrl, GHCNH_URL, 'ghcnh-url'],
  ] as const;
  for (const [given, usual, option] of sites) {
    const { href } = baseUrl(given ?? usual, option);
    if (href !== baseUrl(usual, option).href) workspace.inputs.checkSite(href);
  }
}

/** A run goes on with what it has, unless that is nothing. */
function assertSomething({ options }: RunContext, { flights, weather, stationList, warnings }: Delivery): void {
  const noFlights = !options.flights && !flights.some(({ held }) => held);
  if (!noFlights && (options.weather || weather.some(({ held }) => held))) return;
  const problem = `There ${noFlights ? 'are no flights' : 'is no weather'} to train on for ${options.download}.`;
  if ((noFlights ? flights : [...weather, stationList]).some((file) => file?.status === 'failed')) {
    throw new MachineError(
      `${problem} ${warnings.join(' ')}`,
      'Run again when the site is back: what has arrived is kept.',
    );
  }
  if (!noFlights) throw new InputError(problem, warnings.join(' '));
  const site = shown(baseUrl(options.btsUrl ?? BTS_URL, 'bts-url'));
  throw new InputError(`${problem} ${site} has none of its months.`, 'Give an earlier period, or check bts-url.');
}

/** Brings the run's period up to date in its workspace. */
export async function downloadForRun(
  context: RunContext,
  period: string,
  overrides: Partial<Pick<Order, 'today' | 'patience'>> = {},
): Promise<Outcome<Downloaded>> {
  checkSites(context);
  const destination = new WorkspaceDestination(context);
  const order: Order = {
    ...context.options,
    period,
    today: todayInUtc(),
    lookUps: await readStationMap(context),
    signal: context.signal,
    onProgress: (progress) => context.progress(describeProgress(progress)),
    onRetry: ({ name }, why) => context.progress(`${name}: ${why}; trying again`),
    ...overrides,
  };
  const delivery = await download(order, destination).catch((error: unknown) => {
    throw explainFullDisk(error, context.workspace.localFolder);
  });
  assertSomething(context, delivery);

  const [flights, weather] = [delivery.flights, delivery.weather].map((files) =>
    files.filter(({ held }) => held).map((file) => destination.fileOf(file)),
  );
  if (delivery.links.length) weather.push(await destination.keepText(STATION_MAP, stationMap(delivery.links)));
  const stationList = delivery.stationList?.held ? destination.fileOf(delivery.stationList) : undefined;
  return { output: { flights, weather, stationList }, warnings: delivery.warnings };
}

import { explainFullDisk } from '../../base/disk-errors';
import { InputError, MachineError } from '../../base/errors';
import { formatSize } from '../../base/size';
import type { Outcome } from '../../engine/steps/step';
import { shown, sitesOf } from '../../flights/download/addresses';
import { download, type Delivery, type Estimate, type Order, type Progress } from '../../flights/download/download';
import { STATION_MAP, stationMap } from '../../flights/download/weather';
import type { Downloaded } from '../../flights/sources/records/records';
import type { RunContext } from '../contract/outputs';
import { weatherAlone } from '../options/download';
import { orderOf, sitesFor } from './order';
import { WorkspaceDestination } from './workspace-destination';

export function describeEstimate({ flights, weather, source }: Estimate): string {
  const sizes = `${flights ? `${formatSize(flights)} of flights and ` : ''}${formatSize(weather)} of weather`;
  const hint =
    source === 'ghcnh' && weather > 2 ** 28 ? ' With weather-source iem, the weather is a tenth of that.' : '';
  return `To download: about ${sizes}.${hint}`;
}

export function describeProgress({ stage, done, total, bytes }: Progress): string {
  const what = stage === 'airports' ? "reading the flights' airports" : total ? `${stage} ${done}/${total}` : stage;
  return `${what}, ${formatSize(bytes)} moved`;
}

/** Whoever may start a run must not be able to point a confined worker at any address. */
function checkSites({ options, workspace }: RunContext): void {
  const sites = sitesFor(options);
  const usual = sitesOf({ weatherSource: sites.source });
  for (const site of ['bts', 'weather'] as const) {
    if (sites[site].href !== usual[site].href) workspace.inputs.checkSite(sites[site].href);
  }
}

/** A run goes on with what it has, unless that is nothing. */
function assertSomething({ options }: RunContext, { flights, weather, stationList, links, warnings }: Delivery): void {
  const noFlights = !options.flights && !weatherAlone(options.download!) && !flights.some(({ held }) => held);
  if (!noFlights && (options.weather || links.length)) return;
  const problem = `There ${noFlights ? 'are no flights' : 'is no weather'} to train on for ${options.download}.`;
  if ((noFlights ? flights : [...weather, stationList]).some((file) => file?.status === 'failed')) {
    throw new MachineError(
      `${problem} ${warnings.join(' ')}`,
      'Run again when the site is back: what has arrived is kept.',
    );
  }
  if (!noFlights) throw new InputError(problem, warnings.join(' '));
  const site = shown(sitesFor(options).bts);
  throw new InputError(`${problem} ${site} has none of its months.`, 'Give an earlier period, or check bts-url.');
}

/** Brings the run's period up to date in its workspace. */
export async function downloadForRun(
  context: RunContext,
  { now = Date.now(), policy }: Partial<Pick<Order, 'now' | 'policy'>> = {},
): Promise<Outcome<Downloaded>> {
  checkSites(context);
  const destination = new WorkspaceDestination(context);
  let estimate = '';
  const order: Order = {
    ...(await orderOf(context, now)),
    policy,
    onEstimate: (sizes) => context.progress((estimate = describeEstimate(sizes))),
    onProgress: (progress) => context.progress(describeProgress(progress) + (estimate && `. ${estimate}`)),
    onRetry: ({ name }, why) => context.progress(`${name}: ${why}; trying again`),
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

import { writeFile } from 'node:fs/promises';
import { daysOf, monthOf, monthsBetween, type Month } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { iemMonthOf, type Remote } from './addresses';
import { IemClient, type IemAnswer } from './iem-client';
import { Reports, parseReports, textOf } from './iem-reports';
import { iemStationsOf } from './iem-stations';
import { spanFor, type Need } from './needs';
import type { Edition } from './note';
import { withPartial } from './partial';
import type { Setback } from './request';
import type { Fetched } from './site';
import { iemBytes } from './sizes';
import { DAY_MINUTES, lengthOf, united, without, type Span } from './spans';
import type { WeatherFetched, WeatherOrder } from './weather';

/** Reports reach IEM up to an hour or so late, so the last two hours are asked for again. */
const LATE_MINUTES = 120;
/** Past hours that still come empty after so long are taken to have no reports. The next night's run is late enough. */
const DOUBT_MINUTES = 720;
/** Keeps a URL under 4 kB, and an answer under 50 MB. */
const STATIONS_AT_ONCE = 500;

interface Gap {
  span: Span;
  stations: string[];
}

/** A file has all stations' reports of one month of UTC, so new hours leave the earlier months' files as they are. */
interface MonthPlan {
  remote: Remote;
  held?: Edition;
  gaps: Gap[];
}

/** The time that is wanted of each station, by month. */
function wantedByMonth(needs: Need[], stationsOf: Map<string, string[]>, now: number): Map<Month, Gap[]> {
  const wanted = needs.flatMap(({ code, days }) => {
    const [from, to] = spanFor(days, now);
    const [first, last] = [from, to - 1].map((minute) => monthOf(Math.floor(minute / DAY_MINUTES)));
    return monthsBetween(first, last).map((month) => {
      const own = daysOf(month);
      const span: Span = [Math.max(from, own.from * DAY_MINUTES), Math.min(to, (own.to + 1) * DAY_MINUTES)];
      return { month, span, stations: stationsOf.get(code)! };
    });
  });
  return groupBy(wanted, ({ month }) => month);
}

/** What a month's file lacks, as few requests. */
function gapsIn(wanted: Gap[], held?: Edition): Gap[] {
  const single = wanted.flatMap(({ span, stations }) => stations.map((station) => ({ span, station })));
  const lacking = [...groupBy(single, ({ station }) => station)].flatMap(([station, own]) => {
    const spans = own.map(({ span }) => span);
    return without(spans, held?.spans?.[station] ?? []).map((span) => ({ span, station }));
  });
  return [...groupBy(lacking, ({ span }) => String(span)).values()].flatMap((same) => {
    const stations = same.map(({ station }) => station).sort();
    return Array.from({ length: Math.ceil(stations.length / STATIONS_AT_ONCE) }, (_, batch) => ({
      span: same[0].span,
      stations: stations.slice(batch * STATIONS_AT_ONCE, (batch + 1) * STATIONS_AT_ONCE),
    }));
  });
}

/** Notes the part of a gap that needs no asking again. */
function settle(
  { spans, emptySince }: Required<Pick<Edition, 'spans' | 'emptySince'>>,
  { span: [from, to], stations }: Gap,
  { reports, isProved }: IemAnswer,
  now: number,
): void {
  const last = reports.at(-1)?.minute ?? from;
  const isPast = to < now - DAY_MINUTES;
  for (const station of stations) {
    const rest = `${station} ${last},${to}`;
    const since = emptySince[rest] ?? now;
    const isWhole = isPast && (isProved || now - since >= DOUBT_MINUTES);
    delete emptySince[`${station} ${from},${to}`];
    if (isPast && !isWhole) emptySince[rest] = since;
    spans[station] = united([...(spans[station] ?? []), [from, isWhole ? to : Math.min(last, now - LATE_MINUTES)]]);
  }
}

async function fillMonth(
  { remote, held, gaps }: MonthPlan,
  client: IemClient,
  { destination, watcher, now }: WeatherOrder,
): Promise<Fetched & { reporting: string[] }> {
  const known = { spans: { ...held?.spans }, emptySince: { ...held?.emptySince } };
  const fresh = new Reports();
  let [bytes, answered, setback] = [0, false, undefined as Setback | undefined];
  for (const gap of gaps) {
    const answer = await client.reports(gap.stations, gap.span, {
      onBytes(count) {
        bytes += count;
        watcher.onBytes(count);
      },
      onRetry: (why, waitMs) => watcher.onRetry(remote, why, waitMs),
    });
    if ('why' in answer) {
      setback = answer;
      break;
    }
    answered = true;
    fresh.add(answer);
    settle(known, gap, answer, now);
  }

  let [reporting, isHeld, changed] = [held?.reporting ?? [], held !== undefined, false];
  // Weeks without one report from anywhere are more likely the site's fault than the truth.
  const isDoubtful = !fresh.size && !reporting.length && gaps.some(({ span }) => lengthOf([span]) > 7 * DAY_MINUTES);
  if (answered && !isDoubtful) {
    const earlier = held ? await destination.textOf(remote) : '';
    const all = new Reports().add(parseReports(earlier)).add(fresh.within()).within();
    const text = textOf(all);
    [reporting, isHeld, changed] = [[...new Set(all.reports.map(({ station }) => station))], true, text !== earlier];
    await keepText(remote, text, { ...known, reporting }, destination);
  }
  const outcome = { ...remote, held: isHeld, bytes, reporting };
  if (setback) return { ...outcome, status: 'failed', why: setback.why, remedy: setback.remedy };
  return { ...outcome, status: changed ? 'downloaded' : isHeld ? 'unchanged' : 'missing' };
}

function keepText(remote: Remote, text: string, edition: Edition, to: WeatherOrder['destination']): Promise<void> {
  return withPartial(to.partials, remote.url, async ({ path }) => {
    await writeFile(path, text, { flush: true });
    await to.keep(remote, path, edition);
  });
}

/** Fetches from IEM the hours that are needed and not yet held. */
export async function fetchFromIem(base: URL, needs: Need[], order: WeatherOrder): Promise<WeatherFetched> {
  const { destination, lookups, now } = order;
  const stationsOf = new Map(needs.map(({ code, airport }) => [code, iemStationsOf({ ...airport, code }, lookups)]));
  const plans: MonthPlan[] = [];
  // The latest first: if time runs out, they matter most.
  for (const [month, wanted] of [...wantedByMonth(needs, stationsOf, now)].sort(([a], [b]) => (a < b ? 1 : -1))) {
    const remote = iemMonthOf(base, month);
    const held = await destination.held(remote);
    plans.push({ remote, held, gaps: gapsIn(wanted, held) });
  }
  const minutes = plans.flatMap(({ gaps }) => gaps.map(({ span, stations }) => lengthOf([span]) * stations.length));
  order.onPlan(plans.length, iemBytes(minutes.reduce((sum, each) => sum + each, 0) / DAY_MINUTES));

  const client = new IemClient(base, order.policy, order.signal);
  const [files, reporting] = [[] as Fetched[], new Set<string>()];
  for (const plan of plans) {
    const { reporting: own, ...file } = await fillMonth(plan, client, order);
    own.forEach((station) => reporting.add(station));
    files.unshift(file);
    order.onFile(file);
    order.onDone();
  }
  // A job that scores from this folder goes on without weather, as long as it finds a file.
  if (order.neverEmpty && plans.length && !files.some(({ held }) => held)) {
    await keepText(plans[0].remote, textOf({ columns: [], reports: [] }), { spans: {} }, destination);
  }

  const links = [...stationsOf].flatMap(([code, stations]) =>
    stations.filter((station) => reporting.has(station)).map((station): [string, string] => [code, station]),
  );
  const linked = new Set(links.map(([code]) => code));
  const failed = files.some(({ status }) => status === 'failed');
  return { files, links, lacking: failed ? [] : [...stationsOf.keys()].filter((code) => !linked.has(code)).sort() };
}

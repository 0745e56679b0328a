import { kept } from '../../base/kept';
import { formatSize } from '../../base/size';
import { CUT_OFF, IEM_READINGS, Reports, parseReports, type Parsed, type Report } from './iem-reports';
import { request, setbackOf, type Setback } from './request';
import { Throttle, retry, type RetryPolicy } from './retry';
import { DAY_MINUTES, type Span } from './spans';

/** A cut-off answer can look whole, so we ask for this many minutes more than we need: a report from then shows that all before it have come. */
const PROOF_MINUTES = 360;
const MOST_REQUESTS = 50;
/** Several times the largest answer that we ask for. */
const MOST_BYTES = 2 ** 28;
/** IEM sorts a whole answer before it sends a byte, so one of more station-days than this may be silent for longer. */
const LARGE = 1000;

/** By site, for the whole process. */
const throttles = new Map<string, Throttle>();

export interface IemWatcher {
  onBytes?(count: number): void;
  onRetry?(why: string, waitMs: number): void;
}

export interface IemAnswer extends Parsed {
  /** A report from after the span came. Without one, the site may have stopped twice at the same line. */
  isProved: boolean;
}

function queryOf(base: URL, stations: readonly string[], [from, to]: Span): URL {
  const instant = (minute: number): string => `${new Date(minute * 60_000).toISOString().slice(0, 19)}Z`;
  const fields = {
    station: stations.join(','),
    data: IEM_READINGS.join(','),
    sts: instant(from),
    ets: instant(to),
    tz: 'UTC',
    // Routine and special reports, without the feed of every five minutes.
    report_type: '3,4',
    format: 'comma',
  };
  const url = new URL(base);
  for (const [name, value] of Object.entries(fields)) url.searchParams.set(name, value);
  return url;
}

const isInOrder = (reports: readonly Report[]): boolean =>
  reports.every(({ minute }, at) => !at || minute >= reports[at - 1].minute);

/** Asks IEM for reports, politely, and tells a whole answer from one that was cut off. */
export class IemClient {
  /** After which we leave the site alone. */
  private final?: Setback;
  private readonly throttle: Throttle;

  constructor(
    private readonly url: URL,
    private readonly policy: RetryPolicy,
    private readonly signal?: AbortSignal,
  ) {
    this.throttle = kept(throttles, url.origin, () => new Throttle());
  }

  /**
   * All the stations' reports of a span, or else a setback.
   * IEM states no length, and sends whole lines at a time, so an answer that ends well may still be cut off. But it sends
   * them in order of time. Unless one is from after the span, we ask again from the last, until that brings no more.
   * A site that has cut one answer may cut those too, so it must then send all that we know in one answer.
   */
  async reports(stations: readonly string[], span: Span, watcher: IemWatcher = {}): Promise<IemAnswer | Setback> {
    const got = new Reports();
    const whole = (): IemAnswer => ({
      ...got.within(span),
      isProved: got.within([span[1], Infinity]).reports.length > 0,
    });
    if (this.final) return this.final;
    const { throttle, signal } = this;
    // From twice the usual gap, since a shorter wait would be no wait at all.
    const policy = { ...this.policy, firstWaitMs: 2 * this.policy.gapMs };
    const onRetry = (why: string, waitMs: number): void => {
      throttle.pause(waitMs);
      watcher.onRetry?.(why, waitMs);
    };
    let [from, endedWell, inOrder, cuts] = [span[0], false, true, false];
    const outcome = await retry<IemAnswer>(
      { policy, throttle, mostRequests: MOST_REQUESTS, signal, onRetry },
      async () => {
        const [before, known] = [got.size, got.within([from, Infinity]).reports.length];
        const { answer, failure } = await this.ask(stations, [from, span[1] + PROOF_MINUTES], watcher);
        got.add(answer);
        inOrder &&= isInOrder(answer.reports);
        // A mirror might send one station after another, and then a lone station's last report proves nothing.
        const isMixed =
          stations.length === 1 || answer.reports.some(({ station }, _, [first]) => station !== first.station);
        const last = answer.reports.at(-1)?.minute ?? from;
        if (inOrder && isMixed && last >= span[1]) return { result: whole() };

        const fault = answer.fault ?? (answer.reports.length < known ? CUT_OFF : undefined);
        const setback: Setback | undefined = failure ?? (fault ? { is: 'bad file', why: fault } : undefined);
        const isNew = got.size > before;
        if (!setback && from === span[0]) cuts = false;
        else cuts ||= (endedWell && isNew) || (!failure && fault === CUT_OFF);
        if (!setback && endedWell && !isNew && !cuts) return { result: whole() };
        endedWell = !setback;
        from = !inOrder || (cuts && !isNew && !failure) ? span[0] : Math.max(from, last);
        return { setback, gotFurther: isNew };
      },
    );
    return 'result' in outcome ? outcome.result : (this.final = outcome);
  }

  private async ask(
    stations: readonly string[],
    span: Span,
    { onBytes }: IemWatcher,
  ): Promise<{ answer: Parsed; failure?: Setback }> {
    const { stallMs, endsAt, gapMs } = this.policy;
    const isLarge = (stations.length * (span[1] - span[0])) / DAY_MINUTES > LARGE;
    const url = queryOf(this.url, stations, span);
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    const failure = await request(
      { url, signal: this.signal, stallMs: isLarge ? 4 * stallMs : stallMs, endsAt },
      async (response, arrived): Promise<Setback | undefined> => {
        // The site counts from when the request reached it, which a slow connection makes later than we think.
        this.throttle.pause(gapMs);
        if (response.status !== 200) return setbackOf(response);
        for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
          chunks.push(chunk);
          arrived();
          onBytes?.(chunk.length);
          if ((bytes += chunk.length) <= MOST_BYTES) continue;
          chunks.length = 0;
          return { is: 'refused', why: `the answer is larger than ${formatSize(MOST_BYTES)}` };
        }
        return undefined;
      },
    );
    return { answer: parseReports(Buffer.concat(chunks).toString('latin1')), failure };
  }
}

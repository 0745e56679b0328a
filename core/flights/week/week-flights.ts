// The usual week's flights, laid out on seven dates, with the features that a question takes from them.
import { gunzipSync, gzipSync } from 'node:zlib';
import type { Day } from '../../base/calendar';
import { MISSING, type Frame } from '../../frames/frame';
import { TURN_FEATURES } from '../features/columns';
import { FEATURES_VERSION } from '../features/flights';
import type { StoredWeek } from './stored-week';
import { weekdayOf } from './usual-days';
import { PLAN_FIELDS, type UsualWeek } from './usual-week';

/** Those that UsualFlights reads. */
export const WEEK_FEATURES = [
  ...['Distance', 'PlannedMinutes', 'RoutePadding', 'OriginDepartures', 'DestArrivals', 'DestDayArrivals'],
  ...TURN_FEATURES,
];

/** Each date's flights in turn, from so many dates that end with the week's last. */
export function layOut({ airports, carriers, numbers, plans, days }: UsualWeek, dates: number): Frame {
  const last = Math.max(...days);
  const { weekdays } = plans;
  const [planned, dated] = [0, 1].map(() => new Int32Array(dates * weekdays.length));
  let rows = 0;
  for (let day: Day = last - dates + 1; day <= last; day++) {
    const bit = 1 << weekdayOf(day);
    for (let plan = 0; plan < weekdays.length; plan++) {
      if (!(weekdays[plan] & bit)) continue;
      planned[rows] = plan;
      dated[rows++] = day;
    }
  }
  function valuesOf(all: number[], missing: number): Int32Array {
    const values = new Int32Array(rows);
    for (let row = 0; row < rows; row++) values[row] = all[planned[row]] < 0 ? missing : all[planned[row]];
    return values;
  }
  const names = airports.map(({ name }) => name);
  const levels = { Carrier: carriers, FlightNumber: numbers, Origin: names, Dest: names };
  const columns: Frame['columns'] = { Day: { type: 'integer', values: dated.slice(0, rows) } };
  for (const name of Object.keys(levels) as (keyof typeof levels)[]) {
    columns[name] = { type: 'factor', values: valuesOf(plans[name], -1), levels: levels[name] };
  }
  for (const name of PLAN_FIELDS) columns[name] = { type: 'integer', values: valuesOf(plans[name], MISSING) };
  return { rows, columns };
}

const MADE_BY = `${FEATURES_VERSION} ${WEEK_FEATURES}`;

export function packFeatures({ columns }: Frame): StoredWeek['features'] {
  const bytes = WEEK_FEATURES.map((name) => columns[name].values).map((it) =>
    Buffer.from(it.buffer, it.byteOffset, it.byteLength),
  );
  return { madeBy: MADE_BY, packed: gzipSync(Buffer.concat(bytes), { level: 1 }).toString('base64') };
}

/** What `weekFeatures` would give. Undefined unless the stored features are whole, and are what this release computes. */
export function storedFeatures(week: UsualWeek, { features }: StoredWeek): Frame | undefined {
  if (features?.madeBy !== MADE_BY) return undefined;
  const { rows, columns } = layOut(week, 7);
  const all = new Float32Array(rows * WEEK_FEATURES.length);
  try {
    const sizes = { maxOutputLength: all.byteLength, chunkSize: all.byteLength + 64 };
    const bytes = gunzipSync(Buffer.from(features.packed, 'base64'), sizes);
    if (bytes.copy(Buffer.from(all.buffer)) < all.byteLength) return undefined;
  } catch {
    return undefined;
  }
  WEEK_FEATURES.forEach(
    (name, at) => (columns[name] = { type: 'number', values: all.subarray(at * rows, (at + 1) * rows) }),
  );
  return { rows, columns };
}

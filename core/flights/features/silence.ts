/** With this many departures late and not one movement since, the files have ended: no network stands that still. */
const TELLING = 10;

/**
 * A feed ends at the moment it was taken, and tomorrow's schedule has no actual times at all. Neither is a ground stop.
 * Only what came before an hour decides whether the files have fallen silent by then, so this tells nothing of later.
 *
 * @param lateAt When each flight becomes late unless it has left.
 * @returns For a cutoff, itself, or the last movement before it if the files are silent by then. All in minutes.
 */
export function heardUntilOf(
  lateAt: Float64Array,
  leftAt: Float64Array,
  arrivedAt: Float64Array,
): (cutoff: number) => number {
  const hourOf = (minute: number): number => Math.ceil(minute / 60);
  let [first, last] = [Infinity, -Infinity];
  for (let row = 0; row < lateAt.length; row++) {
    if (lateAt[row] < first) first = lateAt[row];
    if (lateAt[row] > last) last = lateAt[row];
  }
  const start = hourOf(first);
  const hours = first <= last ? hourOf(last) - start + 1 : 0;

  const latest = new Float64Array(hours).fill(-Infinity);
  for (const times of [leftAt, arrivedAt]) {
    for (let row = 0; row < times.length; row++) {
      const minute = times[row];
      const hour = Math.max(0, hourOf(minute) - start);
      if (hour < hours && minute > latest[hour]) latest[hour] = minute;
    }
  }
  for (let hour = 1; hour < hours; hour++) latest[hour] = Math.max(latest[hour], latest[hour - 1]);

  const unheard = new Int32Array(hours);
  for (let row = 0; row < lateAt.length; row++) {
    if (!(leftAt[row] > lateAt[row])) continue;
    const hour = hourOf(lateAt[row]) - start;
    if (lateAt[row] > latest[hour]) unheard[hour]++;
  }
  for (let hour = 1; hour < hours; hour++) if (latest[hour] === latest[hour - 1]) unheard[hour] += unheard[hour - 1];

  return (cutoff) => {
    const hour = hourOf(cutoff) - start;
    return hour >= 0 && unheard[hour] >= TELLING ? latest[hour] : cutoff;
  };
}

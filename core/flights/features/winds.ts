import type { Position } from '../airports/catalog';
import type { Means } from './means';
import type { Timetable } from './timetable';

/** Degrees between the points of the grid. */
const GRID = 5;
/** In square degrees of flight. It keeps the wind near 0 where few have flown. */
const RIDGE = 300;
/** The sums at a point, for least squares: east², east × north, north², east × minutes and north × minutes. */
const SUMS = 5;

/**
 * A route's course is so many numbers: its degrees of a great circle east and north, then where the sums of the four
 * points around its middle begin, and how near each is. All courses lie in one array, as each hour reads thousands.
 */
const [COURSE, POINTS, SHARES] = [10, 2, 6];

function courseOf(from: Position, to: Position, placeOf: (x: number, y: number) => number): number[] {
  const eastward = ((to.longitude - from.longitude + 540) % 360) - 180;
  const latitude = (from.latitude + to.latitude) / 2;
  const [x, y] = [(from.longitude + eastward / 2 + 360) / GRID, latitude / GRID];
  const corners = [0, 1].flatMap((right) => [0, 1].map((up) => [Math.floor(x) + right, Math.floor(y) + up]));
  return [
    eastward * Math.cos((latitude * Math.PI) / 180),
    to.latitude - from.latitude,
    ...corners.map(([i, j]) => placeOf(i % (360 / GRID), j)),
    ...corners.map(([i, j]) => (1 - Math.abs(x - i)) * (1 - Math.abs(y - j))),
  ];
}

/** Infers unusual winds aloft from the flights themselves: where those going west lose time, those going east gain it. */
export class Winds {
  /** By route. NaN if an airport's position is unknown. */
  private readonly courses: Float64Array;
  private readonly sums: Float64Array;

  constructor({ rows, route, origin, dest, airports }: Timetable, positions: ReadonlyMap<string, Position>) {
    const places = new Map<number, number>();
    const placeOf = (x: number, y: number): number => {
      const point = 360 * y + x;
      if (!places.has(point)) places.set(point, SUMS * places.size);
      return places.get(point)!;
    };
    const flights = new Int32Array(route.count);
    for (let row = 0; row < rows; row++) if (route.of[row] >= 0) flights[route.of[row]] = row;
    this.courses = new Float64Array(COURSE * route.count).fill(NaN);
    flights.forEach((row, at) => {
      const [from, to] = [origin, dest].map(({ of }) => positions.get(airports[of[row]]));
      if (from && to) this.courses.set(courseOf(from, to, placeOf), COURSE * at);
    });
    this.sums = new Float64Array(SUMS * places.size);
  }

  /** @param overruns By route, the minutes that flights took beyond their usual. */
  update({ weights, sums: lost }: Means): void {
    const { courses, sums } = this;
    sums.fill(0);
    for (let route = 0, course = 0; route < weights.length; route++, course += COURSE) {
      if (!weights[route] || Number.isNaN(courses[course])) continue;
      const east = courses[course];
      const north = courses[course + 1];
      for (let corner = course; corner < course + 4; corner++) {
        const at = courses[corner + POINTS] | 0;
        const weight = courses[corner + SHARES] * weights[route];
        const minutes = courses[corner + SHARES] * lost[route];
        sums[at] += weight * east * east;
        sums[at + 1] += weight * east * north;
        sums[at + 2] += weight * north * north;
        sums[at + 3] += minutes * east;
        sums[at + 4] += minutes * north;
      }
    }
  }

  /** The minutes that the winds add on a route, or NaN. */
  minutesOn(route: number): number {
    const { courses } = this;
    const course = COURSE * route;
    if (route < 0 || Number.isNaN(courses[course])) return NaN;
    const ee = this.sumOn(course, 0) + RIDGE;
    const en = this.sumOn(course, 1);
    const nn = this.sumOn(course, 2) + RIDGE;
    const em = this.sumOn(course, 3);
    const nm = this.sumOn(course, 4);
    return (courses[course] * (nn * em - en * nm) + courses[course + 1] * (ee * nm - en * em)) / (ee * nn - en * en);
  }

  private sumOn(course: number, which: number): number {
    const { courses, sums } = this;
    let sum = 0;
    for (let corner = course; corner < course + 4; corner++)
      sum += courses[corner + SHARES] * sums[(courses[corner + POINTS] | 0) + which];
    return sum;
  }
}

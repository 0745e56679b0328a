import type { Position } from '../airports/catalog';
import type { Means } from './means';
import type { Timetable } from './timetable';

/** Degrees between the points of the grid. */
const GRID = 5;
/** In square degrees of flight. It keeps the wind near 0 where few have flown. */
const RIDGE = 300;
/** The sums at a point, for least squares: east², east × north, north², east × minutes and north × minutes. */
const SUMS = 5;

interface Course {
  /** Degrees of a great circle. */
  east: number;
  north: number;
  /** Where the sums of the four points around its middle begin, and how near each is. */
  points: number[];
  shares: number[];
}

function courseOf(from: Position, to: Position, placeOf: (x: number, y: number) => number): Course {
  const eastward = ((to.longitude - from.longitude + 540) % 360) - 180;
  const latitude = (from.latitude + to.latitude) / 2;
  const [x, y] = [(from.longitude + eastward / 2 + 360) / GRID, latitude / GRID];
  const corners = [0, 1].flatMap((right) => [0, 1].map((up) => [Math.floor(x) + right, Math.floor(y) + up]));
  return {
    east: eastward * Math.cos((latitude * Math.PI) / 180),
    north: to.latitude - from.latitude,
    points: corners.map(([i, j]) => placeOf(i % (360 / GRID), j)),
    shares: corners.map(([i, j]) => (1 - Math.abs(x - i)) * (1 - Math.abs(y - j))),
  };
}

/** Infers unusual winds aloft from the flights themselves: where those going west lose time, those going east gain it. */
export class Winds {
  /** By route. Undefined if an airport's position is unknown. */
  private readonly courses: (Course | undefined)[];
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
    this.courses = Array.from(flights, (row) => {
      const [from, to] = [origin, dest].map(({ of }) => positions.get(airports[of[row]]));
      return from && to && courseOf(from, to, placeOf);
    });
    this.sums = new Float64Array(SUMS * places.size);
  }

  /** @param overruns By route, the minutes that flights took beyond their usual. */
  update(overruns: Means): void {
    const { courses, sums } = this;
    sums.fill(0);
    for (let route = 0; route < courses.length; route++) {
      const course = courses[route];
      if (!course || !overruns.weights[route]) continue;
      const { east, north, points, shares } = course;
      for (let corner = 0; corner < points.length; corner++) {
        const at = points[corner];
        const weight = shares[corner] * overruns.weights[route];
        const minutes = shares[corner] * overruns.sums[route];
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
    const course = route < 0 ? undefined : this.courses[route];
    if (!course) return NaN;
    const ee = this.sumOn(course, 0) + RIDGE;
    const en = this.sumOn(course, 1);
    const nn = this.sumOn(course, 2) + RIDGE;
    const em = this.sumOn(course, 3);
    const nm = this.sumOn(course, 4);
    return (course.east * (nn * em - en * nm) + course.north * (ee * nm - en * em)) / (ee * nn - en * en);
  }

  private sumOn({ points, shares }: Course, which: number): number {
    let sum = 0;
    for (let corner = 0; corner < points.length; corner++) sum += shares[corner] * this.sums[points[corner] + which];
    return sum;
  }
}

// The predictions file is put together four bytes at a time: a string for each line would cost more than the scoring.
import { appendFileSync } from 'node:fs';
import { isoDate } from '../../base/calendar';
import type { Outcome } from '../../flights/features/outcome';
import { field } from './sample';
import { NAME_COLUMNS, type Selection, factorOf } from './test-rows';

export const predictionsHeader = ({ column, scoreColumn }: Outcome): string =>
  `FlightDate,${NAME_COLUMNS.join(',')},${column},${scoreColumn}\n`;

const BUFFER_BYTES = 2 ** 18;
/** More than the date, the outcome and the longest that JavaScript prints a probability. */
const FIXED_BYTES = 48;
const [ZERO, NEWLINE, COMMA_ZERO_POINT] = [0x30, 0x0a, 0x2e302c00];

/** The text of 0000 to 9999. */
const DIGITS = Int32Array.from(
  { length: 10_000 },
  (_, n) => 0x30303030 | (n / 1000) | (((n / 100) % 10) << 8) | (((n / 10) % 10) << 16) | ((n % 10) << 24),
);

/** Texts as whole words. One is written with up to three bytes to spare, which the next overwrites. */
class Texts {
  readonly widest: number;
  private readonly lengths: Int32Array;
  private readonly starts: Int32Array;
  private readonly words: Int32Array;

  constructor(texts: string[]) {
    this.lengths = Int32Array.from(texts, (text) => Buffer.byteLength(text));
    this.widest = this.lengths.reduce((most, length) => Math.max(most, length), 0);
    this.starts = new Int32Array(texts.length + 1);
    this.lengths.forEach((length, at) => (this.starts[at + 1] = this.starts[at] + Math.ceil(length / 4)));
    this.words = new Int32Array(this.starts[texts.length]);
    const bytes = Buffer.from(this.words.buffer);
    texts.forEach((text, at) => bytes.write(text, 4 * this.starts[at]));
  }

  put(index: number, to: DataView, at: number): number {
    for (let word = this.starts[index], place = at; word < this.starts[index + 1]; word++, place += 4) {
      to.setInt32(place, this.words[word], true);
    }
    return at + this.lengths[index];
  }
}

/** Twelve decimals. Near 0 and 1 those would not give the log loss back, so there it prints all. */
function putOutcomeAndScore(late: number, score: number, to: DataView, at: number): number {
  to.setInt32(at, COMMA_ZERO_POINT | (ZERO + late), true);
  if (score < 1e-4 || score > 1 - 1e-4) return at + 2 + Buffer.from(to.buffer).write(String(score), at + 2);
  const whole = Math.floor(score * 1e12 + 0.5);
  const high = (whole / 1e8) | 0;
  const low = (whole - high * 1e8) | 0;
  to.setInt32(at + 4, DIGITS[high], true);
  to.setInt32(at + 8, DIGITS[(low / 10_000) | 0], true);
  to.setInt32(at + 12, DIGITS[low % 10_000], true);
  return at + 16;
}

/** Adds a line to the file for each of the rows. */
export function appendPredictions(path: string, rows: Selection, scores: Float64Array): void {
  const { block, positions, days, late, period } = rows;
  const dates = new Texts(
    Array.from({ length: period.to - period.from + 1 }, (_, at) => `${isoDate(period.from + at)},`),
  );
  const factors = NAME_COLUMNS.map((name) => factorOf(block, name));
  const codes = factors.map(({ values }) => values);
  // Place 0 is for a missing value, whose code is negative.
  const fields = factors.map(({ levels }) => new Texts(['', ...levels].map((level) => `${field(level)},`)));
  const bytes = new Uint8Array(fields.reduce((sum, { widest }) => sum + widest, BUFFER_BYTES + FIXED_BYTES));
  const view = new DataView(bytes.buffer);

  for (let at = 0; at < positions.length;) {
    let end = 0;
    for (; at < positions.length && end < BUFFER_BYTES; at++) {
      const row = positions[at];
      end = dates.put(days[row] - period.from, view, end);
      for (let column = 0; column < fields.length; column++) {
        end = fields[column].put(Math.max(0, codes[column][row] + 1), view, end);
      }
      end = putOutcomeAndScore(late[row], scores[row], view, end);
      bytes[end++] = NEWLINE;
    }
    appendFileSync(path, bytes.subarray(0, end));
  }
}

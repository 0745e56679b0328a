import { join } from 'node:path';
import { monthOf, type Day, type Month, type Period } from '../../../base/calendar';
import type { WriteOptions } from '../../../frames/arrow-writer';
import type { Frame } from '../../../frames/frame';
import { bitsOf } from '../../../frames/rows';
import { spanOf } from '../../../frames/validity';
import { MonthWriter } from './month-writer';

/** Unfinished blocks go to disk beyond this, so that a file of 300 months in any order needs no more than one of 8. */
const HELD_BYTES = 40 * 2 ** 20;

export interface WrittenPiece {
  month: Month;
  days: Period;
  rows: number;
}

const pieceName = (month: Month): string => `${month}.arrow`;

/** Deals records out to a frame file for each month. */
export class PieceWriter {
  private readonly months = new Map<Month, MonthWriter>();
  private readonly byDay = new Map<Day, MonthWriter>();

  constructor(
    private readonly folder: string,
    private readonly options: WriteOptions,
    private readonly onBlock: (month: Month, block: Frame) => void,
    private readonly heldBytes = HELD_BYTES,
  ) {}

  /** Factors must keep their codes from frame to frame. */
  add(frame: Frame, days: Int32Array): void {
    if (!frame.rows) return;
    const { low: first, high: last } = spanOf(days);
    const columns = Object.values(frame.columns).map(bitsOf);
    const writer = this.writerFor(first, frame);
    if (writer === this.writerFor(last, frame)) writer.add(columns, frame.rows);
    else {
      const rows = new Map<MonthWriter, number[]>();
      for (let row = 0; row < frame.rows; row++) {
        const month = this.writerFor(days[row], frame);
        if (!rows.get(month)?.push(row)) rows.set(month, [row]);
      }
      for (const [month, positions] of rows) month.add(columns, positions);
    }
    const all = [...this.months.values()];
    if (all.reduce((sum, month) => sum + month.bytesHeld, 0) > this.heldBytes) all.forEach((month) => month.spill());
  }

  /** In order of month. */
  close(): WrittenPiece[] {
    return [...this.months.keys()].sort().map((month) => {
      const writer = this.months.get(month)!;
      writer.close();
      return { month, days: writer.days, rows: writer.rows };
    });
  }

  private writerFor(day: Day, { columns }: Frame): MonthWriter {
    let writer = this.byDay.get(day);
    if (writer) return writer;
    const month = monthOf(day);
    const path = join(this.folder, pieceName(month));
    writer =
      this.months.get(month) ?? new MonthWriter(path, columns, this.options, (block) => this.onBlock(month, block));
    writer.days.from = Math.min(writer.days.from, day);
    writer.days.to = Math.max(writer.days.to, day);
    this.months.set(month, writer);
    this.byDay.set(day, writer);
    return writer;
  }
}

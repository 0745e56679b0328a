import type { DateOrder } from '../cells/dates';
import type { Zone } from '../cells/zones';

/** What the user's options say about the reading of one file. */
export interface ReadSettings {
  dateOrder?: DateOrder;
  /** The clock of the times that don't say their own, if it isn't the layout's. */
  zone?: Zone;
  /** The times are in `zone`, whatever offset is written after them. */
  ignoreOffsets?: boolean;
  maxRejected: number;
  /** The only stations whose reports are wanted. */
  only?: string[];
  /** More columns of a flights file to keep. */
  carried?: string[];
}

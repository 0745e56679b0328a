import type { DateOrder } from './cells/dates';

/** What the user's options say about the reading of one file. */
export interface ReadSettings {
  dateOrder?: DateOrder;
  maxRejected: number;
  /** The only stations whose reports are wanted. */
  only?: string[];
  /** More columns of a flights file to keep. */
  carried?: string[];
}

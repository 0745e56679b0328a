// The model file's types reach this file, so it imports nothing.

/** The usual week as a model file holds it. */
export interface StoredWeek {
  format: 1;
  /** The share of the version's flights that had its outcome. */
  rate: number;
  /** A UsualWeek, as JSON, gzipped, in base 64. */
  packed: string;
  /** Its flights' features as float32 columns, gzipped, in base 64. They only save time: a reader can compute them. */
  features?: { madeBy: string; packed: string };
}

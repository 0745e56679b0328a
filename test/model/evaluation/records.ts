/** Flights as a batch holds them, in the order given, with the outcome as the first tag. */
export function recordsOf(rows: { score: number; late: number }[]) {
  const records = new Float64Array(2 * rows.length);
  const words = new Int32Array(records.buffer);
  rows.forEach(({ score, late }, at) => {
    records[2 * at] = score;
    words[4 * at + 2] = late;
  });
  return records;
}

export const SCORE = 'ArrDel15_Pred';

/** For a scores file in which no cell holds a comma. */
export function parseScores(text: string) {
  const [columns, ...lines] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const rows = lines.map((cells) => Object.fromEntries(columns.map((name, at) => [name, cells[at]])));
  return { columns, rows, scores: rows.map((row) => (row[SCORE] ? Number(row[SCORE]) : null)) };
}

export function expectScores(scores: (number | null)[], expected: (number | null)[], tolerance: number) {
  expect(scores).toHaveLength(expected.length);
  const wrong = expected.flatMap((wanted, row) => {
    const score = scores[row];
    const agrees = wanted === null || score === null ? wanted === score : Math.abs(score - wanted) <= tolerance;
    return agrees ? [] : { row, score, wanted };
  });
  expect(wrong.slice(0, 5)).toEqual([]);
}

/** The same columns in the same order, the same text in every other cell, and the same scores. */
export function expectSameScoresFile(text: string, expectedText: string) {
  const [actual, expected] = [text, expectedText].map(parseScores);
  expect(actual.columns).toEqual(expected.columns);
  expectScores(actual.scores, expected.scores, 1e-9);
  actual.rows.forEach((row, at) => expect({ ...row, [SCORE]: '' }).toEqual({ ...expected.rows[at], [SCORE]: '' }));
}

/** Minutes since 1970 in UTC: from the first up to, but not including, the second. */
export type Span = [from: number, to: number];

export const DAY_MINUTES = 1440;

/** The same time as the fewest spans, in order. */
export function united(spans: readonly Span[]): Span[] {
  const all: Span[] = [];
  for (const [from, to] of spans.filter(([from, to]) => from < to).sort((a, b) => a[0] - b[0])) {
    const last = all.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else all.push([from, to]);
  }
  return all;
}

/** The time in `wanted` that is not in `held`. */
export function without(wanted: readonly Span[], held: readonly Span[]): Span[] {
  const cut = (spans: Span[], [start, end]: Span): Span[] =>
    spans.flatMap(([from, to]): Span[] => [
      [from, Math.min(to, start)],
      [Math.max(from, end), to],
    ]);
  return held.reduce((left, span) => united(cut(left, span)), united(wanted));
}

export const lengthOf = (spans: readonly Span[]): number => spans.reduce((sum, [from, to]) => sum + to - from, 0);

/** Columns of one topic move together, so only the sum of their effects means much. The first match counts. */
const READINGS = [
  /^(RelativeHumidity|DryBulb|DewPoint)/,
  /^(Wind|Gust)/,
  /^(Visibility|Ceiling)/,
  /^Rain/,
  /^Thunder/,
  /^Snow/,
];
const OTHERS = [
  /^CRS(Dep|Arr)Time$/,
  /^(Distance|PlannedMinutes)$/,
  /^(Route)?Padding$/,
  /^Origin(Departures|(Day)?Arrivals)$/,
  /^Dest(Day)?Arrivals$/,
  /^(Before|After)?Holiday$/,
  /^(Planned(Turn|Slack|Legs)|InboundTurn|Turnaround|LegsBefore)$/,
  /^(Inbound|Fleet|Aircraft|Projected|LegsToGo)/,
  /^Flight(Late|DepartureDelay|TimeLost)/,
  /^(Carrier)?Origin(Late|TimeLost|Delay|Bound)/,
  /^(Carrier)?Dest(Late|TimeLost|Bound)/,
  /^Carrier(Late|TimeLost)/,
];

/** The same text for the columns that make one reason. */
export function topicOf(column: string): string {
  const [end] = /(Origin|Dest)$/.exec(column) ?? [''];
  const topic = (end ? READINGS : OTHERS).find((pattern) => pattern.test(column));
  return topic ? `${topic.source} ${end}` : column;
}

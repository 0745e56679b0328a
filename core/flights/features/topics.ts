const READINGS: Record<string, RegExp> = {
  wind: /^(Wind|Gust)/,
  visibility: /^(Visibility|Ceiling)/,
  rain: /^Rain/,
  thunder: /^Thunder/,
  snow: /^Snow/,
};
/** Model files name these, so a name keeps its meaning. The first match counts. */
const OTHERS: Record<string, RegExp> = {
  airline: /^Carrier(Record)?$/,
  origin: /^Origin(AirportID|\w+Record)$/,
  destination: /^Dest(AirportID|\w+Record)$/,
  record: /^(Flight|Route)Record$|^Flight(Late|DepartureDelay|TimeLost|Hold$|OwnRisk$|RecentDelay$)/,
  time: /^CRS(Dep|Arr)Time$/,
  length: /^(Distance|PlannedMinutes)$/,
  padding: /^(Route)?Padding$/,
  'origin traffic': /^Origin(Departures|(Day)?Arrivals)$/,
  'destination traffic': /^Dest(Day)?Arrivals$/,
  holiday: /^(Before|After)?(Us)?Holiday$/,
  turn: /^(Planned(Turn|Slack|Legs)|InboundTurn|Turnaround|LegsBefore)$/,
  aircraft: /^(Inbound|Fleet|Aircraft|Projected|LegsToGo)/,
  'origin delays': /^(Carrier)?Origin(Late|TimeLost|Delay|Bound|Hold$|Overrun$)/,
  'destination delays': /^(Carrier)?Dest(Late|TimeLost|Bound)/,
  'route delays': /^Route(Overrun|Shortfall|Headwind)$/,
  'airline delays': /^Carrier(Late|TimeLost)/,
};
/** These stand in for the season or for one date, and tell a traveller nothing. */
const NO_REASON = /^(RelativeHumidity|DryBulbCelsius|DewPointCelsius|Altimeter)(Origin|Dest)$|^(Year|DayofMonth)$/;

/** Columns of one topic move together, so only the sum of their effects means much. Undefined if it is no reason. */
export function topicOf(column: string): string | undefined {
  if (NO_REASON.test(column)) return undefined;
  const [end] = /(Origin|Dest)$/.exec(column) ?? [];
  const [topic] = Object.entries(end ? READINGS : OTHERS).find(([, pattern]) => pattern.test(column)) ?? [];
  return topic === undefined ? column : end ? `${topic} at ${end}` : topic;
}

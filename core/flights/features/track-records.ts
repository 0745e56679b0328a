/** Which flights are alike: those that share some text columns and, if given, an hour and a weekday. */
export interface Likeness {
  by: string[];
  clock?: 'CRSDepTime' | 'CRSArrTime';
  weekly?: true;
}

interface TrackRecord extends Likeness {
  /** So many ordinary flights are added to each group, so that a small one has a record near 0. */
  prior: number;
  /** What a flight counts for in the hours next to its own. A new timetable moves many flights by a few minutes. */
  spread?: number;
}

export const SAME_FLIGHT: Likeness = { by: ['OriginAirportID', 'DestAirportID', 'Carrier'], clock: 'CRSDepTime' };

/** Columns that the fit learns from the training days and the model keeps. The joined table doesn't have them. */
export const TRACK_RECORDS: Record<string, TrackRecord> = {
  FlightRecord: { ...SAME_FLIGHT, prior: 15, spread: 0.3 },
  RouteRecord: { by: ['OriginAirportID', 'DestAirportID'], prior: 25 },
  OriginHourRecord: { by: ['OriginAirportID'], clock: 'CRSDepTime', prior: 50 },
  DestHourRecord: { by: ['DestAirportID'], clock: 'CRSArrTime', prior: 50 },
  OriginWeekdayRecord: { by: ['OriginAirportID'], clock: 'CRSDepTime', weekly: true, prior: 50 },
  DestWeekdayRecord: { by: ['DestAirportID'], clock: 'CRSArrTime', weekly: true, prior: 50 },
  CarrierRecord: { by: ['Carrier'], clock: 'CRSDepTime', prior: 50 },
};

export const isTrackRecord = (column: string): boolean => Object.hasOwn(TRACK_RECORDS, column);

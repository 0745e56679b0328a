import { isTrackRecord } from './track-records';

const WORSE_WHEN_HIGH = /^(WindSpeed|Gust|Rain|Thunder|Snow)(3h)?(Origin|Dest)$/;
const WORSE_WHEN_LOW = /^(Visibility|Ceiling)(3h)?(Origin|Dest)$/;

/** 1 if more of a reading is worse weather, -1 if less is, and 0 for any other column. */
export const hazardOf = (column: string): number =>
  Number(WORSE_WHEN_HIGH.test(column)) - Number(WORSE_WHEN_LOW.test(column));

/** The way in which a rise in a column may move the risk, or 0 if the data alone decides. */
export const directionOf = (column: string): number => (isTrackRecord(column) ? 1 : hazardOf(column));

import { ghcnh } from './ghcnh';
import { iem } from './iem';
import { isd } from './isd';
import { isdLite } from './isd-lite';
import { lcd } from './lcd';
import { qclcd } from './qclcd';

/** The first that fits a header is taken. */
export const WEATHER_LAYOUTS = [qclcd, lcd, isd, isdLite, iem, ghcnh];

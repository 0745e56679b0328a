import { azure } from './azure';
import { ghcnh } from './ghcnh';
import { iem } from './iem';
import { isd } from './isd';
import { isdLite } from './isd-lite';
import { lcd } from './lcd';
import { nycflightsWeather } from './nycflights';
import { qclcd } from './qclcd';

/** The first that fits a header is taken. */
export const WEATHER_LAYOUTS = [azure, qclcd, lcd, isd, isdLite, iem, nycflightsWeather, ghcnh];

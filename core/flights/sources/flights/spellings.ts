import { FLIGHT_RECORD, type FlightField } from '../records/records';
import { plainName } from '../table/header';
import { FLIGHT_LAYOUTS } from './layouts';

/** The roles whose every spelling means the same, so that one name serves files of any layout. */
const ALIKE = [
  'FlightNumber',
  'TailNumber',
  'DepTime',
  'ArrTime',
  'DepDelay',
  'ArrDelay',
  'ArrDel15',
  'Cancelled',
  'Diverted',
  'CRSElapsedTime',
  'Distance',
] as const;

const FIELDS = new Map<string, FlightField>([
  ...FLIGHT_LAYOUTS.flatMap(({ columns }) => [
    ...(columns.Date ?? []).map((name) => [plainName(name), 'Day'] as const),
    ...ALIKE.flatMap((role) => (columns[role] ?? []).map((name) => [plainName(name), role] as const)),
  ]),
  ...(Object.keys(FLIGHT_RECORD) as FlightField[]).map((field) => [plainName(field), field] as const),
]);

/** The field of a flight's record that a column's name stands for, by our own name or a layout's. */
export function recordFieldOf(name: string): FlightField | undefined {
  const plain = plainName(name);
  // The number under which another carrier sells the flight is read only for want of the operator's.
  return plain.startsWith('mkt') ? undefined : FIELDS.get(plain);
}

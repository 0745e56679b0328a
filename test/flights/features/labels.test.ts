import { airlineName } from '../../../core/flights/airports/airlines';
import { JOINED_COLUMNS } from '../../../core/flights/features/columns';
import { describeValue, labelOf } from '../../../core/flights/features/labels';

const flight = { carrier: 'AA', from: 'DFW', to: 'ORD' };

test('every joined column has a unit, and a label of its own', () => {
  const columns = [...new Set(Object.values(JOINED_COLUMNS).flatMap((its) => Object.keys(its)))];
  expect(columns.filter((column) => !labelOf(column).unit)).toEqual([]);
  const texts = columns.map((column) => labelOf(column, flight).text);
  expect(new Set(texts).size).toBe(columns.length);
  expect(texts.filter((text) => /[{}]|[a-z][A-Z]/.test(text))).toEqual([]);
});

test.each([
  ['Thunder3hOrigin', 1, 'Thunder at Dallas in the last three hours'],
  ['SnowDest', 0, 'No snow at Chicago in the last hour'],
  ['WindSpeedDest', 25.3, 'Wind at Chicago: 25 mph'],
  ['VisibilityOrigin', 1, 'Visibility at Dallas: 1 mile'],
  ['DryBulbCelsiusDest', -0.2, 'Temperature at Chicago: 0 °C'],
  ['DewPointCelsiusDest', NaN, 'Dew point at Chicago: not known'],
  ['RainOrigin', Math.fround(0.03), 'Rain at Dallas in the last hour: 0.03 inches'],
  ['CarrierLateDepartures', 0.384, 'Late departures of American Airlines in the last three hours: 38%'],
  ['CRSArrTime', 905, 'Time of arrival: 09:05'],
  ['Distance', 2475, 'Distance: 2,475 miles'],
  ['DayOfWeek', '5', 'Day of the week: Friday'],
  ['OriginAirportID', '11298', 'Departure airport: Dallas (DFW)'],
  ['constructor', 0.12345, 'constructor: 0.123'],
])('%s of %s is said as "%s"', (column, value, text) => {
  expect(describeValue(column, value, flight)).toBe(text);
});

test('what has no name keeps its code, and a code that changed hands is named by the year', () => {
  expect(labelOf('FleetDelay', { carrier: '$&', from: 'Q0Q' }).text).toBe('delay of aircraft of $& due at Q0Q');
  expect(labelOf('WindSpeedDest').text).toBe('wind at the destination');
  expect([airlineName('OH', 2006), airlineName('OH')]).toEqual(['Comair', 'PSA Airlines']);
});

import { isoDate } from '../../../core/base/calendar';
import { parseClockOfDay } from '../../../core/flights/sources/cells/clock';
import { parseMoment } from '../../../core/flights/sources/cells/dates';
import { parseNumber } from '../../../core/flights/sources/cells/numbers';
import { parseStation } from '../../../core/flights/sources/cells/stations';
import { cellOf } from '../../../core/flights/sources/text/fields';

test.each([
  ['-5.00', false, -5],
  ['−5', false, -5],
  ['(5)', false, -5],
  ['1.5e+2', false, 150],
  ['2,475', false, 2475],
  ['2,475', true, 2.475],
  ['2.475', true, 2475],
  ['16.093', false, 16.093],
  ['1.015,9', false, 1015.9],
  ['1,015.9', true, 1015.9],
  ['1 015,9', true, 1015.9],
  ['29,92', false, 29.92],
  ['', false, NaN],
  ['NA', false, NaN],
  ['9E', false, undefined],
  ['0x1F', false, undefined],
  ['Infinity', false, undefined],
  ['1,2,3', false, undefined],
])('the number %j, with decimal commas %s, is %s', (text, decimalComma, value) => {
  expect(parseNumber(text, decimalComma)).toBe(value);
});

test.each([
  ['0905', 545],
  ['5', 5],
  ['952.0', 592],
  ['9:05', 545],
  ['12:05:00 AM', 5],
  ['12:05 pm', 725],
  ['2400', 1440],
  ['', NaN],
  ['2401', undefined],
  ['0960', undefined],
  ['9.5', undefined],
  ['-5', undefined],
])('the time %j is minute %s', (text, minutes) => {
  expect(parseClockOfDay(text, false)).toBe(minutes);
});

test('a point in a time is for thousands where the file has decimal commas', () => {
  expect([parseClockOfDay('1.000', true), parseClockOfDay('1.000', false)]).toEqual([600, 1]);
});

test.each([
  '2024-03-04',
  '2024/3/4',
  '20240304',
  '20240304.0',
  '4-Mar-24',
  '04MAR2024',
  'March 4th, 2024',
  'Mon, 4 Mar 2024',
  '2024-Mar-04',
  '45355',
  '2024-03-04T00:00:00.000Z',
])('%j is 4 March 2024 in either order', (text) => {
  const { mdy, dmy, minutes } = parseMoment(text)!;
  expect([isoDate(mdy!), isoDate(dmy!), minutes]).toEqual(['2024-03-04', '2024-03-04', 0]);
});

test.each([
  ['2024-03-04 13:05', 785, undefined],
  ['3/4/2024 1:05:00 PM', 785, undefined],
  ['45355.545139', 785, undefined],
  ['202403041305', 785, undefined],
  ['2024-03-04T13:05:00-05:00', 785, -300],
  ['2024-03-04 13:00:30+00', 781, 0],
])('%j is at minute %s, with offset %s', (text, minutes, offset) => {
  const moment = parseMoment(text)!;
  expect([isoDate(moment.mdy!), moment.minutes, moment.offset]).toEqual(['2024-03-04', minutes, offset]);
});

test.each([
  '2023-02-29',
  '2023-02-29T10:00:00',
  '2024-13-01',
  '13/13/2024',
  '0024-01-01',
  '2024-03-04 25:00',
  'Marble 4 2024',
  '2024',
  '',
])('%j is no date', (text) => {
  expect(parseMoment(text)).toBeUndefined();
});

test.each([
  ['3017', '03017'],
  ['3017.0', '03017'],
  ['72565003017', '03017'],
  ['725650-03017', '03017'],
  ['A0001903017', '03017'],
  ['USW00003017', '03017'],
  ['RQW00011641', '11641'],
  ['1001099999', '01001099999'],
  ['USI0000KXYZ', 'USI0000KXYZ'],
  ['kden', 'DEN'],
  ['KOA', 'KOA'],
  ['PHNL', 'PHNL'],
  ['1E5', '1E5'],
  ['7.2565E+10', undefined],
  ['', undefined],
])('the station %j is %j', (text, id) => {
  expect(parseStation(text)).toBe(id);
});

test.each([
  [' "a ""b""" ', 'a "b"'],
  ['="0900"', '0900'],
  ["'0900", '0900'],
  ['\u00a0ＡＡ\0', 'AA'],
  ["O'Hare", "O'Hare"],
])('the field %j holds %j', (field, cell) => {
  expect(cellOf(field)).toBe(cell);
});

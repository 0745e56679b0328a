import { messageOf } from '../../../core/base/errors';
import { frameOf } from '../../../core/frames/rows';
import { HOLDS, truthOf } from '../../../core/model/formula/condition';
import { parseWhere } from '../../../core/model/formula/where';

const flights = frameOf({ Carrier: 'factor', Month: 'factor', OriginAirportID: 'factor', Distance: 'number' }, [
  { Carrier: 'DL', Month: 1, OriginAirportID: 12478, Distance: 400 },
  { Carrier: 'DL', Month: 2, OriginAirportID: 10397, Distance: 900 },
  { Carrier: 'AA', Month: 3, OriginAirportID: 12478, Distance: null },
  { Carrier: 'a|(b&', Month: 12, OriginAirportID: 10397, Distance: 2000 },
  { Carrier: null, Month: 12, OriginAirportID: 10397, Distance: 100 },
]);
const parse = (text: string) => parseWhere(text, { recipe: 'forecast', columns: 'Gate' });

test.each([
  ['Carrier == "DL" & Distance > 500', [1]],
  ["Carrier != 'DL'", [2, 3]],
  ['Carrier == "AA" | Carrier == "DL" & Distance < 500', [0, 2]],
  ['(Carrier == "AA" || Carrier == "DL") && Distance < 500', [0]],
  ['!Distance > 500', [0, 4]],
  ['!(Distance > 500 & Month == 1)', [0, 1, 2, 3, 4]],
  ['Distance > 500 | Month == 3', [1, 2, 3]],
  ['(Distance + 200) / 2 >= log(Month) + 300', [0, 1, 3]],
  ['Carrier %in% c("AA", "a|(b&")', [2, 3]],
  ['!Month %in% c(1, 12)', [1, 2]],
  ['Month == "2"', [1]],
  ['OriginAirportID == 12478', [0, 2]],
  ['is.na(Distance) | is.na(Carrier)', [2, 4]],
])('%s', async (text, rows) => {
  const truth = truthOf(await parse(text), flights);
  expect([...truth.keys()].filter((row) => truth[row] === HOLDS)).toEqual(rows);
});

test.each([
  ['Carrier == DL', 'Put text in quotes'],
  ['Carrier = "DL"', 'Write =='],
  ['Carrier > "DL"', 'compared only with'],
  ['Carrier == "DL', 'A value should come here'],
  ['Carier == "DL"', 'Did you mean Carrier?'],
  ['Origin == "JFK"', 'Did you mean OriginAirportID?'],
  ['Distance == "far"', 'Distance is a number'],
  ['500 < Distance < 900', /chain|not arithmetic/],
  ['Distance + 1', 'compares no column'],
  ['Distance > 500 &', 'A value is missing'],
  ['(Distance > 500', 'closing parenthesis'],
  ['Distance > 500)', 'follows a whole condition'],
  ['ArrDel15 == 1', 'is the outcome'],
  ['DepDelay < 5', "only after the flight's cutoff"],
  ['Cancelled == 0', "only after the flight's cutoff"],
  ['Gate == "A1"', 'name it in the option known'],
])('%s is refused', async (text, expected) => {
  const message = await parse(text).then(() => 'none', messageOf);
  expect(message).toMatch(/^The option where has a mistake/);
  expect(message).toMatch(expected);
});

import type { RunContext } from '../../../core/pipeline/contract/outputs';
import { contextFor } from '../../support/steps';
import { fitRows, flights } from './flights';

const rows = flights(21, 5000, { missing: 0.05 });
let context: RunContext;
beforeAll(async () => (context = await contextFor({})));

// The rank, the deviance and the last coefficient's z, from R's glm() on the same training rows.
test.each([
  ['Carrier * OriginAirportID * CRSDepTime', 30, 4415.767977, 1.38195],
  ['Carrier:OriginAirportID + DayOfWeek', 21, 4490.036473, -2.35088],
  ['Carrier:WindSpeedOrigin + Carrier:DestAirportID', 16, 4312.242262, 1.50706],
  ['(Month + DayOfWeek + Carrier + RainOrigin)^2 - Month:Carrier', 37, 4557.352585, 2.50191],
  ['Carrier / AltimeterOrigin', 6, 4590.280022, -1.3153],
  ['I(RainOrigin > 0):WindSpeedOrigin', 3, 4437.385042, 7.05575],
  ['Carrier:bs(AltimeterOrigin, df = 3, degree = 1)', 10, 4593.069836, 0.103013],
  ['factor(floor(CRSDepTime / 6)) * log1p(RainOrigin)', 8, 4650.36465, -1.10618],
  ['CRSDepTime:WindSpeedOrigin + Carrier:CRSDepTime', 4, 4264.472063, 5.6765],
  ['DayofMonth * Month + DayOfWeek:VisibilityOrigin', 23, 4714.016373, -0.32709],
])('%s is coded as R codes it', async (terms, rank, deviance, z) => {
  const { fit, coefficients } = (await fitRows(context, rows, terms)).model;
  expect(fit.rank).toBe(rank);
  expect(fit.deviance).toBeCloseTo(deviance, 4);
  // A spline's coefficients are slopes, where those of bs() are heights.
  if (!terms.includes('bs(')) expect(coefficients.findLast(({ dropped }) => !dropped)?.z).toBeCloseTo(z, 4);
});

import { join } from 'node:path';
import { scratch } from '../../support/folders';
import { joinAll } from './support';

test('US holidays are only those of flights to or from an American airport', async () => {
  const routes = ['JFK,ORD', 'GRU,MIA', 'SJU,MAD', 'GRU,GIG', 'YVR,PEK'];
  const lines = routes.map((route, at) => `2024-07-04,AA,${route},0800,140${at},0`);
  const folder = scratch({
    'flights.csv': ['FL_DATE,OP_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY', ...lines].join('\n'),
    'weather.csv': 'station,valid,tmpf\nJFK,2024-07-04 06:51,70\n',
  });
  const run = await joinAll({
    flights: join(folder, 'flights.csv'),
    weather: join(folder, 'weather.csv'),
    recipe: 'forecast',
    exchange: 'csv',
  });
  expect(run.rows().map((row) => `${row.UsHoliday}${row.Holiday}`)).toEqual(['11', '11', '11', '01', '01']);
});

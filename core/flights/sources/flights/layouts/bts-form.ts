import { airOnTime } from './air-on-time';
import type { FlightLayout } from './layout';

/** Today's download form. Where it has both, the carrier is the one that operates the flight, not the one that sells it. */
export const btsForm: FlightLayout = {
  kind: 'flights',
  name: 'BTS form',
  columns: {
    ...airOnTime.columns,
    Date: ['FL_DATE', 'DATE'],
    Carrier: ['OP_UNIQUE_CARRIER', 'OP_CARRIER', 'MKT_UNIQUE_CARRIER', 'MKT_CARRIER'],
    FlightNumber: ['OP_CARRIER_FL_NUM', 'MKT_CARRIER_FL_NUM'],
  },
};

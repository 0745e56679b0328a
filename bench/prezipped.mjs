// BTS's prezipped layout for the simulator: 110 columns, with quoted commas in the cities' names.
import { isoDate, partsOf } from '../dist/core/base/calendar.js';
import { cellsOf } from '../dist/core/flights/simulation/airontime.js';

const words = (text) => text.trim().split(/\s+/);
const place = (end) =>
  words('AirportID AirportSeqID CityMarketID - CityName State StateFips StateName Wac').map(
    (name) => end + name.replace('-', ''),
  );
const diversion = (n) =>
  words('Airport AirportID AirportSeqID WheelsOn TotalGTime LongestGTime WheelsOff TailNum').map(
    (name) => `Div${n}${name}`,
  );

const COLUMNS = [
  ...words(`Year Quarter Month DayofMonth DayOfWeek FlightDate Reporting_Airline DOT_ID_Reporting_Airline
    IATA_CODE_Reporting_Airline Tail_Number Flight_Number_Reporting_Airline`),
  ...place('Origin'),
  ...place('Dest'),
  ...words(`CRSDepTime DepTime DepDelay DepDelayMinutes DepDel15 DepartureDelayGroups DepTimeBlk TaxiOut WheelsOff
    WheelsOn TaxiIn CRSArrTime ArrTime ArrDelay ArrDelayMinutes ArrDel15 ArrivalDelayGroups ArrTimeBlk Cancelled
    CancellationCode Diverted CRSElapsedTime ActualElapsedTime AirTime Flights Distance DistanceGroup CarrierDelay
    WeatherDelay NASDelay SecurityDelay LateAircraftDelay FirstDepTime TotalAddGTime LongestAddGTime
    DivAirportLandings DivReachedDest DivActualElapsedTime DivArrDelay DivDistance`),
  ...[1, 2, 3, 4, 5].flatMap(diversion),
];
const NOT_DIVERTED = `"",,,0,,,,,${'"",,,"",,,"","",'.repeat(5)}`;

const placeCells = ({ id, code }) => `${id},${id}02,${id},"${code}","City of ${code}, ZZ","ZZ","99","Simulation",99`;
const hourBlock = (cells) => `"${cells.slice(1, 3)}00-${cells.slice(1, 3)}59"`;

export const PREZIPPED = {
  fileName: (year, month) => `On_Time_Reporting_Carrier_On_Time_Performance_1987_present_${year}_${month}.csv`,
  header: `${COLUMNS.map((name) => `"${name}",`).join('')}\n`,
  linesOf(day) {
    const { year, month, date, weekday } = partsOf(day);
    const dates = [year, Math.ceil(month / 3), month, date, weekday, isoDate(day)].join();
    return (flight) => {
      const { carrier, tail, number, origin, dest } = flight;
      const { departure, taxiing, arrival, rest } = cellsOf(flight);
      const who = `"${carrier}",20000,"${carrier}","${tail}","${number}",${placeCells(origin)},${placeCells(dest)}`;
      return `${dates},${who},${departure},${hourBlock(departure)},${taxiing},${arrival},${hourBlock(arrival)},${rest},${NOT_DIVERTED}\n`;
    };
  },
};

import { someOf } from '../../base/wording';
import { WEATHER_COLUMNS } from '../../flights/features/columns';
import { columnsIn } from '../scoring/operations';
import { briefLabel, type FormulaTerm } from './terms';

const readsWeather = ({ variables }: FormulaTerm): boolean =>
  variables.some(({ of }) => columnsIn(of).some((name) => WEATHER_COLUMNS.includes(name)));

const labelsOf = (terms: FormulaTerm[]): string[] => terms.map(({ label }) => briefLabel(label));

/** About the terms that no training row has a value for. A list of dozens would hide that all the weather is among them. */
export function droppedWarnings(formula: readonly FormulaTerm[], kept: readonly FormulaTerm[]): string[] {
  const dropped = formula.filter((term) => !kept.includes(term));
  const weather = kept.some(readsWeather) ? [] : dropped.filter(readsWeather);
  const others = dropped.filter((term) => !weather.includes(term));
  return [
    others.length && `Dropped from the model, as no training row has a value: ${labelsOf(others).join(', ')}.`,
    weather.length &&
      'This model uses no weather, as no training flight has the readings that it needs. Give reports of the ' +
        `flights' days and airports with --weather. Dropped: ${someOf(labelsOf(weather), 3)}.`,
  ].filter((warning) => typeof warning === 'string');
}

import { AIRPORT_COLUMNS, levelsSeen } from './effects';
import type { Addend, Feature, FittedModel } from './model-file';

/** The other name of each airport that the model knows by its id or by its code, with the name that it knows. */
export function airportAliasesOf(model: Pick<FittedModel, 'terms' | 'records' | 'airports'>): Map<string, string> {
  const known = levelsSeen(model, AIRPORT_COLUMNS);
  const aliases = new Map<string, string>();
  for (const { code, id } of model.airports ?? []) {
    if (known.has(id) && !known.has(code)) aliases.set(code, id);
    if (known.has(code) && !known.has(id)) aliases.set(id, code);
  }
  return aliases;
}

/** The model with each airport's effects repeated under its other name, so that any scorer takes either. */
export function withBothNames<Model extends FittedModel>(model: Model): Model {
  const aliases = [...airportAliasesOf(model)];
  if (!aliases.length) return model;
  const others = new Map<string | null, string[]>();
  for (const [alias, known] of aliases) others.set(known, [...(others.get(known) ?? []), alias]);

  function widened(addend: Addend): Addend {
    const effects = [...addend.effects];
    addend.by.forEach(({ of }, at) => {
      if (of.op !== 'column' || !AIRPORT_COLUMNS.includes(of.name)) return;
      for (const { levels, effect } of [...effects]) {
        for (const alias of others.get(levels[at]) ?? []) {
          effects.push({ levels: levels.map((level, place) => (place === at ? alias : level)), effect });
        }
      }
    });
    return { ...addend, effects };
  }

  function widenedFeature(feature: Feature): Feature {
    const { column, levels = [], values = [] } = feature;
    if (!AIRPORT_COLUMNS.includes(column)) return feature;
    const more = levels.flatMap((level, at) =>
      (others.get(level) ?? []).map((alias) => ({ alias, value: values[at] })),
    );
    return {
      column,
      levels: [...levels, ...more.map((it) => it.alias)],
      values: [...values, ...more.map((it) => it.value)],
    };
  }

  const { terms, forest, records } = model;
  return {
    ...model,
    terms: terms.map((term) => ({ ...term, addends: term.addends.map(widened) })),
    forest: forest && { ...forest, features: forest.features.map(widenedFeature) },
    records: records?.map((table) => ({ ...table, aliases: new Map(aliases) })),
  };
}

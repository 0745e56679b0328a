import { type CrosswindOptions, defineStep, type Outputs, simpleStep, type StepContext } from 'crosswind';

export const count = defineStep({
  name: 'count',
  plan: ({ options }: StepContext<{ words: string[] }>) =>
    options.words.map((word) => ({ label: word, key: word, task: word })),
  build: (_context, word) => word.length,
  finish(_context, parts) {
    const letters = parts.reduce((sum, { result }) => sum + result.made, 0);
    return { output: letters, summary: { letters } };
  },
});

export const report = defineStep({
  name: 'report',
  needs: [count],
  async run({ count }, { exec, log, options }) {
    log.info('reporting');
    return (await exec(['echo', count.toFixed(), String(options.unit)])).trim();
  },
});

export const shout = defineStep({ name: 'shout', run: ({ again }: { again: string }) => again.toUpperCase() });

export const day = defineStep({ name: 'day', run: (_needs, { date }) => Number(date!.label.slice(-2)) });

export const isOdd = defineStep({ name: 'isOdd', needs: [day], run: ({ day }) => day % 2 === 1 });

export const double = defineStep({ name: 'double', needs: [day], run: ({ day }) => 2 * day });

export const scaled = defineStep({
  name: 'scaled',
  needs: [day],
  run: ({ day }, { matrix }) => day * Number(matrix!.by),
});

type ByDate = Record<string, number>;
const sum = (values: ByDate) => Object.values(values).reduce((a, b) => a + b, 0);

export const rolling = defineStep({ name: 'rolling', run: ({ day }: { day: ByDate }) => sum(day) });

export const running = defineStep({
  name: 'running',
  run: ({ day, running }: { day: number; running: ByDate }) => day + sum(running),
});

export const total = defineStep({ name: 'total', run: ({ rolling }: { rolling: ByDate }) => sum(rolling) });

/** Never run: the plugin takes what temporal.yaml says of a graph file. */
export const options: CrosswindOptions = {
  pipelines: { orders: { graph: 'orders.yaml', timeZone: 'America/Santiago', params: { region: 'eu' } } },
};

export const ship = simpleStep('ship', ({ persistModel }: Pick<Outputs, 'persistModel'>) => persistModel.model.version);

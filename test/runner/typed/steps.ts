import { defineStep, type Outputs, simpleStep, type StepContext } from 'crosswind';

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

export const ship = simpleStep('ship', ({ persistModel }: Pick<Outputs, 'persistModel'>) => persistModel.model.version);

import { stripVTControlCharacters } from 'node:util';
import { builtFile } from '../../core/base/paths';
import { startProgram } from '../support/cli';

test('a terminal shows each step as it is, whatever became of those above it', async () => {
  const steps = [
    { step: 'broke', state: 'failed', finishedAt: '2024-01-01' },
    { step: 'after', state: 'skipped' },
    { step: 'later', state: 'pending' },
    { step: 'aside', state: 'done', parts: 3 },
  ];
  // The display takes the pipe for a terminal.
  const script = `process.stderr.hasColors = () => false; const view = require(process.argv[1]).liveView(); view.show(${JSON.stringify({ steps })}); view.close();`;
  const { stderr } = await startProgram(process.execPath, ['-e', script, builtFile('scripts/running/live-view.js')], {
    env: { LISTR_FORCE_UNICODE: '1' },
  }).ended;
  const lines = stripVTControlCharacters(stderr).trim().split('\n').slice(-4);
  expect(lines.map((line) => line.trim())).toEqual([
    '✖ broke  failed',
    '↓ after  skipped',
    '↓ later',
    '✔ aside  3 parts',
  ]);
});

import { RunRecords } from '../../../core/engine/runs/records';
import { RESULT_LOST_CODE } from '../../../core/engine/store/shelf';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { scratch } from '../../support/folders';

const output = { rows: Array.from({ length: 20_000 }, (_, row) => ({ row, output: row })) };

async function saved(record: Parameters<RunRecords['saveOutput']>[1]) {
  const { store } = await openWorkspace(scratch());
  const records = new RunRecords(store, 'run');
  await records.saveOutput('step', record);
  return { store, records };
}

test.each([
  { output, warnings: ['It says ,"output": in a text.'] },
  { output, warnings: [], notices: [{ event: 'held', text: '', output: 1 }] },
  { output: undefined, warnings: ['Long. '.repeat(20_000)] },
])('a large record comes back whole, whatever else in it looks like its output: %#', async (record) => {
  const { records } = await saved(record);
  expect(await records.output('step')).toEqual(record);
});

test('a large output that is cut off counts as lost, once it is wanted', async () => {
  const { store, records } = await saved({ warnings: ['Mind.'], output });
  const key = 'runs/run/step.output.json';
  await store.write(key, (await store.read(key))!.bytes.subarray(0, -9));
  const record = await records.output('step');
  expect(record.warnings).toEqual(['Mind.']);
  expect(() => record.output).toThrow(expect.objectContaining({ code: RESULT_LOST_CODE }));
});

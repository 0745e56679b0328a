// Scores rows with onnxruntime-web, whose own dynamic imports don't work inside jest.
// stdin: { files, rows }, the cells as CSV text. stdout: each file's scores.
import { readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { InferenceSession, Tensor, env } from 'onnxruntime-web';

env.wasm.numThreads = 1;
const { files, rows } = await json(process.stdin);

function tensorOf({ name, type }) {
  const cells = rows.map((row) => row[name]);
  if (type === 'string') return new Tensor(type, cells);
  return new Tensor(
    type,
    Float32Array.from(cells, (cell) => (cell === '' ? NaN : Number(cell))),
  );
}

const results = [];
for (const file of files) {
  const session = await InferenceSession.create(readFileSync(file));
  const feeds = Object.fromEntries(session.inputMetadata.map((input) => [input.name, tensorOf(input)]));
  results.push([...(await session.run(feeds)).ArrDel15_Pred.data]);
  await session.release();
}
process.stdout.write(JSON.stringify(results));

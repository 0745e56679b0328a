// One of several processes that work on a folder at once: node contender.cjs FOLDER JOB [ROUNDS]
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { readTaggedJson, writeJson } = require('../../../dist/core/engine/store/json');
const { openWorkspace } = require('../../../dist/core/engine/workspace/open');

const guard = { signal: new AbortController().signal, assertInSession: async () => {} };
const [folder, job, rounds = 'Infinity'] = process.argv.slice(2);

const jobs = {
  async count({ store }) {
    for (;;) {
      const { value, tag } = await readTaggedJson(store, 'count');
      if (await writeJson(store, 'count', value + 1, { tag })) return value + 1;
    }
  },
  async publish(workspace, round) {
    const { made } = await workspace.publish(workspace.refFor('step', 1, round), guard, async (into) => {
      for (const name of ['a', 'b']) writeFileSync(join(into, name), String(process.pid));
      return process.pid;
    });
    return made;
  },
  async fill(workspace, round) {
    const build = async (into) => writeFileSync(join(into, 'a'), Buffer.alloc(round ? 1 << 19 : 4 << 20));
    return workspace.publish(workspace.refFor('step', 1, 0), guard, build).then(() => 'published', String);
  },
};

openWorkspace(folder).then(async (workspace) => {
  for (let round = 0; round < Number(rounds); round++) console.log(await jobs[job](workspace, round));
});

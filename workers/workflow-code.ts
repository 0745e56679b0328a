import { readFileSync } from 'node:fs';
import type { WorkerOptions } from '@temporalio/worker';
import { builtFile } from '../core/base/paths';
import { installedVersion } from './sdk';

/**
 * Crosswind's workflows, for a worker. The prebuilt bundle saves a second, but the SDK takes only one that its own
 * exact version made, which the bundle's first line names. With any other the worker bundles them as it starts.
 */
export function workflowCode(sdkVersion = installedVersion()): Pick<WorkerOptions, 'workflowBundle' | 'workflowsPath'> {
  const codePath = builtFile('workflow-bundle.js');
  const firstLine = readFileSync(codePath).toString('utf8', 0, 200).split('\n')[0];
  if (firstLine.includes(`"${sdkVersion}"`)) return { workflowBundle: { codePath } };
  return { workflowsPath: builtFile('workflows/index.js') };
}

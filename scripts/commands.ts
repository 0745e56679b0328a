import { runCommandLine } from './cli/program';

// Only the command that is asked for gets loaded. Each file exports `define(command)`.
void runCommandLine({
  demo: ['train a model on simulated data, with nothing to set up', () => import('./demo')],
  train: ['train a model on your flight and weather files', () => import('./train')],
  backtest: ['test a model on rolling periods, without adding a version', () => import('./backtest')],
  run: ['run a pipeline of temporal.yaml', () => import('./run')],
  status: ['show which parts of a pipeline are up to date, and why the others are not', () => import('./status')],
  graph: ["draw a pipeline's steps, as text or Mermaid", () => import('./graph')],
  inspect: ['say what a raw file, a binary data set or a model holds', () => import('./inspect')],
  download: ["fetch a period's flights and weather from BTS, NOAA or IEM", () => import('./download')],
  score: ['give each flight its chance of arriving late', () => import('./score')],
  predict: ["say how late a flight will be and why, or compare a route's flights", () => import('./predict')],
  connection: ['say whether a connection between two flights will hold', () => import('./connection')],
  serve: ['answer about single flights over HTTP, until stopped', () => import('./serve')],
  export: ['write a model as SQL or ONNX', () => import('./export')],
  models: ['list, show, compare, promote and roll back model versions', () => import('./models')],
  runs: ['list, show, compare, approve and cancel runs', () => import('./runs')],
  shell: ["open a shell with one part's folders and variables", () => import('./shell')],
  gc: ['free disk space in the workspace', () => import('./gc')],
  schedule: ['run pipelines every night, as temporal.yaml says', () => import('./schedule')],
  console: ['serve the web console: pipelines, runs and models, until stopped', () => import('./console')],
  up: ['run a Temporal dev server, its UI, a worker and the console, until stopped', () => import('./up')],
  worker: ['run a worker for your own cluster or Temporal Cloud', () => import('./worker')],
});

import type { Graph } from './graph';

// prettier-ignore
export const delayGraph = [
  { step: 'download',         when: 'download' },
  { step: 'readFlights',      session: 'data',  needs: ['download'] },
  { step: 'readWeather',      session: 'data',  needs: ['download'] },
  { step: 'prepareWeather',   session: 'data',  needs: ['readFlights', 'readWeather'] },
  { step: 'joinOrigin',       session: 'data',  needs: ['prepareWeather'] },
  { step: 'joinDestination',  session: 'data',  needs: ['joinOrigin'] },
  { step: 'exportPartitions', session: 'data',  needs: ['joinDestination'] },
  { step: 'importBinary',     session: 'model', needs: ['exportPartitions'] },
  { step: 'split',            session: 'model', needs: ['importBinary'] },
  { step: 'fit',              session: 'model', needs: ['split'] },
  { step: 'evaluate',         session: 'model', needs: ['fit'] },
  { step: 'persistModel',     session: 'model', needs: ['evaluate'] },
] as const satisfies Graph;

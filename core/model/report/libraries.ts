// tools/build.mjs bundles this file with all that it imports: Plot, D3 and linkedom are some 900 files otherwise.
export { areaY, barX, dot, line, plot, rectY, ruleX, ruleY, text } from '@observablehq/plot';
export { parseHTML } from 'linkedom';

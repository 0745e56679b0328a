import { about, between, oneOf } from './kinds';

/** When a new version replaces the champion. */
export const promotionOptions = {
  promotion: oneOf(['auto', 'manual', 'always'])
    .default('auto')
    .meta(about('mode', 'auto, manual to hold every version for `models promote`, or always')),
  promotionTolerance: between(0, 1, 'number')
    .default(0.005)
    .meta(about('share', "how far log loss may exceed the champion's, as a share of it")),
  minTestRows: between(0, 1e9, 'whole number')
    .default(1000)
    .meta(about('n', 'the fewest test rows on which a version may replace the champion')),
};

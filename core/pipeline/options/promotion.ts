import { about, between } from './kinds';

/** When a new version replaces the champion. */
export const promotionOptions = {
  promotionTolerance: between(0, 1, 'number')
    .default(0.005)
    .meta(about('share', "how far log loss may exceed the champion's, as a share of it")),
};

import { percent } from '../../core/base/wording';
import type { Answer } from '../../core/pipeline/asking/question';

export const chanceText = (share: number): string => percent(share, share < 0.1 || share > 0.99 ? 1 : 0);

export const flightName = ({ carrier, flight }: Answer): string => `${carrier}${flight ? ` ${flight}` : ''}`;

export const flightText = (answer: Answer): string =>
  `${flightName(answer)} from ${answer.from} to ${answer.to}, leaving ${answer.at.replace('T', ' at ')}`;

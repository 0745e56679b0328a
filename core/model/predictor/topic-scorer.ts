import { groupBy } from '../../base/collections';
import { topicOf } from '../../flights/features/topics';
import { withBothNames } from '../scoring/airports';
import { columnsOfTerm } from '../scoring/effects';
import type { FittedModel } from '../scoring/model-file';
import { RowScorer } from '../scoring/row-scorer';

/** Scores one row, and puts its score down to topics. */
export class TopicScorer extends RowScorer {
  /** Each with the places of its inputs. */
  readonly topics: { name: string; places: number[] }[];
  /** The places of the inputs that get each term's share, in equal parts. */
  private readonly credits: number[][];

  /** @param fit As `onBasis` gives it. */
  constructor(fit: FittedModel) {
    super(withBothNames(fit));
    const byTopic = groupBy(this.inputs.keys(), (place) => topicOf(this.inputs[place].name));
    this.topics = Array.from(byTopic, ([name, places]) => ({ name, places }));
    this.credits = fit.terms.map((term) => {
      const places = columnsOfTerm(term).map((name) => this.placeOf(name));
      // A carrier's own slope offsets that carrier's own effect, so a term's text inputs get all of its share.
      const texts = places.filter((place) => this.inputs[place].type === 'text');
      return texts.length ? texts : places;
    });
  }

  /** Of the last score: how far each input moved the log-odds from the average flight's. */
  inputShares(): Float64Array {
    const shares = this.treeShares.slice();
    this.credits.forEach((places, at) => {
      for (const place of places) shares[place] += this.termShares[at] / places.length;
    });
    return shares;
  }
}

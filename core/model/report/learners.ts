import type { Predictor } from '../predictor/predictor';
import { predictorOf } from '../predictor/predictor-of';
import type { ModelFile } from '../scoring/model-file';
import { coefficientsSection, movedCard } from './coefficients';
import type { ReportContents } from './contents';
import { effectsSection } from './effects';
import type { Html } from './html';
import { treesChangeCard, treesSection } from './trees';

export type Section = [id: string, title: string, make: (contents: ReportContents) => Html];

/** What a report shows of a model's workings. No other part of it looks inside the model file. */
interface LearnerReport {
  sections: Section[];
  /** How the workings differ between two models of this learner. */
  changeCard(before: ModelFile, after: ModelFile): Html | false;
}

const LEARNERS: Record<Predictor['learner'], LearnerReport> = {
  logistic: {
    sections: [
      ['effects', 'What moves the odds', effectsSection],
      ['coefficients', 'Coefficients', coefficientsSection],
    ],
    changeCard: movedCard,
  },
  trees: {
    sections: [
      ['trees', 'What moves the odds', treesSection],
      ['coefficients', 'The regression under the trees', coefficientsSection],
    ],
    changeCard: treesChangeCard,
  },
};

export const learnerReportOf = (model: ModelFile): LearnerReport => LEARNERS[predictorOf(model).learner];

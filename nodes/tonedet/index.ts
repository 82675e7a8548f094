import { toSamples } from '../../lib/dsp/rate';
import { TONE_DEFAULTS, ToneDetector } from '../../lib/signals/tone/detector';
import { count, main, number } from '../common/settings';
import { leastLevel, TONE_PATTERN } from '../common/shared-settings';
import { defineState } from '../common/state';

export const tonedet = defineState({
  type: 'cid-tonedet',
  group: 'both',
  listens: true,
  shows: 'pattern',
  settings: {
    pattern: TONE_PATTERN,
    repeats: main(count(TONE_DEFAULTS.repeats, 1, 20)),
    duration: number(TONE_DEFAULTS.duration, 40, 60_000, 'ms'),
    hertzTolerance: number(TONE_DEFAULTS.hertzTolerance, 0, 10, '%'),
    timeTolerance: number(TONE_DEFAULTS.timeTolerance, 0, 50, '%'),
    level: leastLevel(TONE_DEFAULTS.level),
  },
  // The first burst may have begun before this state did.
  plan: (settings) => ({ lookBack: toSamples(200), listen: (report) => new ToneDetector(report, settings) }),
});

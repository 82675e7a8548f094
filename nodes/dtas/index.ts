import { toSamples } from '../../lib/dsp/rate';
import { DTAS_DEFAULTS, DtasDetector } from '../../lib/signals/dtas/detector';
import { number } from '../common/settings';
import { leastLevel, mostTwist, spurious } from '../common/shared-settings';
import { defineState } from '../common/state';

export const dtas = defineState({
  type: 'cid-dtas',
  group: 'phone',
  listens: true,
  settings: {
    duration: number(DTAS_DEFAULTS.duration, 20, 100, 'ms'),
    twist: mostTwist(DTAS_DEFAULTS.twist),
    level: leastLevel(DTAS_DEFAULTS.level),
    spurious: spurious(DTAS_DEFAULTS.spurious),
  },
  // The detector checks that the tone had a start, so it must hear what came just before.
  plan: (settings) => ({ lookBack: toSamples(150), listen: (report) => new DtasDetector(report, settings) }),
});

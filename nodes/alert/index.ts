import { toSamples } from '../../lib/dsp/rate';
import { CadenceDetector } from '../../lib/signals/alert/cadence-detector';
import { ALERT_DEFAULTS, AlertDetector } from '../../lib/signals/alert/detector';
import { HookDetector } from '../../lib/signals/hook/detector';
import { choice, main, number, text } from '../common/settings';
import { leastLevel } from '../common/shared-settings';
import { defineState } from '../common/state';

/** North America's four, and the double ring of the UK and Australia. */
const CADENCES = ['2000', '800,400,800', '400,200,400,200,800', '300,200,1000,200,300', '400,200,400'];

export const alert = defineState({
  type: 'cid-alert',
  group: 'phone',
  listens: true,
  shows: 'kind',
  settings: {
    kind: main(choice('ring', ['ring', 'pulse', 'reversal', 'off-hook', 'on-hook', 'cadence', 'voltage'])),
    cadence: text('', { syntax: 'cadence', suggest: CADENCES }),
    shortestPulse: number(ALERT_DEFAULTS.shortestPulse, 100, 2000, 'ms'),
    longestPulse: number(ALERT_DEFAULTS.longestPulse, 100, 2000, 'ms'),
    lowestHertz: number(ALERT_DEFAULTS.lowestHertz, 12, 90, 'Hz'),
    highestHertz: number(ALERT_DEFAULTS.highestHertz, 12, 90, 'Hz'),
    level: leastLevel(ALERT_DEFAULTS.level),
  },
  plan({ kind: chosen, cadence, ...limits }) {
    if (cadence !== '' && chosen !== 'ring' && chosen !== 'cadence')
      throw new Error(`"cadence" is for rings, but this waits for ${chosen}`);
    const kind = cadence === '' ? chosen : 'cadence';
    const facts = { alert: kind };
    if (kind === 'off-hook' || kind === 'on-hook' || kind === 'voltage')
      return { facts, listen: (report) => new HookDetector(report, kind) };
    for (const [low, high] of [
      ['shortestPulse', 'longestPulse'],
      ['lowestHertz', 'highestHertz'],
    ] as const) {
      if (limits[low] > limits[high])
        throw new Error(`"${low}" (${limits[low]}) must not be above "${high}" (${limits[high]})`);
    }
    if (kind === 'cadence') {
      return {
        facts,
        lookBack: toSamples(3000),
        listen: (report) => new CadenceDetector(report, { cadence, ...limits }),
      };
    }
    // The ring may have begun before this state did.
    return { facts, lookBack: toSamples(2000), listen: (report) => new AlertDetector(report, { kind, ...limits }) };
  },
});

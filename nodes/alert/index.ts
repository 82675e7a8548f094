import { toSamples } from '../../lib/dsp/rate';
import { ALERT_DEFAULTS, AlertDetector } from '../../lib/signals/alert/detector';
import { HookDetector } from '../../lib/signals/hook/detector';
import { choice, main, number } from '../common/settings';
import { leastLevel } from '../common/shared-settings';
import { defineState } from '../common/state';

export const alert = defineState({
  type: 'cid-alert',
  group: 'phone',
  listens: true,
  shows: 'kind',
  settings: {
    kind: main(choice('ring', ['ring', 'pulse', 'reversal', 'off-hook', 'on-hook'])),
    shortestPulse: number(ALERT_DEFAULTS.shortestPulse, 100, 2000, 'ms'),
    longestPulse: number(ALERT_DEFAULTS.longestPulse, 100, 2000, 'ms'),
    lowestHertz: number(ALERT_DEFAULTS.lowestHertz, 12, 90, 'Hz'),
    highestHertz: number(ALERT_DEFAULTS.highestHertz, 12, 90, 'Hz'),
    level: leastLevel(ALERT_DEFAULTS.level),
  },
  plan({ kind, ...limits }) {
    const facts = { alert: kind };
    if (kind === 'off-hook' || kind === 'on-hook') return { facts, listen: (report) => new HookDetector(report, kind) };
    for (const [low, high] of [
      ['shortestPulse', 'longestPulse'],
      ['lowestHertz', 'highestHertz'],
    ] as const) {
      if (limits[low] > limits[high])
        throw new Error(`"${low}" (${limits[low]}) must not be above "${high}" (${limits[high]})`);
    }
    // The ring may have begun before this state did.
    return { facts, lookBack: toSamples(2000), listen: (report) => new AlertDetector(report, { kind, ...limits }) };
  },
});

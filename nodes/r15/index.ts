import { toSamples } from '../../lib/dsp/rate';
import type { Detector, Report } from '../../lib/signals/detector';
import { r15Request } from '../../lib/signals/r15/generator';
import { R15_DEFAULTS, R15Receiver } from '../../lib/signals/r15/receiver';
import { count, main, number } from '../common/settings';
import { leastLevel, sendLevel, spurious } from '../common/shared-settings';
import { defineState } from '../common/state';

export const r15 = defineState({
  type: 'cid-r15',
  group: 'phone',
  listens: true,
  settings: {
    requests: main(count(3, 0, 9)),
    delay: number(260, 0, 5000, 'ms'),
    duration: number(160, 50, 500, 'ms'),
    requestLevel: sendLevel(-7),
    pause: number(50, 0, 1000, 'ms'),
    listen: number(1000, 400, 10_000, 'ms'),
    level: leastLevel(R15_DEFAULTS.level),
    spurious: spurious(R15_DEFAULTS.spurious),
  },
  plan(settings, { isEntry }) {
    const { requests, delay, duration, pause } = settings;
    const listen = (report: Report): Detector => new R15Receiver(report, settings);
    // An entry does not know when the call was answered, so it has no moment at which to ask.
    if (requests === 0 || isEntry) return { listen, receives: true };
    const samples = r15Request({ duration, level: settings.requestLevel });
    const startOf = (request: number): number => toSamples(delay + request * (duration + pause + settings.listen));
    const sends = Array.from({ length: requests }, (_, request) => ({ after: startOf(request), samples }));
    return { listen, receives: true, sends, timeout: startOf(requests) };
  },
});

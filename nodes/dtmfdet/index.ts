import { toSamples } from '../../lib/dsp/rate';
import { takesBareDigits } from '../../lib/messages/dtmf';
import { DTMF_DEFAULTS, DtmfReceiver } from '../../lib/signals/dtmf/receiver';
import { main, number } from '../common/settings';
import { HEARD_COUNTRY, leastLevel, mostTwist } from '../common/shared-settings';
import { defineState } from '../common/state';

export const dtmfdet = defineState({
  type: 'cid-dtmfdet',
  group: 'phone',
  listens: true,
  settings: {
    country: main(HEARD_COUNTRY),
    duration: number(DTMF_DEFAULTS.duration, 20, 80, 'ms'),
    twist: mostTwist(DTMF_DEFAULTS.twist),
    level: leastLevel(DTMF_DEFAULTS.level),
  },
  plan: (settings) => ({
    receives: true,
    // The digits may have begun before this state did, and the rest of them would be a wrong number.
    lookBack: takesBareDigits(settings.country) ? toSamples(3000) : 0,
    listen: (report) => new DtmfReceiver(report, settings),
  }),
});

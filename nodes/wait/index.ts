import { toSamples } from '../../lib/dsp/rate';
import { main, number } from '../common/settings';
import { defineState } from '../common/state';

export const wait = defineState({
  type: 'cid-wait',
  group: 'both',
  shows: 'duration',
  settings: { duration: main(number(100, 0, 3_600_000, 'ms')) },
  plan: ({ duration }, { msg }) => ({ duration: toSamples(duration), payload: { value: msg.payload } }),
});

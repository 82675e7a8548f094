import { toSamples } from '../../lib/dsp/rate';
import { FskReceiver } from '../../lib/signals/fsk/receiver';
import { choice, count, main } from '../common/settings';
import { BAUD } from '../common/shared-settings';
import { defineState } from '../common/state';

export const fsk = defineState({
  type: 'cid-fsk',
  group: 'phone',
  listens: true,
  settings: {
    modulation: main(choice('auto', ['auto', 'bell202', 'v23'])),
    baud: BAUD,
    dataWait: count(3600, 80, 72_000, 'bits'),
  },
  plan: ({ modulation, baud, dataWait }, { isEntry }) => ({
    receives: true,
    // The seizure and the marks, on which the receiver trains, lie before the place where the carrier was found.
    lookBack: toSamples(2000),
    listen: (report, from) =>
      new FskReceiver(report, { modulation, baud, expect: isEntry ? undefined : { from, bits: dataWait } }),
  }),
});

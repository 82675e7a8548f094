import { dtasTone } from '../../lib/signals/dtas/generator';
import { main, number } from '../common/settings';
import { PAIR_LEVEL, SEND_TWIST } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

export const DTAS_TONE = {
  duration: main(number(90, 20, 200, 'ms')),
  level: PAIR_LEVEL,
  twist: SEND_TWIST,
};

export const dtasgen = defineState({
  type: 'cid-dtasgen',
  group: 'exchange',
  settings: DTAS_TONE,
  plan: (settings) => sends(dtasTone(settings)),
});

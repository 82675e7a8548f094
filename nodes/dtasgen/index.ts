import { dtasTone } from '../../lib/signals/dtas/generator';
import { main, number } from '../common/settings';
import { PAIR_LEVEL } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

export const DTAS_TONE = {
  duration: main(number(90, 20, 200, 'ms')),
  level: PAIR_LEVEL,
  twist: number(0, -12, 12, 'dB'),
};

export const dtasgen = defineState({
  type: 'cid-dtasgen',
  group: 'exchange',
  settings: DTAS_TONE,
  plan: (settings) => sends(dtasTone(settings)),
});

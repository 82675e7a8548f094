import { sasTone } from '../../lib/signals/sas/generator';
import { main, number } from '../common/settings';
import { sendLevel } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

export const sas = defineState({
  type: 'cid-sas',
  group: 'exchange',
  settings: { duration: main(number(200, 20, 2000, 'ms')), level: sendLevel(-6) },
  plan: (settings) => sends(sasTone(settings)),
});

import type { Failure } from '../../lib/signals/detector';
import { dtmfTones } from '../../lib/signals/dtmf/generator';
import { choice, main, number, onOff } from '../common/settings';
import { PAIR_LEVEL, SEND_TWIST } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

const WITHHELD: Failure = {
  code: 'INVALID_STATE',
  message: 'TE-ACK was withheld, since an extension is off-hook and its user would hear the data',
};

export const teack = defineState({
  type: 'cid-teack',
  group: 'phone',
  settings: {
    duration: main(number(80, 40, 200, 'ms')),
    withhold: main(onOff(false)),
    symbol: choice('D', ['A', 'B', 'C', 'D']),
    level: PAIR_LEVEL,
    twist: SEND_TWIST,
  },
  plan({ duration, withhold, symbol, level, twist }, { offHook }) {
    if (withhold && offHook) return { error: WITHHELD };
    return { ...sends(dtmfTones(symbol, { tone: duration, pause: 0, level, twist })), facts: { digits: symbol } };
  },
});

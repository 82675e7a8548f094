import { DTMF_COUNTRIES, digitsFromFrame, WITHHELD_CODES } from '../../lib/messages/dtmf';
import { dtmfTones } from '../../lib/signals/dtmf/generator';
import { frameToSend } from '../common/frame-to-send';
import { choice, main, number } from '../common/settings';
import { PAIR_LEVEL, SEND_TWIST } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

export const dtmfgen = defineState({
  type: 'cid-dtmfgen',
  group: 'exchange',
  settings: {
    country: main(choice('etsi', DTMF_COUNTRIES)),
    tone: number(70, 20, 500, 'ms'),
    pause: number(70, 20, 500, 'ms'),
    level: PAIR_LEVEL,
    twist: SEND_TWIST,
    withheld: choice('B10', WITHHELD_CODES),
  },
  plan(settings, situation) {
    const digits = digitsFromFrame(frameToSend(situation), settings.country, settings.withheld);
    return { ...sends(dtmfTones(digits, settings)), facts: { digits, format: 'DTMF' } };
  },
});

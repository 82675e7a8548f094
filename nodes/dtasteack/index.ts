import { dtasTone } from '../../lib/signals/dtas/generator';
import { AckDetector } from '../../lib/signals/dtmf/ack-detector';
import { defineState } from '../common/state';
import { DTAS_TONE } from '../dtasgen';
import { ACK_LIMITS } from '../teackdet';

export const dtasteack = defineState({
  type: 'cid-dtasteack',
  group: 'exchange',
  settings: {
    ...DTAS_TONE,
    // Off-hook, the standards want 75 to 85 ms.
    duration: { ...DTAS_TONE.duration, default: 80 },
    symbol: { ...ACK_LIMITS.symbol, main: false },
    ackDuration: ACK_LIMITS.duration,
    ackTwist: ACK_LIMITS.twist,
    ackLevel: ACK_LIMITS.level,
    spurious: ACK_LIMITS.spurious,
  },
  plan({ symbol, ackDuration: duration, ackTwist: twist, ackLevel: level, spurious, ...tone }) {
    const limits = { symbol, duration, twist, level, spurious, throughDtas: true };
    return { sends: [{ after: 0, samples: dtasTone(tone) }], listen: (report) => new AckDetector(report, limits) };
  },
});

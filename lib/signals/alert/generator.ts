import { toMs, toSamples } from '../../dsp/rate';
import type { LineEventName } from '../detector';
import { toneBurst } from '../tones';

const RING = { hertz: 25, level: -6 };

/** A reversal reaches a sound card as a step that its coupling lets decay. */
const CLICK_DECAY = toSamples(10);
const CLICK = Int16Array.from({ length: 8 * CLICK_DECAY }, (_, n) => Math.round(16384 * Math.exp(-n / CLICK_DECAY)));

/** What rings and reversals sound like in a recording of the line. A ring that has not ended lasts until `end`. */
export function soundsOf(
  events: { position: number; event: LineEventName }[],
  end: number,
): { position: number; samples: Int16Array }[] {
  return events.flatMap(({ position, event }, index) => {
    if (event === 'reversal') return [{ position, samples: CLICK }];
    if (event !== 'ring-start') return [];
    const stop = events.slice(index + 1).find((later) => later.event.startsWith('ring-'))?.position ?? end;
    return [{ position, samples: toneBurst([RING], toMs(stop - position)) }];
  });
}

import { Framer } from '../../dsp/framer';
import { toSamples } from '../../dsp/rate';
import { ToneFilter } from '../../dsp/tone-filter';
import { hann } from '../../dsp/window';
import type { Detector, Report } from '../detector';
import { toAmplitude, toLevel, toTenths } from '../levels';
import { HOP, REQUEST_HERTZ, WINDOW } from './tones';

export const R15_REQUEST_DEFAULTS = { level: -36 };

/** dB under the least level, so that a request at just that level is heard. */
const LEVEL_MARGIN = 1;
/** Twice the standard's 5 Hz, which leaves room for noise. */
const MOST_OFFSET = 10;
/** Of all the power in the window. A voice has other harmonics. */
const LEAST_SHARE = 0.85;
/** The strongest window against the weakest, in amplitude: a voice swells and fades. */
const MOST_SWELL = 1.25;
/** With the window's own length, the windows of this span fit inside the shortest request, of 90 ms. */
const LEAST_SPAN = toSamples(60);
/** A request is over once it has been 12 dB down for this long. A lost packet of audio is shorter. */
const LEAST_PAUSE = toSamples(30);
const FADED = 0.25;

const HANN = hann(WINDOW);

/** The mean square of the latest window as the tone's filter weighs it, less its DC offset. */
function power({ samples, end }: Framer): number {
  let offset = 0;
  for (let n = 0; n < WINDOW; n++) offset += HANN[n] * samples[end - WINDOW + n];
  offset /= WINDOW / 2;
  let energy = 0;
  for (let n = 0; n < WINDOW; n++) energy += (HANN[n] * (samples[end - WINDOW + n] - offset)) ** 2;
  return energy / ((3 * WINDOW) / 8);
}

/** Hears the phone's 500 Hz request, about 80 ms into it. */
export class R15RequestDetector implements Detector {
  private readonly framer = new Framer(WINDOW, HOP, () => this.hop());
  private readonly tone = new ToneFilter(REQUEST_HERTZ, WINDOW);
  private readonly leastAmplitude: number;
  /** The amplitude of each of the latest windows that held the tone, with no other between them. */
  private readonly run: number[] = [];
  /** The request that has been reported, for as long as it sounds. */
  private reported: { amplitude: number; heardAt: number } | undefined;

  constructor(
    private readonly report: Report,
    { level = R15_REQUEST_DEFAULTS.level }: { level?: number } = {},
  ) {
    this.leastAmplitude = toAmplitude(level - LEVEL_MARGIN);
  }

  push(samples: Int16Array): void {
    this.framer.push(samples);
  }

  flush(): void {
    // A request is reported as soon as it is long enough, so nothing is ever half heard.
  }

  private hop(): void {
    const { run, reported, framer, tone } = this;
    tone.read(framer);
    const { position } = framer;
    const { amplitude } = tone;
    if (reported) {
      if (amplitude > FADED * reported.amplitude) reported.heardAt = position;
      else if (position - reported.heardAt >= LEAST_PAUSE) this.reported = undefined;
      return;
    }
    if (
      amplitude < this.leastAmplitude ||
      Math.abs(tone.offset(HOP)) > MOST_OFFSET ||
      amplitude ** 2 / 2 < LEAST_SHARE * power(framer)
    ) {
      run.length = 0;
      return;
    }
    if (run.push(amplitude) <= LEAST_SPAN / HOP) return;
    if (Math.max(...run) > MOST_SWELL * Math.min(...run)) {
      run.shift();
      return;
    }
    run.length = 0;
    this.reported = { amplitude, heardAt: position };
    const start = Math.max(0, position - LEAST_SPAN - WINDOW);
    this.report({ level: toTenths(toLevel(amplitude)), start, end: position, position });
  }
}

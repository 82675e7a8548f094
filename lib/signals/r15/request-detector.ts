import { toSamples } from '../../dsp/rate';
import type { Detector, Report } from '../detector';
import { toAmplitude } from '../levels';
import { HOP, ToneBank, WINDOW } from './tone-bank';
import { levelOf, REQUEST_HERTZ } from './tones';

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

/** Hears the phone's 500 Hz request, about 80 ms into it. */
export class R15RequestDetector implements Detector {
  private readonly bank = new ToneBank([REQUEST_HERTZ], () => this.hop());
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
    this.bank.push(samples);
  }

  flush(): void {
    // A request is reported as soon as it is long enough, so nothing is ever half heard.
  }

  private hop(): void {
    const { run, reported } = this;
    const { bins, position, power } = this.bank;
    const [bin] = bins;
    const { amplitude } = bin;
    if (reported) {
      if (amplitude > FADED * reported.amplitude) reported.heardAt = position;
      else if (position - reported.heardAt >= LEAST_PAUSE) this.reported = undefined;
      return;
    }
    if (amplitude < this.leastAmplitude || amplitude ** 2 < LEAST_SHARE * power || Math.abs(bin.offset) > MOST_OFFSET) {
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
    this.report({ level: levelOf(amplitude), start, end: position, position });
  }
}

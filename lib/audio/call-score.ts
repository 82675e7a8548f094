import { Spectrum } from '../dsp/spectrum';

/** 16 ms at 8 kHz. Its 62.5 Hz bins part the lowest DTMF tone from the pitch of a voice. */
export const BLOCK = 128;

/** Up to 190 Hz: hum and ringing, which a line with a call on it may have too. */
const HIGHEST_HUM_BIN = 3;
/** 250 to 500 Hz and 3125 to 3500 Hz: speech and noise are there, but no Caller ID signal is. */
const isGuard = (bin: number): boolean => bin <= 8 || (bin >= 50 && bin <= 56);
/** The energy of rounding noise, so that digital silence has a finite score. */
const FLOOR = 4;
/** White noise has 6 dB more outside the guard bins than in them, and varies by 2 dB. */
const NOISE_PURITY_DB = 8;
/** Clean FSK reaches this. Purer is no better, or a whistle would beat a call. */
const CALL_PURITY_DB = 22;
/** One tone has 1.5, two have 2.25 and noise has 3. The pitch pulses of a vowel give more. */
const STEADY_KURTOSIS = 2.75;
/** Takes an open vowel, whose spectrum can be as pure as a call's, down to noise. */
const PULSING_PENALTY_DB = 10;
/** Level settles only what purity leaves open: a call against its crosstalk, or ringing against silence. */
const LEVEL_WEIGHT = 0.1;

/** Taken on the steps between samples, which leave out hum. */
function kurtosis(samples: Int16Array, start: number): number {
  let squares = FLOOR;
  let fourths = 0;
  for (let n = start + 1; n < start + BLOCK; n++) {
    const step = samples[n] - samples[n - 1];
    squares += step * step;
    fourths += step * step * step * step;
  }
  return ((BLOCK - 1) * fourths) / (squares * squares);
}

/** Scores how much a block is like a Caller ID signal. Only differences between scores mean anything. */
export class CallScorer {
  private readonly spectrum = new Spectrum(BLOCK);
  private readonly amplitudes = new Float64Array(BLOCK / 2);

  score(samples: Int16Array, start: number): number {
    const amplitudes = this.spectrum.measure(samples, start, this.amplitudes);
    let [hum, guard, band] = [0, 0, 0];
    for (let bin = 1; bin < amplitudes.length; bin++) {
      // Its share of the windowed block's energy.
      const energy = (BLOCK / 8) * amplitudes[bin] ** 2;
      if (bin <= HIGHEST_HUM_BIN) hum += energy;
      else if (isGuard(bin)) guard += energy;
      else band += energy;
    }
    const pulsing = Math.max(0, kurtosis(samples, start) - STEADY_KURTOSIS);
    const purity = 10 * Math.log10((band + FLOOR) / (guard + FLOOR)) - PULSING_PENALTY_DB * pulsing;
    const level = 10 * Math.log10(hum + guard + band + FLOOR);
    return Math.max(NOISE_PURITY_DB, Math.min(CALL_PURITY_DB, purity)) + LEVEL_WEIGHT * level;
  }
}

const { random } = require('../../bench/signals.mjs');
const { DelayLine } = require('../../dist/lib/dsp/delay-line');
const { downConvert } = require('../../dist/lib/dsp/down-converter');
const { Fft } = require('../../dist/lib/dsp/fft');
const { bandPass, filter, gainAt, lowPass, StreamFilter, shaped } = require('../../dist/lib/dsp/fir');
const { Framer } = require('../../dist/lib/dsp/framer');
const { goertzel, ToneBank } = require('../../dist/lib/dsp/goertzel');
const { leastSquares } = require('../../dist/lib/dsp/least-squares');
const { radiansPerSample, toHertz, toMs, toSamples } = require('../../dist/lib/dsp/rate');
const { findSine, fitSine, PhasorFit, peakOffset, subtractSine } = require('../../dist/lib/dsp/sine-fit');
const { Spectrum } = require('../../dist/lib/dsp/spectrum');
const { meanSquare, median, movingMean, quantile } = require('../../dist/lib/dsp/statistics');
const { ToneFilter } = require('../../dist/lib/dsp/tone-filter');
const { hann } = require('../../dist/lib/dsp/window');

const TURN = 2 * Math.PI;
const RATE = 8000;
const series = (length, at) => Float64Array.from({ length }, (_, n) => at(n));
const sum = (values) => values.reduce((a, b) => a + b, 0);
const energy = (values) => sum(values.map((x) => x * x));
/** Its phase is that at the middle. */
const cosine = (length, { hertz, amplitude = 1, phase = 0 }) =>
  series(length, (n) => amplitude * Math.cos(phase + (TURN * hertz * (n - (length - 1) / 2)) / RATE));

/** The Fourier sum by its definition, with time counted from sample `origin`. */
function fourier(samples, hertz, origin = 0) {
  const angle = (n) => (TURN * hertz * (n - origin)) / RATE;
  return {
    re: sum(series(samples.length, (n) => samples[n] * Math.cos(angle(n)))),
    im: sum(series(samples.length, (n) => -samples[n] * Math.sin(angle(n)))),
  };
}

function near(actual, expected, error = 1e-8) {
  actual.length.should.equal(expected.length);
  Math.max(0, ...Array.from(actual, (x, n) => Math.abs(x - expected[n]))).should.be.belowOrEqual(error);
}
const samePhasor = (actual, expected, error) => near([actual.re, actual.im], [expected.re, expected.im], error);
const phaseError = (actual, expected) => Math.atan2(Math.sin(actual - expected), Math.cos(actual - expected));

describe('lib/dsp', () => {
  let rng;
  beforeEach(function () {
    rng = random(this.currentTest.title);
  });
  const whole = (low, high) => Math.floor(rng.range(low, high + 1));
  const noise = (length) => series(length, () => rng.gauss());
  const pcmNoise = (length) => Int16Array.from(noise(length), (x) => 3000 * x);
  const anySine = (lowest = 300, highest = 3400) => ({
    hertz: rng.range(lowest, highest),
    amplitude: rng.range(0.5, 2),
    phase: rng.range(-3, 3),
  });
  const cases = (count, test) => Array.from({ length: count }, test);

  /** The samples in blocks of any length, empty ones too. */
  function* blocks(samples, longest) {
    for (let at = 0, next; at < samples.length; at = next) {
      next = at + whole(0, longest);
      yield samples.subarray(at, next);
    }
  }

  it('converts time and frequency both ways', () => {
    near([toSamples(20), toMs(160), radiansPerSample(2000), toHertz(Math.PI)], [160, 20, Math.PI / 2, 4000]);
  });

  it('has a Hann window with the known sums, and nulls from the second bin on', () => {
    cases(10, () => {
      const length = whole(8, 200);
      const window = hann(length);
      near([sum(window), energy(window)], [length / 2, (3 * length) / 8]);
      near(window, window.toReversed());
      samePhasor(fourier(window, (whole(2, length / 2) * RATE) / length), { re: 0, im: 0 });
    });
  });

  describe('Fft', () => {
    it('gives the discrete Fourier transform', () => {
      for (const size of [4, 8, 16, 128]) {
        const [x, y] = [noise(size), noise(size)];
        const [re, im] = [x.slice(), y.slice()];
        Fft.of(size).forward(re, im);
        for (let k = 0; k < size; k++) {
          const [a, b] = [x, y].map((part) => fourier(part, (k * RATE) / size));
          near([re[k], im[k]], [a.re - b.im, a.im + b.re]);
        }
      }
    });

    it("keeps to Parseval's theorem, and is undone by its inverse", () => {
      for (const size of [4, 32, 2048]) {
        const [x, y] = [noise(size), noise(size)];
        const [re, im] = [x.slice(), y.slice()];
        Fft.of(size).forward(re, im);
        near([(energy(re) + energy(im)) / size], [energy(x) + energy(y)]);
        Fft.of(size).inverse(re, im);
        near([...re, ...im], [...x, ...y]);
      }
    });
  });

  describe('Spectrum', () => {
    it('gives the size of the windowed Fourier sum at every bin', () => {
      for (const size of [8, 64, 128]) {
        const [spectrum, samples, from] = [new Spectrum(size), pcmNoise(size + 50), whole(0, 50)];
        const windowed = hann(size).map((weight, n) => (4 / size) * weight * samples[from + n]);
        const expected = series(size / 2, (bin) =>
          Math.hypot(...Object.values(fourier(windowed, (bin * RATE) / size))),
        );
        near(spectrum.measure(samples, from, new Float64Array(size / 2)), expected, 0.01);
      }
    });

    it('gives a sine on a bin its amplitude, and half of it to each neighbour', () => {
      const spectrum = new Spectrum(256);
      cases(10, () => {
        const bin = whole(4, 120);
        const sine = Int16Array.from(
          cosine(256, { ...anySine(), hertz: (bin * RATE) / 256, amplitude: 1e4 }),
          Math.round,
        );
        near(spectrum.measure(sine, 0, new Float64Array(128)).subarray(bin - 2, bin + 3), [0, 5e3, 1e4, 5e3, 0], 1);
      });
    });
  });

  it("has Goertzel's algorithm give the Fourier sum about the middle, on a bin or not", () => {
    for (const hertz of [0, 4000, ...cases(30, () => rng.range(0, 4000))]) {
      const samples = noise(whole(1, 400));
      samePhasor(goertzel(samples, hertz), fourier(samples, hertz, (samples.length - 1) / 2), 1e-7);
    }
  });

  it('down-converts by multiplying with a complex sine that does not drift', () => {
    const [samples, { hertz }] = [noise(20_000), anySine()];
    const { re, im } = downConvert(samples, hertz);
    near(
      re,
      samples.map((x, n) => x * Math.cos((TURN * hertz * n) / RATE)),
    );
    near(
      im,
      samples.map((x, n) => -x * Math.sin((TURN * hertz * n) / RATE)),
    );
  });

  it('down-converts into sums of blocks, padded with zeros', () => {
    const [samples, { hertz }] = [noise(100), anySine()];
    const [fine, coarse] = [downConvert(samples, hertz), downConvert(samples, hertz, 8, 16)];
    for (const part of ['re', 'im'])
      near(
        coarse[part],
        series(16, (at) => sum(fine[part].subarray(8 * at, 8 * at + 8))),
      );
  });

  it('has a tone bank give the mean square of each Fourier sum', () => {
    const [samples, tones] = [noise(300), cases(8, () => rng.range(100, 3900))];
    const powers = new Float64Array(9);
    new ToneBank(tones).measure(samples, 20, 200, powers, 1);
    const sums = tones.map((hertz) => fourier(samples.subarray(20, 220), hertz));
    near(powers, [0, ...sums.map(({ re, im }) => (2 * (re * re + im * im)) / 200 ** 2)]);
  });

  it('takes a moving mean of the values that there are', () => {
    cases(20, () => {
      const [values, reach] = [noise(whole(0, 60)), whole(0, 40)];
      const around = (n) => values.subarray(Math.max(0, n - reach), n + reach + 1);
      near(
        movingMean(values, reach),
        values.map((_, n) => sum(around(n)) / around(n).length),
      );
    });
  });

  it('has least squares leave an error at right angles to every column, with the variance of the noise', () => {
    const rows = cases(2000, () => [...noise(4)]);
    const targets = rows.map(([a, b, , d]) => 3 * a - b + 0.5 * d + 2 * rng.gauss());
    const { weights, variance } = leastSquares(rows, targets);
    const errors = rows.map((row, n) => targets[n] - sum(row.map((x, i) => x * weights[i])));
    near(
      weights.map((_, i) => sum(rows.map((row, n) => row[i] * errors[n]))),
      [0, 0, 0, 0],
      1e-6,
    );
    near(weights, [3, -1, 0, 0.5], 0.2);
    variance.should.be.approximately(4, 0.5);
  });

  it('finds the quantiles of a normal distribution', () => {
    const values = noise(10_000);
    near([quantile(values, 0.1587), median(values), quantile(values, 0.8413)], [-1, 0, 1], 0.06);
  });

  describe('FIR filters', () => {
    it('convolve, with no delay, at any length', () => {
      for (const length of [0, 1, 2, ...cases(15, () => whole(3, 90))]) {
        const [samples, taps] = [noise(length), noise(whole(1, 20))];
        const convolved = (n) => sum(samples.map((x, k) => x * (taps[Math.abs(n - k)] ?? 0)));
        near(filter(samples, taps), series(length, convolved));
      }
    });

    it('scale a sine by their gain', () => {
      cases(10, () => {
        const [sine, taps] = [anySine(), noise(12)];
        const expected = cosine(100, { ...sine, amplitude: sine.amplitude * gainAt(taps, sine.hertz) });
        near(filter(cosine(100, sine), taps).subarray(11, -11), expected.subarray(11, -11));
      });
    });

    it("pass and stop what a Hamming window's design should: 50 dB, outside 3.3 bins of transition", () => {
      cases(10, () => {
        const [lowest, highest, reach] = [rng.range(600, 1200), rng.range(2400, 3200), whole(20, 60)];
        const edge = (1.7 * RATE) / (2 * reach);
        const [low, band] = [lowPass(lowest, reach), bandPass(lowest, highest, reach)];
        near([gainAt(low, 0), gainAt(band, 0)], [1, 0]);
        near([gainAt(low, lowest), gainAt(band, lowest), gainAt(band, highest)], [0.5, 0.5, 0.5], 0.005);
        near([gainAt(low, rng.range(lowest + edge, 4000))], [0], 0.0032);
        near([gainAt(low, rng.range(0, lowest - edge))], [1], 0.0064);
        near(
          [gainAt(band, rng.range(lowest + edge, highest - edge)), gainAt(band, rng.range(highest + edge, 4000))],
          [1, 0],
          0.0064,
        );
      });
    });

    it('are recovered from their gain', () => {
      const taps = noise(9);
      near(
        shaped((hertz) => gainAt(taps, hertz), 8),
        taps,
      );
    });

    it('give a stream the same, later by their reach, in any blocks', () => {
      for (const reach of [0, 1, 8, 31]) {
        const [samples, taps] = [noise(300), noise(reach + 1)];
        const stream = new StreamFilter(taps);
        const output = [...blocks(samples, 40)].flatMap((block) => [...stream.push(block)]);
        near(output.slice(reach), filter(samples, taps).subarray(0, 300 - reach), 0);
      }
    });
  });

  describe('sine fits', () => {
    /** The mean square of each error, against its Cramér-Rao bound. 200 cases know it to 10%. */
    function nearBounds(bounds, errors) {
      const drawn = cases(200, errors);
      for (const [i, bound] of bounds.entries())
        (energy(drawn.map((error) => error[i])) / drawn.length / bound).should.be.within(0.7, 1.35);
    }
    const errorsOf = (found, sent) => [
      found.amplitude - sent.amplitude,
      phaseError(found.phase, sent.phase),
      found.hertz - sent.hertz,
    ];

    it('are exact at a known frequency, even on a part of a cycle', () => {
      cases(30, () => {
        const sine = anySine(50, 3950);
        const samples = cosine(whole(4, 200), sine);
        near(errorsOf(fitSine(samples, sine.hertz), sine), [0, 0, 0]);
        near([meanSquare(samples)], [energy(samples) / samples.length]);
        subtractSine(samples, sine);
        near([energy(samples)], [0]);
      });
    });

    it('leave nothing of their frequency behind, as least squares must', () => {
      cases(10, () => {
        const [samples, { hertz }] = [noise(whole(10, 200)), anySine()];
        subtractSine(samples, fitSine(samples, hertz));
        samePhasor(fourier(samples, hertz), { re: 0, im: 0 });
      });
    });

    it('find the top of a parabola', () => {
      const top = rng.range(-1, 1);
      near([peakOffset(...[-1, 0, 1].map((x) => 5 - 3 * (x - top) ** 2))], [top]);
    });

    it('find a sine in noise as well as any estimator can', () => {
      const [length, sigma] = [160, 0.3];
      const spread = (2 * sigma ** 2) / length;
      nearBounds([spread, spread, (12 * spread * (RATE / TURN) ** 2) / (length ** 2 - 1)], () => {
        const sine = { ...anySine(900, 1100), amplitude: 1 };
        return errorsOf(
          findSine(
            cosine(length, sine).map((x) => x + sigma * rng.gauss()),
            850,
            1150,
          ),
          sine,
        );
      });
    });

    /** Phasors 16 samples apart, with the sine's phase between `from` and `to`, and noise of `sigma(n)` in each part. */
    function phasorFit({ hertz, amplitude, phase }, from, to, sigma) {
      const fitter = new PhasorFit(50, 16);
      for (let n = 0; n < 50; n++) {
        const angle = phase + (TURN * hertz * 16 * (n - (from + to - 1) / 2)) / RATE;
        fitter.re[n] = amplitude * Math.cos(angle) + sigma(n) * rng.gauss();
        fitter.im[n] = amplitude * Math.sin(angle) + sigma(n) * rng.gauss();
      }
      return fitter;
    }

    it('do as well on phasors', () => {
      const [count, sigma] = [40, 0.2];
      const spread = sigma ** 2 / count;
      nearBounds([spread, spread, (12 * spread * (RATE / 16 / TURN) ** 2) / (count ** 2 - 1)], () => {
        const sine = { ...anySine(2110, 2150), amplitude: 1 };
        const fitter = phasorFit(sine, 3, 3 + count, () => sigma);
        fitter.weights.fill(7);
        return errorsOf(fitter.find(3, 3 + count, 2100, 2160), sine);
      });
    });

    it('pass over phasors of no weight, and leave just what spoilt them', () => {
      const sine = anySine(2720, 2780);
      const isSpoilt = (n) => n % 5 === 0;
      const fitter = phasorFit(sine, 10, 45, (n) => (isSpoilt(n) ? 10 : 0));
      fitter.weights.set(series(50, (n) => !isSpoilt(n)));
      near(errorsOf(fitter.find(10, 45, 2700, 2800), sine), [0, 0, 0], 0.01);
      near(
        fitter.left.map((power) => power > 1e-4),
        series(50, isSpoilt),
        0,
      );
    });
  });

  it('has a delay line give each value by its age, and zeros before the first', () => {
    for (const depth of [1, 5, 64]) {
      const [line, values] = [new DelayLine(depth), noise(150)];
      for (const [n, value] of values.entries()) {
        line.push(value);
        const age = whole(0, depth - 1);
        line.at(age).should.equal(values[n - age] ?? 0);
      }
    }
  });

  it('has a delay line correlate its latest values with earlier ones', () => {
    const [line, values] = [new DelayLine(64), noise(150)];
    for (const value of values) line.push(value);
    cases(10, () => {
      const [lag, count] = [whole(0, 32), whole(1, 32)];
      near(
        [line.autocorrelation(lag, count)],
        [sum(series(count, (age) => values[149 - age] * values[149 - age - lag]))],
      );
    });
  });

  it('has a framer show the latest samples after every hop, in any blocks', () => {
    for (const [depth, hop, longest] of [
      [1, 1, 3],
      [10, 4, 700],
      [300, 3, 50],
    ]) {
      const samples = pcmNoise(1000);
      const padded = Int16Array.from([...new Int16Array(depth), ...samples]);
      let hops = 0;
      const framer = new Framer(depth, hop, () => {
        framer.position.should.equal(++hops * hop);
        near(framer.latest(depth), padded.subarray(hops * hop, hops * hop + depth), 0);
      });
      for (const block of blocks(samples, longest)) framer.push(block);
      [hops, framer.position].should.eql([Math.floor(1000 / hop), 1000]);
    }
  });

  describe('ToneFilter', () => {
    it('gives the windowed Fourier sum of the latest samples', () => {
      cases(10, () => {
        const [length, { hertz }, samples] = [2 * whole(2, 80), anySine(), pcmNoise(200)];
        const tone = new ToneFilter(hertz, length);
        tone.read({ samples, end: 190 });
        const windowed = hann(length).map((weight, n) => (4 / length) * weight * samples[190 - length + n]);
        samePhasor(tone, fourier(windowed, hertz, (length - 1) / 2));
      });
    });

    it('measures the offset and the amplitude of a sine near its frequency', () => {
      cases(20, () => {
        const [{ hertz, phase }, offset] = [anySine(), rng.range(-20, 20)];
        const samples = Int16Array.from(cosine(200, { hertz: hertz + offset, amplitude: 1e4, phase }), Math.round);
        const tone = new ToneFilter(hertz, 160);
        for (const end of [160, 200]) tone.read({ samples, end });
        near([tone.offset(40)], [offset], 0.05);
        near([tone.amplitude / tone.gainAt(hertz + offset)], [1e4], 100);
      });
    });
  });
});

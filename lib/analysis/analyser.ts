import { toMs, toSamples } from '../dsp/rate';
import { SampleHistory } from '../dsp/sample-history';
import { withoutUndefined } from '../messages/values';
import { AlertDetector } from '../signals/alert/detector';
import { CallerIdReceiver } from '../signals/caller-id-receiver';
import type { Detector, Finding, LineEventName } from '../signals/detector';
import { DtasDetector } from '../signals/dtas/detector';
import { DtmfReceiver } from '../signals/dtmf/receiver';
import { NOMINAL_BAUD } from '../signals/fsk/tones';
import { toTenths } from '../signals/levels';
import { R15Receiver } from '../signals/r15/receiver';
import { attemptsOf, GAP } from './attempt';
import { fitFsk } from './fsk-fit';
import { judge } from './judge';
import { isDtas, keyOf, labelled, NO_DATA } from './labels';
import { delayed, type Interval, type Report, type Signal, type Standard, type Tone } from './report';
import { HOP, LONGEST_PIECE, ToneFinder } from './tone-finder';
import type { Fitted } from './tone-fit';

/** The detectors are fed in steps of this, so that no report depends on the block lengths. */
const STEP = 8 * HOP;
/** Holds the longest piece of a tone, and the longest lawful burst. */
const DEPTH = LONGEST_PIECE + toSamples(1000);
/** A burst is measured with this much of the line on each side. */
const SURROUNDINGS = toSamples(150);
/** ms that a detector may take to report a signal after its start. The slowest is for a ring, which lasts up to 3 s. */
const SLOWEST_DETECTOR = 3200;
/** A line that is never quiet is reported in parts. */
const MOST_PENDING = 500;
const LONGEST_ATTEMPT = 120_000;
/** R1.5's receiver costs more than all the others, so it listens only around pairs of tones in its band. */
const R15 = { lowest: 600, highest: 1800, lead: toSamples(200), tail: toSamples(300) };

const inMs = <Span extends Interval>(span: Span, origin = 0): Span => ({
  ...span,
  start: toMs(origin + span.start),
  end: toMs(origin + span.end),
});

function signalOf(kind: Signal['kind'], { position: _, frame, level, ...finding }: Finding): Signal {
  return withoutUndefined({ kind, ...inMs(finding), level: level && toTenths(level), frame: frame?.toString('hex') });
}

/** Labels all that happens on a line, and reports each call or attempt, checked against a standard, once it is over. */
export class Analyser implements Detector {
  private readonly history = new SampleHistory(DEPTH);
  private readonly finder = new ToneFinder(
    this.history,
    (tone) => this.addTone(tone),
    (seizure) => this.add({ kind: 'fsk', ...inMs(seizure), error: NO_DATA }),
  );
  private readonly detectors: Detector[];
  private r15: { receiver: R15Receiver; until: number } | undefined;
  /** How far the detectors have been fed. */
  private position = 0;
  private readonly events: { name: LineEventName; position: number }[] = [];
  /** Bursts that wait for the audio after them. */
  private readonly bursts: Finding[] = [];
  private heard: Signal[] = [];
  private tones: Tone[] = [];
  /** In ms: when what has not been reported began, and last sounded. */
  private pending: Interval | undefined;

  /** `report` is also told how many samples had been read. */
  constructor(
    private readonly report: (report: Report, position: number) => void,
    private readonly options: { standard?: Standard | 'auto' } = {},
  ) {
    const as = (kind: Signal['kind']) => (finding: Finding) => this.add(signalOf(kind, finding));
    this.detectors = [
      new CallerIdReceiver((finding) => (finding.format === 'DTMF' ? as('dtmf')(finding) : this.bursts.push(finding))),
      new DtmfReceiver((finding) => this.addBare(signalOf('dtmf', finding)), { country: 'bare' }),
      new DtasDetector(as('dtas')),
      new AlertDetector(as('ring')),
      new AlertDetector(as('reversal'), { kind: 'reversal' }),
    ];
  }

  /** The signals that belong to no report yet. */
  get signals(): Signal[] {
    return delayed(labelled(this.heard, this.tones), 0);
  }

  push(samples: Int16Array): void {
    const { history } = this;
    for (let at = 0; at < samples.length; ) {
      const block = samples.subarray(at, at + STEP - (history.end % STEP));
      history.append(block);
      at += block.length;
      if (history.end % STEP === 0) this.step();
    }
  }

  event(name: LineEventName): void {
    const position = this.history.end;
    if (name === 'off-hook' || name === 'on-hook' || name === 'voltage')
      this.add({ kind: name, ...inMs({ start: position, end: position }) });
    else if (position === this.position) for (const detector of this.detectors) detector.event?.(name);
    else if (this.events.length < MOST_PENDING) this.events.push({ name, position });
    if (this.heard.length >= MOST_PENDING) this.conclude();
  }

  flush(): void {
    this.feed();
    this.finder.flush(this.position);
    for (const detector of [...this.detectors, this.r15?.receiver]) detector?.flush();
    for (const burst of this.bursts.splice(0)) this.addBurst(burst);
    this.conclude();
  }

  private step(): void {
    const { history, finder, bursts } = this;
    const from = this.position;
    this.feed();
    let hasPair = false;
    for (let now = from + HOP; now <= this.position; now += HOP) {
      finder.scan(now);
      hasPair ||= finder.peaks.length > 1 && finder.peaks.every((hertz) => hertz > R15.lowest && hertz < R15.highest);
      // A DTMF string is reported only after its end, so its keys keep the attempt open meanwhile.
      if (finder.peaks.length > 1 && this.pending)
        this.pending.end = Math.max(this.pending.end, toMs(now) - GAP.afterRing);
    }
    this.listenForR15(from, hasPair);
    while (bursts.length > 0 && history.end >= bursts[0].end + SURROUNDINGS) this.addBurst(bursts.splice(0, 1)[0]);
    const { pending } = this;
    const now = toMs(this.position);
    if (!pending || bursts.length > 0) return;
    const gap = GAP[this.heard.some(({ kind }) => kind !== 'dtas') ? 'afterRing' : 'usual'];
    const isFull = this.heard.length + this.tones.length >= MOST_PENDING || now - pending.start > LONGEST_ATTEMPT;
    if (isFull || now > pending.end + gap + SLOWEST_DETECTOR) this.conclude();
  }

  private feed(): void {
    const { history, detectors } = this;
    for (const { name, position } of [...this.events.splice(0), { name: undefined, position: history.end }]) {
      const block = history.view(this.position, position);
      this.position = position;
      for (const detector of detectors) {
        detector.push(block);
        if (name) detector.event?.(name);
      }
    }
  }

  private listenForR15(from: number, hasPair: boolean): void {
    const { history, position } = this;
    const origin = this.r15 ? from : Math.max(0, from - R15.lead);
    if (hasPair) {
      const add = (packet: Finding): void =>
        this.add(signalOf('r15', { ...packet, start: origin + packet.start, end: origin + packet.end }));
      this.r15 = { receiver: this.r15?.receiver ?? new R15Receiver(add, { whole: true }), until: position + R15.tail };
    }
    if (!this.r15) return;
    this.r15.receiver.push(history.view(origin, position));
    if (position < this.r15.until) return;
    this.r15.receiver.flush();
    this.r15 = undefined;
  }

  private add(signal: Signal): void {
    this.heard.push(signal);
    this.extend(signal);
  }

  /** Digits with no start code are a caller's number only between rings. Anywhere else they were dialled. */
  private addBare(string: Signal): void {
    const last = this.heard.findLast(({ kind }) => kind !== 'reversal');
    const followsRing = last?.kind === 'ring' && string.start - last.end < GAP.usual;
    if (followsRing && !string.error && !/[A-D]/.test(string.digits ?? '')) this.add(string);
  }

  private extend({ start, end }: Interval): void {
    this.pending = {
      start: Math.min(start, this.pending?.start ?? start),
      end: Math.max(end, this.pending?.end ?? end),
    };
  }

  private addTone({ levels, hertz, ...span }: Fitted): void {
    const level = toTenths((levels[0] + levels[levels.length - 1]) / 2);
    const tone: Tone = {
      ...inMs(span),
      hertz: hertz.map(toTenths),
      level,
      ...(levels.length > 1 && { twist: toTenths(levels[1] - levels[0]) }),
    };
    const last = this.tones.at(-1);
    // A long tone comes in pieces, which are joined again.
    const goesOn =
      last &&
      tone.start <= last.end + 1 &&
      hertz.length === last.hertz.length &&
      hertz.every((one, at) => Math.abs(one - last.hertz[at]) < 10);
    if (goesOn) last.end = tone.end;
    else this.tones.push(tone);
    this.extend(tone);
  }

  private addBurst(found: Finding): void {
    const { history } = this;
    // The receiver looks back only so far, which is less than an overlong seizure.
    const seizure = this.heard.findLast(({ error, end }) => error === NO_DATA && toSamples(end) > found.start);
    const isEarlier = seizure && toSamples(seizure.start) < found.start - SURROUNDINGS / 2;
    const burst = isEarlier ? { ...found, start: toSamples(seizure.start) } : found;
    const signal = signalOf('fsk', burst);
    const origin = Math.max(0, burst.start - SURROUNDINGS);
    if (origin < history.end - DEPTH) return void this.add(signal);
    // The receiver's start of a burst may take in an alert tone or an acknowledgement just before it.
    const alerts = this.tones.filter(
      (tone) => (isDtas(tone) || keyOf(tone)) && tone.end < signal.end && tone.start < signal.start + 20,
    );
    const floor = Math.max(0, ...alerts.map(({ end }) => toSamples(end) - origin));
    const audio = history.view(origin, Math.min(history.end, burst.end + SURROUNDINGS));
    // NTT's frame has been converted, so its length on the line is not known.
    const isWhole = (!burst.error || burst.error.code === 'CHECKSUM_ERROR') && burst.format !== 'NTT';
    const frame = { bytes: isWhole ? burst.frame?.length : undefined, baud: burst.baud ?? NOMINAL_BAUD };
    const { dropOuts, ...fit } = fitFsk(audio, { start: burst.start - origin, end: burst.end - origin }, floor, frame);
    this.add({
      ...signal,
      ...withoutUndefined({ ...inMs(fit, origin), dropOuts: dropOuts?.map((drop) => inMs(drop, origin)) }),
    });
  }

  private conclude(): void {
    const attempts = attemptsOf(this.signals);
    [this.heard, this.tones, this.pending] = [[], [], undefined];
    for (const signals of attempts)
      this.report(delayed(judge(signals, this.options.standard ?? 'auto'), 0), this.history.end);
  }
}

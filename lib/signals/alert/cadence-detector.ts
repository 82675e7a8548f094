import { toMs, toSamples } from '../../dsp/rate';
import type { Detector, Failure, Finding, LineEventName, Report } from '../detector';
import { LONGEST_INNER_PAUSE, MOST_BURSTS, nameOfCadence, parseCadence } from './cadence';
import { AlertDetector, type AlertSettings } from './detector';

const HOP = toSamples(10);
/** ms that it may take to recognise a burst of ringing after its start. */
const DETECTION_DELAY = 160;
/** A length may be off by this share, and by these ms that filtering adds. */
const TOLERANCE = { share: 0.15, ms: 45 };
const UNTIMED: Failure = {
  code: 'INVALID_STATE',
  message: 'A cadence cannot be timed on a line that has events but no audio',
};

/** Gathers the bursts of a ring, and reports them once the silence after the last is too long for another. */
export class CadenceDetector implements Detector {
  private readonly bursts: Finding[] = [];
  private readonly alerts: AlertDetector;
  private readonly wanted: ReturnType<typeof parseCadence>;
  private readonly longestPause: number;
  private position = 0;

  constructor(
    private readonly report: Report,
    { cadence = '', ...settings }: Partial<Omit<AlertSettings, 'kind'>> & { cadence?: string } = {},
  ) {
    this.wanted = parseCadence(cadence);
    const pauses = Array.isArray(this.wanted) ? this.wanted.filter((_, at) => at % 2) : [];
    this.longestPause = toSamples(Math.max(LONGEST_INNER_PAUSE, ...pauses.map((ms) => ms + slackOf(ms))));
    this.alerts = new AlertDetector((burst) => this.add(burst), { ...settings, kind: 'ring' });
  }

  push(samples: Int16Array): void {
    for (let at = 0; at < samples.length; ) {
      const block = samples.subarray(at, at + HOP - (this.position % HOP));
      this.alerts.push(block);
      at += block.length;
      this.position += block.length;
      const last = this.bursts.at(-1);
      if (!last || this.position % HOP || this.position < last.end + this.longestPause + toSamples(DETECTION_DELAY))
        continue;
      if (this.alerts.ringingSince > last.end + this.longestPause) this.conclude(this.position);
    }
  }

  event(name: LineEventName): void {
    this.alerts.event(name);
  }

  flush(): void {
    this.alerts.flush();
    if (this.bursts.length > 0) this.conclude(this.position);
  }

  private add(burst: Finding): void {
    const { bursts } = this;
    // A ring that is known only from its end event has no length. It is an error on a line with no audio at all, and is
    // ignored on any other.
    if (burst.position === 0) this.report({ ...burst, error: UNTIMED });
    if (burst.start === burst.end) return;
    if (bursts.length > 0 && burst.start > bursts[bursts.length - 1].end + this.longestPause)
      this.conclude(burst.position);
    if (bursts.push(burst) === MOST_BURSTS) this.conclude(burst.position);
  }

  private conclude(position: number): void {
    const { wanted } = this;
    const bursts = this.bursts.splice(0);
    const edges = bursts.flatMap(({ start, end }) => [start, end]);
    const cadence = edges.slice(1).map((edge, at) => Math.round(toMs(edge - edges[at])));
    const ringPattern = nameOfCadence(cadence);
    const fits = Array.isArray(wanted)
      ? wanted.length === cadence.length && wanted.every((ms, at) => Math.abs(cadence[at] - ms) <= slackOf(ms))
      : (wanted ?? ringPattern) === ringPattern;
    if (fits) this.report({ ...bursts[0], cadence, ringPattern, end: edges[edges.length - 1], position });
  }
}

const slackOf = (ms: number): number => TOLERANCE.share * ms + TOLERANCE.ms;

import type { Line } from '../../lib/engine/line';
import { asError } from '../common/describe';
import type { Message } from '../common/message';
import type { Caller } from './caller';
import { Referee } from './referee';
import { SETTINGS, type Settings } from './settings';
import { valuesOf } from './sweep-plan';
import type { Figures, Point, SweepPlan, Verdict } from './views';

const NONE = { calls: 0, delivered: 0, missed: 0, wrong: 0, repeated: 0 };

const NOTHING_SENT =
  'A sweep cannot tell what call was sent: give a call as msg.payload, or make one with "make frame" (cid-build) in the exchange';
const NOBODY_LISTENS =
  'Nothing listens on the simulated line, so a sweep has nothing to count: ' +
  'wire the audio output to a listening state or "Caller ID receiver" (cid-receiver), and keep msg.cid on the way';

/** The end of the audio can still bring a result. */
const stillness = (line: Line): Promise<void> => new Promise((resolve) => line.whenStill(resolve));

/** One sweep: its calls, made one after another, and the figures so far. */
export class Sweep {
  readonly figures: Figures;
  private endCall: (() => void) | undefined;
  private onEnd: (() => void) | undefined;

  constructor(
    plan: SweepPlan,
    private readonly msg: Message,
    private readonly settings: Settings,
  ) {
    const points = valuesOf(plan).map((value): Point => ({ value, ...NONE, failures: [] }));
    const { unit } = SETTINGS[plan.impairment];
    this.figures = { ...plan, unit, status: 'running', planned: points.length * plan.seeds, ...NONE, points };
  }

  get isRunning(): boolean {
    return this.figures.status === 'running';
  }

  run(caller: Caller, onProgress: () => void, onEnd: () => void): void {
    this.onEnd = onEnd;
    this.callAll(caller, onProgress).then(
      () => this.end('finished'),
      (thrown) => this.end('failed', asError(thrown).message),
    );
  }

  /** A call that is cut short is not counted. */
  end(status: Figures['status'], error?: string): void {
    if (!this.isRunning) return;
    Object.assign(this.figures, { status }, error && { error });
    const { endCall, onEnd } = this;
    // The figures outlive a deploy, and must not keep the old node.
    this.endCall = this.onEnd = undefined;
    endCall?.();
    onEnd?.();
  }

  /** Makes one of its calls again, for the scope. Gives the tabs that the phone's runs were on too. */
  async replay(caller: Caller, value: number, seed: number): Promise<{ verdict: Verdict; tabs: Set<string> }> {
    const { referee, tabs, ended } = this.call(caller, value, seed, false);
    await ended;
    return { verdict: referee.verdict, tabs };
  }

  private async callAll(caller: Caller, onProgress: () => void): Promise<void> {
    const { figures, settings } = this;
    for (const point of figures.points) {
      for (let seed = settings.seed; seed < settings.seed + figures.seeds; seed++) {
        const { referee, end, ended } = this.call(caller, point.value, seed, true);
        this.endCall = end;
        await ended;
        if (!this.isRunning) return;
        const { exchangeError } = referee;
        if (figures.calls === 0 && exchangeError)
          throw new Error(`The exchange cannot make the call (${exchangeError.state}): ${exchangeError.message}`);
        if (figures.calls === 0 && referee.sent.length === 0) throw new Error(NOTHING_SENT);
        if (figures.calls === 0 && !referee.hasPhoneActed) throw new Error(NOBODY_LISTENS);
        const { verdict } = referee;
        for (const tally of [figures, point]) {
          tally.calls++;
          tally[verdict.outcome]++;
        }
        if (verdict.outcome !== 'delivered') point.failures.push({ seed, ...verdict });
        onProgress();
      }
    }
  }

  private call(
    caller: Caller,
    value: number,
    seed: number,
    isHidden: boolean,
  ): { referee: Referee; tabs: Set<string>; end(): void; ended: Promise<unknown> } {
    const { impairment } = this.figures;
    const settings: Settings = { ...this.settings, [impairment]: value, seed, time: 'virtual' };
    const referee = new Referee(this.msg.payload);
    const tabs = new Set<string>();
    let end = (): void => {};
    const ended = new Promise((resolve) => {
      end = caller.call({ ...this.msg, sweep: { impairment, value, seed } }, settings, {
        isHidden,
        onExchange: (_run, handOver) => referee.atExchange(handOver),
        onPhone(run, handOver) {
          referee.atPhone(handOver);
          for (const tab of run.tabs) tabs.add(tab);
        },
        onEnd: (...lines) => resolve(Promise.all(lines.map(stillness))),
      });
    });
    return { referee, tabs, end, ended };
  }
}

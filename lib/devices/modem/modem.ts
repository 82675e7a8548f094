import type { Encoding } from '../../audio/encodings';
import type { ParseOptions } from '../../messages/parse';
import type { Verdict } from './blocker';
import { Commands, hangsUp, mayForget, NO_ANSWER } from './commands';
import { Countdown } from './countdown';
import { type Readiness, SetUp, type SetUpOptions } from './set-up';
import { Splitter } from './splitter';
import { Duplex, END_DUPLEX, prepareVoice, type VoiceLine } from './voice';
import { type ModemEvent, Watcher, type WatcherListener } from './watcher';

/** Long enough for an exchange to take the call as answered. */
const SEIZE_MS = 1200;
/** A flow that forgets to hang up must not keep the household's line busy for ever. */
const LONGEST_HOLD_MS = 3_600_000;
/** How often an idle modem is checked. One that has restarted says nothing of it, and its port may still look open. */
const CHECK_MS = 20_000;
/** A cellular modem names the caller just after each ring. */
const NAMING_MS = 300;
const MOST_JOBS = 16;

/** Line events, by the letter after DLE. H is the phone on the modem's own socket, and P an extension. */
const EVENT_CODES: Readonly<Record<string, ModemEvent>> = {
  R: 'ring-start',
  L: 'reversal',
  H: 'off-hook',
  P: 'off-hook',
  h: 'on-hook',
  p: 'on-hook',
};
/** Busy tone, dial tone and a loop break (l, or I on some makes): the far end has gone. */
const CLEARED_CODES = 'bdlI';
/** A cellular call is over: the standard's word, SIMCom's and Huawei's. */
const CALL_ENDED = /^(?:NO CARRIER|MISSED_CALL:|VOICE CALL: END|\^CEND:)/;
/** A line of AT+CLCC's answer for a call that is active or held. */
const CALL_IN_PROGRESS = /^\+CLCC: *\d+,\d,[01],0/;

export interface ModemOptions extends SetUpOptions {
  dialect: ParseOptions;
  voice: boolean;
}

export interface ModemListener extends WatcherListener {
  /** The modem itself took or released the line. */
  hook(offHook: boolean): void;
  /** A failure of a job that no input started, such as the set-up. */
  trouble(error: unknown): void;
  openVoice(): VoiceLine;
}

/** One connection to a modem. Reports are read whatever the commands are doing. */
export class Modem {
  private readonly commands: Commands;
  private readonly setUp: SetUp;
  private readonly watcher: Watcher;
  private readonly splitter = new Splitter({
    line: (text) => this.hearLine(text),
    code: (code) => this.hearCode(code),
    audio: (bytes) => this.duplex?.hear(bytes),
    audioEnded: () => this.endCall(Buffer.alloc(0)),
  });
  private jobs: Promise<unknown> = Promise.resolve();
  private jobCount = 0;
  private offHook = false;
  private onConnect: (() => void) | undefined;
  private duplex: Duplex | undefined;
  private audioStopped: Promise<unknown> | undefined;
  private readonly hold = new Countdown(() => this.inBackground(() => this.release()));
  private readonly idle = new Countdown(() => this.inBackground(() => this.check()));
  private isSilent = false;
  private closed = false;

  /** `wasSetUp` is told the outcome of each set-up. */
  constructor(
    private readonly write: (bytes: Buffer) => void,
    private readonly options: ModemOptions,
    private readonly listener: ModemListener,
    private readonly wasSetUp: (readiness: Readiness) => void,
  ) {
    this.commands = new Commands(write);
    this.setUp = new SetUp(this.commands, options);
    this.watcher = new Watcher(options.dialect, listener, () => this.inBackground(() => this.refuseBlocked()));
    this.inBackground(() => this.reset());
  }

  hear(bytes: Buffer): void {
    if (!this.closed) this.splitter.push(bytes);
  }

  /** Takes the line and keeps it; in voice mode, with audio. */
  answer(): Promise<void> {
    return this.queue(async () => {
      if (this.offHook) return;
      if (this.isCellular) await this.seize('ATA');
      else await this.releasingOnFailure(() => (this.options.voice ? this.startVoice() : this.seize('ATH1')));
    });
  }

  hangUp(): Promise<void> {
    return this.queue(() => this.dropCall());
  }

  /** As `hangUp`, but it takes the line only while it rings: a sequence may end after the caller has gone. */
  goOnHook(): Promise<void> {
    return this.queue(() => (this.watcher.blocker.isRinging ? this.dropCall() : this.release()));
  }

  /** Hangs up on a call now if it surely rings, and else at its next ring. */
  async block(verdict: Verdict): Promise<void> {
    this.watcher.blocker.block(verdict);
    if (this.watcher.blocker.isDue) await this.queue(() => this.refuseBlocked());
  }

  /** The blocked call with this id is no longer there to be hung up on. */
  withdraw(id: unknown): void {
    this.watcher.blocker.withdraw(id);
  }

  command(command: string): Promise<void> {
    return this.queue(async () => {
      await this.audioStopped;
      if (this.duplex) throw new Error(`The modem cannot take ${command} while it carries audio: hang up first`);
      await this.commands.demand(command);
      if (hangsUp(command)) this.setHook(false);
      // While off-hook the set-up waits for the hang-up, as the user's commands may include a reset.
      if (mayForget(command) && !this.offHook) await this.enable();
    });
  }

  /** Resolves when every job has ended. A line that was taken is released, without waiting for the answer. */
  async close(): Promise<void> {
    this.closed = true;
    this.idle.stop();
    this.watcher.close();
    this.commands.close();
    if (this.duplex) this.write(END_DUPLEX);
    if (this.offHook) this.write(Buffer.from(this.isCellular ? 'AT+CHUP\r' : 'ATH0\r'));
    this.duplex?.close();
    this.duplex = undefined;
    await this.jobs;
    this.setHook(false);
  }

  private get isCellular(): boolean {
    return this.setUp.isCellular || this.watcher.isCellular;
  }

  private queue(job: () => Promise<void>): Promise<void> {
    if (this.jobCount >= MOST_JOBS)
      return Promise.reject(new Error(`${MOST_JOBS} commands already wait for the modem`));
    this.jobCount++;
    this.idle.stop();
    const finished = this.jobs.then(job).finally(() => {
      if (--this.jobCount === 0 && !this.closed) this.idle.start(CHECK_MS);
    });
    this.jobs = finished.catch(() => {});
    return finished;
  }

  private inBackground(job: () => Promise<void>): void {
    this.queue(job).catch((error) => this.closed || this.listener.trouble(error));
  }

  private async reset(): Promise<void> {
    const { result } = await this.commands.send('ATZ');
    if (result === NO_ANSWER && this.options.voice) {
      // A connection lost in mid-call leaves the modem taking commands for audio.
      await this.commands.exchange(END_DUPLEX);
      await this.commands.send('ATZ');
    }
    await this.enable();
  }

  private async enable(): Promise<void> {
    const readiness = await this.setUp.run();
    this.isSilent = readiness.state === 'silent';
    this.wasSetUp(readiness);
  }

  /** Not during a call, where a command could spoil the report, nor during audio, which has its own timeout. */
  private async check(): Promise<void> {
    if (this.watcher.isInCall || this.duplex) return;
    if (this.isSilent || !(await this.setUp.holds())) await this.enable();
  }

  /** Checks again that the call still rings, since this job may have waited behind others. */
  private async refuseBlocked(): Promise<void> {
    const { watcher } = this;
    if (this.isCellular && !watcher.isRingNamed) await this.commands.pause(NAMING_MS);
    if (!(await this.commands.isInStep())) throw new Error('A blocked call was let ring: the modem does not answer');
    if (this.offHook || !watcher.blocker.isDue) return;
    watcher.blocker.endRinging();
    await this.dropCall();
  }

  /** On a landline, a ringing call can only be ended by answering it first. */
  private async dropCall(): Promise<void> {
    const isRefusal = !this.offHook && this.isCellular;
    if (!this.offHook && !this.isCellular) {
      await this.releasingOnFailure(() => this.seize('ATH1'));
      await this.commands.pause(SEIZE_MS);
    }
    await this.release();
    if (!isRefusal) return;
    this.watcher.blocker.endRinging();
    this.watcher.notice('on-hook');
  }

  private async seize(command: string): Promise<void> {
    await this.commands.demand(command);
    this.setHook(true);
  }

  private async startVoice(): Promise<void> {
    const { encoding } = await prepareVoice(this.commands);
    await this.seize('AT+VLS=1');
    const line = this.listener.openVoice();
    let connected = false;
    this.onConnect = () => {
      connected = true;
      this.startAudio(line, encoding);
    };
    try {
      const { result } = await this.commands.send('AT+VTR');
      if (!connected) throw new Error(`AT+VTR: ${result}. Voice mode needs a modem with full-duplex audio`);
    } finally {
      this.onConnect = undefined;
      if (!connected) line.close();
    }
  }

  private startAudio(line: VoiceLine, encoding: Encoding): void {
    this.splitter.startAudio();
    this.duplex = new Duplex(line, encoding, this.write, () => this.endCall(END_DUPLEX));
  }

  /** The result that follows the audio is awaited from now, so that it is not taken for the next command's. */
  private stopAudio(request: Buffer): void {
    if (!this.duplex) return;
    this.duplex.close();
    this.duplex = undefined;
    this.audioStopped = this.commands.exchange(request).catch(() => {});
  }

  private endCall(request: Buffer): void {
    if (!this.duplex) return;
    this.stopAudio(request);
    this.inBackground(async () => (this.offHook ? this.release() : undefined));
  }

  private async releasingOnFailure(attempt: () => Promise<void>): Promise<void> {
    try {
      await attempt();
    } catch (error) {
      // The first failure is the one to report.
      await this.release().catch(() => {});
      throw error;
    }
  }

  private async release(): Promise<void> {
    if (this.isCellular) {
      // Some ignore ATH in a voice call, and old ones know nothing else.
      if (!(await this.commands.send('AT+CHUP')).ok) await this.commands.demand('ATH');
      this.setHook(false);
      return;
    }
    this.stopAudio(END_DUPLEX);
    await this.audioStopped;
    this.splitter.stopAudio();
    // A reset also drops the line.
    if (!(await this.commands.send('ATH0')).ok) await this.commands.demand('ATZ');
    this.setHook(false);
    if (this.options.voice) await this.commands.send('AT+FCLASS=0');
    await this.enable();
  }

  private setHook(offHook: boolean): void {
    if (offHook === this.offHook) return;
    this.offHook = offHook;
    if (offHook) this.hold.start(LONGEST_HOLD_MS);
    else this.hold.stop();
    if (!this.closed) this.watcher.hook(offHook);
    this.listener.hook(offHook);
  }

  private hearLine(text: string): void {
    if (this.watcher.hear(text)) return;
    if (text.startsWith('CONNECT')) this.onConnect?.();
    const isReply = this.commands.hear(text);
    if (this.isCellular && CALL_ENDED.test(text)) this.hearCallEnd();
    else if (!isReply) this.watcher.hearUnknown(text);
  }

  private hearCallEnd(): void {
    const end = (): void => (this.offHook ? this.setHook(false) : this.watcher.endCall());
    if (!this.watcher.hasWaitingCall) end();
    else {
      // It may be the waiting caller who has gone.
      this.inBackground(async () => {
        const { lines } = await this.commands.send('AT+CLCC');
        if (!lines.some((line) => CALL_IN_PROGRESS.test(line)) && this.watcher.hasWaitingCall) end();
      });
    }
  }

  private hearCode(code: string): void {
    if (CLEARED_CODES.includes(code)) this.endCall(END_DUPLEX);
    else if (EVENT_CODES[code]) this.watcher.notice(EVENT_CODES[code]);
  }
}

/** Most commands answer at once. */
const REPLY_MS = 2500;
/** A reset takes one to three seconds. */
const RESET_MS = 5000;
/** The longest answer that is read, the list of codecs, has about ten lines. */
const MOST_REPLY_LINES = 32;
const RESULT = /^(?:OK|(?:\+CM[ES] )?ERROR|COMMAND NOT SUPPORT|CONNECT|VCON)\b/;
const CALL_RESULT = /^(?:BUSY|NO (?:CARRIER|DIAL ?TONE|ANSWER)|LINE.IN.USE)\b/;
/** Any modem answers it, also one whose saved profile has results off or as numbers. */
const PROBE = 'ATV1Q0';

export const NO_ANSWER = 'no answer';

interface Reply {
  ok: boolean;
  /** The result code, such as OK, or `NO_ANSWER`. */
  result: string;
  lines: string[];
}

/** One printable line: a second one, or an escape, would put the answers out of step. */
export const isCommand = (text: string): boolean => /^AT[ -~]{0,254}$/i.test(text);

export const refusal = (command: string, { result }: Reply): string => `${command}: ${result}`;

/** The one-letter commands on a line, such as `H0` and `&F`. A letter in a longer name or a dial string is none. */
function basicCommands(command: string): string[] {
  const line = command.slice(2).toUpperCase().replaceAll(' ', '');
  const parts = line.match(/[+#$%*^-](?:"[^"]*"|[^;])*|D.*|&Z.*|[&\\]?[A-Z]\d*/g) ?? [];
  return parts.filter((part) => /^&?[A-Z]\d*$/.test(part));
}

const resets = (command: string): boolean => basicCommands(command).some((part) => /^(?:Z|&F)/.test(part));

export const hangsUp = (command: string): boolean =>
  basicCommands(command).some((part) => /^(?:Z\d*|H0*)$/.test(part)) || /\+(?:VLS *= *0|CHUP)(?:;|$)/i.test(command);

/** After a reset or a hang-up, a modem may have forgotten Caller ID. */
export const mayForget = (command: string): boolean => resets(command) || hangsUp(command) || /\+VIP/i.test(command);

/** Sends AT commands and waits for their results. The caller sends one at a time. */
export class Commands {
  /** It has missed a command, and then the probe too. */
  isMute = false;
  private waiting: { command: string; lines: string[]; end(result: string): void } | undefined;
  private previous = '';
  /** How many results did not come in time, and still may. */
  private overdue = 0;
  /** The last echo was the previous command's, and so is the next result. */
  private isBehind = false;
  private interrupt: (() => void) | undefined;
  private closed = false;

  constructor(private readonly write: (bytes: Buffer) => void) {}

  /** Nothing is sent to a modem that has stopped answering, as it might carry the command out much later. */
  async send(command: string): Promise<Reply> {
    if (!(await this.isInStep())) return { ok: false, result: NO_ANSWER, lines: [] };
    const reply = await this.ask(command);
    if (reply.result === NO_ANSWER) this.overdue++;
    return reply;
  }

  /** Waits for late results, so that none is taken for the next command's. False if the modem is mute. */
  async isInStep(): Promise<boolean> {
    this.isMute = this.overdue > 0 && !(await this.catchUp());
    return !this.isMute;
  }

  /** As `send`, but anything other than success is an error. */
  async demand(command: string): Promise<Reply> {
    const reply = await this.send(command);
    if (!reply.ok) throw new Error(refusal(command, reply));
    return reply;
  }

  async exchange(bytes: Buffer, command = ''): Promise<Reply> {
    const lines: string[] = [];
    let result = NO_ANSWER;
    await this.wait(resets(command) ? RESET_MS : REPLY_MS, (finish) => {
      const end = (word: string): void => {
        result = word;
        finish();
      };
      this.waiting = { command, lines, end };
      if (bytes.length > 0) this.write(bytes);
    });
    this.previous = command || this.previous;
    this.isBehind = false;
    return { ok: /^(?:OK|CONNECT|VCON)/.test(result), result, lines };
  }

  pause(ms: number): Promise<void> {
    return this.wait(ms, () => {});
  }

  /** False if the line has nothing to do with a command. */
  hear(line: string): boolean {
    const { waiting } = this;
    // A cellular modem says NO CARRIER whenever a call ends, also in the middle of its own commands.
    const mayEndCall = waiting !== undefined && !/^AT(?:\+C|$)/i.test(waiting.command);
    const isResult = RESULT.test(line) || (mayEndCall && CALL_RESULT.test(line));
    if (isResult) this.takeResult(line);
    else if (line === waiting?.command) this.isBehind = false;
    else if (line === this.previous) this.takeLateEcho();
    else if (!waiting) return CALL_RESULT.test(line);
    else if (waiting.lines.length < MOST_REPLY_LINES) waiting.lines.push(line);
    return true;
  }

  /** Whatever waits, now or later, is rejected. */
  close(): void {
    this.closed = true;
    this.interrupt?.();
  }

  private takeResult(result: string): void {
    if (this.isBehind) this.isBehind = false;
    else {
      this.overdue = Math.max(0, this.overdue - 1);
      this.waiting?.end(result);
    }
  }

  /** The previous command is echoed only now, so it was given another's result, and its own is still to come. */
  private takeLateEcho(): void {
    if (this.overdue > 0) return;
    if (this.waiting) this.isBehind = true;
    else this.overdue = 1;
  }

  private ask(command: string): Promise<Reply> {
    return this.exchange(Buffer.from(`${command}\r`, 'latin1'), command);
  }

  /** Sends the probe, and reads results until none is owed or they stop coming. False if there is no answer at all. */
  private async catchUp(): Promise<boolean> {
    this.overdue++;
    let { result } = await this.ask(PROBE);
    if (result === NO_ANSWER) return false;
    while (this.overdue > 0 && result !== NO_ANSWER) ({ result } = await this.exchange(Buffer.alloc(0)));
    this.overdue = 0;
    return true;
  }

  private wait(ms: number, begin: (finish: () => void) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.waiting = this.interrupt = undefined;
        if (this.closed) reject(new Error('The connection to the modem closed before the command was finished'));
        else resolve();
      };
      const timer = setTimeout(finish, ms);
      this.interrupt = finish;
      if (this.closed) finish();
      else begin(finish);
    });
  }
}

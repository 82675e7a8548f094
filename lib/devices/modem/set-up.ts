import { type Commands, mayForget, NO_ANSWER, refusal } from './commands';

/** Echo, results as words, and never answer by itself. */
const BASICS = 'ATE1V1Q0S0=0';

const CELLULAR = 'AT+CLIP=1';
/** Reports a waiting call, without changing whether the network offers one. */
const CELLULAR_WAITING = 'AT+CCWA=1';

/** Commonest first. `mode` is 1 for formatted reports and 2 for raw ones. */
const switchesFor = (mode: number): string[] => [
  `AT+VCID=${mode}`,
  `AT#CID=${mode}`,
  CELLULAR,
  `AT-SCID=1;+VCID=${mode}`,
  `AT+FCLASS=8;+VCID=${mode}`,
  `AT#CLS=8#CID=${mode}`,
  `AT%CCID=${mode}`,
  `AT#CC${mode}`,
  `AT*ID${mode}`,
];

export interface SetUpOptions {
  /** The user's own, sent before Caller ID is switched on. */
  commands: readonly string[];
  reports: 'formatted' | 'raw';
}

/** `unconfirmed`: the modem accepted only the user's own commands, one of which may have switched Caller ID on. */
export type Readiness = { state: 'ready' | 'unconfirmed' | 'silent' } | { state: 'refused'; refusal: string };

/** Switches Caller ID on, and sees that it stays on. */
export class SetUp {
  /** The command that switched it on. */
  private switchOn: string | undefined;
  private isConexant: boolean | undefined;
  private reportsWaiting = false;

  constructor(
    private readonly modem: Commands,
    private readonly options: SetUpOptions,
  ) {}

  get isCellular(): boolean {
    return /\+CLIP/i.test(this.switchOn ?? '');
  }

  async run(): Promise<Readiness> {
    const { modem } = this;
    const { commands, reports } = this.options;
    // Some lose the first command after a reset.
    if ((await modem.send(BASICS)).result === NO_ANSWER && !modem.isMute) await modem.send(BASICS);
    if (modem.isMute) return { state: 'silent' };
    this.isConexant ??= await this.namesConexant();

    let switchOn: string | undefined;
    let ownRefusal: string | undefined;
    for (const command of commands) {
      const reply = await modem.send(command);
      if (modem.isMute) return { state: 'silent' };
      if (!reply.ok) ownRefusal ??= refusal(command, reply);
      else if (/CID *= *[12]|\+CLIP *= *1/i.test(command)) switchOn = command;
      else if (mayForget(command)) switchOn = undefined;
    }

    let firstRefusal = '';
    for (const command of switchesFor(reports === 'raw' ? 2 : 1)) {
      if (switchOn) break;
      const reply = await modem.send(command);
      if (modem.isMute) return { state: 'silent' };
      if (reply.ok) switchOn = command;
      firstRefusal ||= refusal(command, reply);
    }
    this.switchOn = switchOn;
    this.reportsWaiting = false;
    for (const command of this.extras()) {
      if ((await modem.send(command)).ok && command === CELLULAR_WAITING) this.reportsWaiting = true;
    }

    if (ownRefusal) return { state: 'refused', refusal: ownRefusal };
    if (switchOn) return { state: 'ready' };
    return commands.length > 0 ? { state: 'unconfirmed' } : { state: 'refused', refusal: firstRefusal };
  }

  /** False if the set-up must be run again: the modem is mute, has restarted, or has only now become ready. */
  async holds(): Promise<boolean> {
    const { modem, switchOn } = this;
    if (!switchOn) {
      // A cellular modem refuses this until its SIM is ready.
      const { ok, result } = await modem.send(CELLULAR);
      return !ok && result !== NO_ANSWER;
    }
    // A query disturbs less than setting it again. AT+CLIP? would go to the network, so AT+CCWA? stands in for it.
    const name = this.reportsWaiting ? '+CCWA' : /[+#%]\w?CID(?= *=)/i.exec(switchOn)?.[0];
    const { result, lines } = await modem.send(name ? `AT${name}?` : 'AT');
    if (result === NO_ANSWER) return false;
    const value = lines.map((line) => /^(?:\S+: *)?(\d)$/.exec(line)?.[1]).find(Boolean);
    if (value !== undefined) return value !== '0';
    // The user's own command is not repeated: it may do more, such as write to the modem's flash memory.
    return this.options.commands.includes(switchOn) || (await modem.send(switchOn)).ok;
  }

  /** Other makes could read Conexant's commands as something else, so they are not simply tried. */
  private async namesConexant(): Promise<boolean> {
    const lines = [...(await this.modem.send('ATI0')).lines, ...(await this.modem.send('ATI3')).lines];
    return lines.some((line) => /^56000$|^CX\d|conexant/i.test(line));
  }

  /** The commands that report a waiting call and a lifted extension, unless the user's own commands set them. */
  private extras(): string[] {
    const mode = /CID *= *([12])/i.exec(this.switchOn ?? '')?.[1];
    const conexant = this.isConexant && mode ? ['AT-STE=3', `AT-SCID=${mode}`] : [];
    const extras = this.isCellular ? [CELLULAR_WAITING] : conexant;
    const own = this.options.commands.join().toUpperCase();
    return extras.filter((command) => !own.includes(command.slice(2, command.indexOf('='))));
  }
}

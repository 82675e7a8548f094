import { Framer } from '../../dsp/framer';
import { ToneFilter } from '../../dsp/tone-filter';
import { frameFromR15 } from '../../messages/r15';
import { type Detector, type Failure, type Report, withDefaults } from '../detector';
import { toLevel, toTenths } from '../levels';
import { Packet } from './packet';
import { type HeardSymbol, type R15Limits, SymbolFinder } from './symbol-finder';
import { HOP, SYMBOL_HERTZ, SYMBOL_SAMPLES, WINDOW } from './tones';

export const R15_DEFAULTS: R15Limits = { level: -45, spurious: -5 };

/** From the middle of the last symbol. Two may be lost in a row, and the third is known only after its end. */
const LONGEST_SILENCE = 4 * SYMBOL_SAMPLES;
/** Fewer symbols may be stray sounds, whose beat must not shut the real packet out. */
const SYMBOLS_FOR_BEAT = 3;
/** This many symbols on one beat are a packet, even if it cannot be read. */
const SYMBOLS_FOR_PACKET = 6;
const DOUBTFUL: Failure = { code: 'MALFORMED', message: 'The R1.5 packet is too short or too damaged to be trusted' };

/**
 * Receives R1.5 gapless packets. It answers once it has heard every symbol twice, or at the end of a shorter packet
 * that had ten clear symbols in a row. A doubtful packet gives no finding. With `whole`, every packet is reported at
 * its end, and a doubtful one as a failure.
 */
export class R15Receiver implements Detector {
  private readonly framer = new Framer(WINDOW, HOP, () => this.hop());
  private readonly tones = SYMBOL_HERTZ.map((hertz) => new ToneFilter(hertz, WINDOW));
  private readonly finder: SymbolFinder;
  private packet: Packet | undefined;
  private isReported = false;
  private readonly whole: boolean;

  constructor(
    private readonly report: Report,
    options: Partial<R15Limits> & { whole?: boolean } = {},
  ) {
    this.whole = options.whole ?? false;
    this.finder = new SymbolFinder((symbol) => this.heard(symbol), withDefaults(R15_DEFAULTS, options));
  }

  push(samples: Int16Array): void {
    this.framer.push(samples);
  }

  flush(): void {
    this.finder.close();
    this.endPacket();
  }

  private hop(): void {
    const { position } = this.framer;
    for (const tone of this.tones) tone.read(this.framer);
    this.finder.read(this.tones, position);
    if (this.packet && position - this.packet.last > LONGEST_SILENCE) this.endPacket();
  }

  private heard(symbol: HeardSymbol): void {
    const { packet } = this;
    if (packet?.add(symbol)) {
      if (!this.whole) this.deliver(packet, packet.confirmedCycle());
    } else if (!packet || packet.count < SYMBOLS_FOR_BEAT) this.packet = new Packet(symbol);
  }

  private endPacket(): void {
    if (this.packet) this.deliver(this.packet, this.packet.confirmedCycle() ?? this.packet.shortCycle());
    this.packet = undefined;
    this.isReported = false;
  }

  private deliver({ first, last, amplitude, count }: Packet, cycle: string | undefined): void {
    const frame = cycle && !this.isReported && frameFromR15(cycle);
    if (!frame && !(this.whole && count >= SYMBOLS_FOR_PACKET)) return;
    this.isReported = true;
    const { position } = this.framer;
    const start = Math.max(0, first - SYMBOL_SAMPLES / 2);
    const end = Math.min(position, last + SYMBOL_SAMPLES / 2);
    const content = frame ? { frame, digits: cycle } : { error: DOUBTFUL };
    this.report({ ...content, format: 'R15', level: toTenths(toLevel(amplitude)), start, end, position });
  }
}

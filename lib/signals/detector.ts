export type FailureCode =
  | 'TIMEOUT'
  | 'CHECKSUM_ERROR'
  | 'ILLEGAL_LENGTH'
  | 'UNKNOWN_TYPE'
  | 'MALFORMED'
  | 'CARRIER_LOST'
  | 'END_OF_AUDIO'
  | 'OVERRUN'
  | 'CANCELLED'
  | 'INVALID_STATE';

export interface Failure {
  code: FailureCode;
  /** A sentence that names the cause. */
  message: string;
}

export type LineEventName = 'ring-start' | 'ring-end' | 'reversal' | 'voltage' | 'off-hook' | 'on-hook';

/** What a detector learnt about a signal. Levels are dB against a full-scale sine, per tone. */
export interface Reading {
  /** Type, length, body and checksum; with `error`, the bytes that did arrive. */
  frame?: Buffer;
  format?: 'SDMF' | 'MDMF' | 'DTMF' | 'R15' | 'NTT';
  digits?: string;
  modulation?: 'bell202' | 'v23';
  level?: number;
  /** dB, with the noise taken over 0 to 4 kHz. */
  snr?: number;
  baud?: number;
  /** dB: mark over space for FSK, the high tone over the low one for a pair. */
  twist?: number;
  /** Of a ring: the ms of its bursts and the pauses between them, and the same in words. */
  cadence?: number[];
  ringPattern?: string;
  error?: Failure;
}

/** One signal, whole or damaged. `start`, `end` and `position` are whole samples, counted from the first one pushed. */
export interface Finding extends Reading {
  start: number;
  end: number;
  /** How many samples the detector had read when it knew. It never depends on the block lengths. */
  position: number;
}

export type Report = (finding: Finding) => void;

/** Listens for ever, and reports each signal once through the `Report` that it was built with. */
export interface Detector {
  /** Reads the next block, of any length. The block is neither changed nor kept. */
  push(samples: Int16Array): void;
  /** The audio has ended: reports what is half heard. Nothing is pushed afterwards. */
  flush(): void;
  /** Something happened on the line, just after the last sample pushed. */
  event?(name: LineEventName): void;
}

/** A detector's settings: its defaults, with each option that is given in its place. */
export function withDefaults<Settings extends object>(defaults: Settings, options: Partial<Settings> = {}): Settings {
  const entries = Object.entries(defaults).map(([name, usual]) => [name, options[name as keyof Settings] ?? usual]);
  return Object.fromEntries(entries);
}

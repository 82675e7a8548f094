// What a sweep gives to a flow and to the editor.

import type { Step } from '../../lib/engine/hand-over';

/** The topic that tells editors to ask for the sweeps again. */
export const NOTICE = 'callerid/sweeps';

export const MOST_VALUES = 101;
export const MOST_CALLS = 5000;
export const DEFAULT_SEEDS = 10;

/** The settings that can be swept, each with the range that is taken if none is given. */
export const RANGES = {
  noise: { from: -40, to: -10, step: 3 },
  loss: { from: 0, to: 50, step: 5 },
  twist: { from: -12, to: 12, step: 3 },
  echo: { from: -30, to: 0, step: 5 },
  delay: { from: 10, to: 210, step: 20 },
  hum: { from: -40, to: 0, step: 5 },
  humHertz: { from: 50, to: 400, step: 50 },
  packetLoss: { from: 0, to: 10, step: 1 },
};

export type Impairment = keyof typeof RANGES;

export interface SweepPlan {
  impairment: Impairment;
  from: number;
  to: number;
  step: number;
  seeds: number;
}

export const OUTCOMES = ['delivered', 'missed', 'wrong', 'repeated'] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Verdict {
  outcome: Outcome;
  /** Of a missed call: the phone's state that failed, if one did. */
  state?: string;
  code?: Step['outcome'];
  /** Of a wrong call: the fields that differ. */
  sent?: Record<string, unknown>;
  heard?: Record<string, unknown>;
}

export interface Point extends Record<Outcome, number> {
  value: number;
  calls: number;
  failures: (Verdict & { seed: number })[];
}

export interface Figures extends SweepPlan, Record<Outcome, number> {
  unit: string;
  status: 'running' | 'finished' | 'stopped' | 'deployed' | 'failed';
  error?: string;
  /** How many calls have been made, and how many the whole sweep has. */
  calls: number;
  planned: number;
  points: Point[];
}

export interface SimulatorView {
  id: string;
  name: string;
  /** The payload that a sweep from the editor would send, as text. */
  call: string;
  /** That message's `msg.settings`, as text. They apply to the sweep too. */
  overrides: string;
  /** The node has had no message yet. */
  isDefaultCall: boolean;
  units: Record<string, string>;
  figures?: Figures;
}

/** What came of running one call again. */
export interface Replay extends Verdict {
  isInScope: boolean;
}

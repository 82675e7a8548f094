import type { NodeAPI } from 'node-red';
import type { Engine } from '../../lib/engine/engine';
import type { Host } from './host';
import type { Declarations } from './settings';

export type Group = 'phone' | 'exchange' | 'both' | 'lines' | 'use';

/** What the editor and the reference are made from. It must be plain data. */
export interface Description<D extends Declarations = Declarations> {
  type: `cid-${string}`;
  group: Group;
  /** The outputs' names; their labels are in the locales. */
  outputs: readonly string[];
  /** A node that only listens to a device has no input. */
  inputs?: 0;
  settings: D;
  /** Passwords, which Node-RED keeps out of the flow. Their labels are among the settings'. */
  credentials?: readonly string[];
  /** The setting whose value follows the label on the canvas. */
  shows?: string;
}

export interface Definition<D extends Declarations = Declarations> extends Description<D> {
  /** Runs once for each deployed node. What it throws is reported as a mistake in the settings. */
  start(host: Host<D>): void;
  /** Runs once, to add admin routes. */
  routes?(RED: NodeAPI, engine: Engine): void;
}

export const defineNode = <D extends Declarations>(definition: Definition<D>): Definition<D> => definition;

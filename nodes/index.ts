import type { Node, NodeAPI, NodeDef } from 'node-red';
import { Engine } from '../lib/engine/engine';
import { warmUp } from '../lib/signals/warm-up';
import { trackAvailability } from './common/availability';
import { Deliveries } from './common/deliveries';
import { Host } from './common/host';
import { asCredentials } from './common/settings';
import { NODES } from './table';

function registerAll(RED: NodeAPI): void {
  warmUp();
  const engine = new Engine();
  const deliveries = new Deliveries(RED, engine);

  for (const definition of NODES) {
    definition.routes?.(RED, engine);
    function create(this: Node, config: NodeDef): void {
      RED.nodes.createNode(this, config);
      const host = new Host(RED, this, engine, deliveries, definition.settings, { ...config });
      try {
        definition.start(host);
        host.settings();
      } catch (error) {
        host.refuse(error);
        if (definition.group === 'lines') trackAvailability(host)(false);
      }
    }
    RED.nodes.registerType(definition.type, create, { credentials: asCredentials(definition.credentials) });
  }
}

export = registerAll;

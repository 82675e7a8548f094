import type { Node, NodeAPI, NodeDef } from 'node-red';
import { Engine } from '../lib/engine/engine';
import { warmUp } from '../lib/signals/warm-up';
import { trackAvailability } from './common/availability';
import { Deliveries } from './common/deliveries';
import { Host, type Shared } from './common/host';
import { Trail } from './common/trail';
import { NODES } from './table';

function registerAll(RED: NodeAPI): void {
  warmUp();
  const engine = new Engine();
  const shared: Shared = { RED, engine, deliveries: new Deliveries(RED, engine), trail: new Trail(RED, engine) };

  for (const definition of NODES) {
    definition.routes?.(RED, engine);
    function create(this: Node, config: NodeDef): void {
      RED.nodes.createNode(this, config);
      const host = new Host(shared, this, definition.settings, { ...config });
      try {
        definition.start(host);
        host.settings();
      } catch (error) {
        host.refuse(error);
        if (definition.group === 'lines') trackAvailability(host)(false);
      }
    }
    const passwords = definition.credentials?.map((name) => [name, { type: 'password' }]);
    RED.nodes.registerType(definition.type, create, { credentials: passwords && Object.fromEntries(passwords) });
  }
}

export = registerAll;

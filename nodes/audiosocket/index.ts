import { once } from 'node:events';
import { createServer } from 'node:net';
import { defineNode } from '../common/definition';
import { stayConnected } from '../common/reconnector';
import { count, main } from '../common/settings';
import { addressOf, TRUNK_SETTINGS, Trunk } from '../common/trunk';
import { Channel } from './channel';

export const audiosocket = defineNode({
  type: 'cid-audiosocket',
  group: 'lines',
  inputs: 0,
  outputs: ['audio'],
  shows: 'port',
  settings: { port: main(count(9092, 1, 65_535)), ...TRUNK_SETTINGS },
  start(host) {
    const settings = host.settings();
    const trunk = new Trunk(host);

    stayConnected(host, async (lost) => {
      const channels = new Set<Channel>();
      const server = createServer({ noDelay: true }, (socket) => {
        const channel = new Channel(socket, trunk);
        channels.add(channel);
        void channel.ended.then(() => channels.delete(channel));
      });
      const close = async (): Promise<void> => {
        const closed = new Promise((resolve) => server.close(resolve));
        for (const channel of channels) channel.hangUp();
        await Promise.all([closed, ...[...channels].map((channel) => channel.ended)]);
      };
      server.maxConnections = settings.lines;
      server.on('drop', (peer) => trunk.refuse(`${peer?.remoteAddress}:${peer?.remotePort}`, settings.lines));
      server.on('error', lost).listen({ port: settings.port, host: addressOf(settings), exclusive: true });
      // A redeploy waits for this too, or the port could be taken after the node has closed.
      await once(server, 'listening');
      trunk.showStatus();
      return { close };
    });
  },
});

// A FRITZ!Box's call monitor or an NCID server, on a free loopback port.
const { once } = require('node:events');
const { createServer } = require('node:net');

const NCID_GREETING = [
  '200 Server: ncidd (NCID) 1.6',
  '210 API 1.5 Feature Set 1 2 3 4 5',
  '300 End of connection startup',
];

async function mockMonitor(protocol = 'fritzbox') {
  const sockets = new Set();
  const linesOf = (lines) => lines.map((line) => `${line}\r\n`).join('');
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    monitor.connections++;
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    socket.on('data', (bytes) => {
      monitor.heard += bytes;
      if (!monitor.isFrozen) socket.write('ACK: REQ: YO\r\n');
    });
    if (protocol === 'ncid') socket.write(linesOf(NCID_GREETING));
  });
  const monitor = {
    port: 0,
    connections: 0,
    heard: '',
    /** It holds its connections open and answers nothing. */
    isFrozen: false,
    sockets,
    say(...lines) {
      const stamp = protocol === 'fritzbox' ? '25.12.26 10:30:00;' : '';
      for (const socket of sockets) socket.write(linesOf(lines.map((line) => stamp + line)));
    },
    async start() {
      await once(server.listen(monitor.port, '127.0.0.1'), 'listening');
      monitor.port = server.address().port;
    },
    stop() {
      for (const socket of sockets) socket.resetAndDestroy();
      return new Promise((resolve) => server.close(resolve));
    },
  };
  await monitor.start();
  return monitor;
}

module.exports = { mockMonitor };

// A registrar that a test can also call from. It shares no code with the library that it tests.
const { createHash } = require('node:crypto');
const { createSocket } = require('node:dgram');
const { once } = require('node:events');
const { createServer } = require('node:net');

const PASSWORD = '"pässword"';
const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
const headerOf = (text, name) => new RegExp(`^${name}: *(.*)`, 'im').exec(text)?.[1];

function isSigned(text, name, nonce) {
  const pairs = [...(headerOf(text, name) ?? '').matchAll(/(\w+)="?([^",]*)/g)];
  const { username, uri, qop, nc, cnonce, response } = Object.fromEntries(pairs.map((pair) => pair.slice(1)));
  const protection = qop ? [nc, cnonce, qop] : [];
  return response === md5(md5(username, 'home', PASSWORD), nonce, ...protection, md5('REGISTER', uri));
}

/** A request of call number `id`. Further headers replace those of the same name. */
function request(method, id, more = []) {
  const standard = [
    `Via: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK${id}`,
    `From: "Ann" <sip:5550123@example.net>;tag=${id}`,
    'To: <sip:620@example.net>',
    `Call-ID: call-${id}`,
    `CSeq: 1 ${method}`,
    'Content-Length: 0',
  ].filter((line) => !more.some((other) => other.startsWith(line.split(' ')[0])));
  return [`${method} sip:620@127.0.0.1 SIP/2.0`, ...standard, ...more, '', ''].join('\r\n');
}

/**
 * `challenges` are the headers that ask for a password. `script` has responses that come before the usual ones,
 * each a status and further headers, or null for silence.
 */
async function mockRegistrar(transport = 'udp') {
  const mock = {
    challenges: ['WWW-Authenticate: Digest realm="home", nonce="n", qop="auth", algorithm=MD5'],
    script: [],
    isSilent: false,
    /** What is added to the Via. */
    sees: '',
    granted: undefined,
    registers: [],
    responses: [],
    keepAlives: 0,
    contact: undefined,
  };

  function judge(text) {
    const asked = (name) => mock.challenges.filter((line) => line.startsWith(name));
    if (asked('Proxy').length > 0 && !isSigned(text, 'Proxy-Authorization', 'n')) return [407, ...asked('Proxy')];
    if (asked('WWW').length > 0 && !isSigned(text, 'Authorization', 'n')) return [401, ...asked('WWW')];
    const seconds = Number(headerOf(text, 'Expires'));
    mock.contact = seconds > 0 ? headerOf(text, 'Contact') : undefined;
    const own = mock.contact ? [`Contact: ${mock.contact};expires=${mock.granted ?? seconds}`] : [];
    return [200, 'Contact: <sip:620@192.0.2.9>;expires=3000', ...own];
  }

  function hear(text) {
    if (text.trim() === '') return mock.keepAlives++;
    if (!text.startsWith('REGISTER')) return mock.responses.push(text);
    mock.registers.push(text);
    const answer = mock.script.length > 0 ? mock.script.shift() : !mock.isSilent && judge(text);
    if (!answer) return;
    const echoed = ['From', 'To', 'Call-ID', 'CSeq'].map((name) => `${name}: ${headerOf(text, name)}`);
    const via = `Via: ${headerOf(text, 'Via').replace(';rport', mock.sees)}`;
    mock.send(
      [`SIP/2.0 ${answer[0]} Mock`, via, ...echoed, ...answer.slice(1), 'Content-Length: 0', '', ''].join('\r\n'),
    );
  }

  let server;
  if (transport === 'udp') {
    server = createSocket('udp4').bind(0, '127.0.0.1');
    server.on('message', (bytes, { port }) => {
      mock.phonePort = port;
      hear(String(bytes));
    });
    mock.send = (text) => server.send(text, mock.phonePort, '127.0.0.1');
  } else {
    server = createServer({ noDelay: true }, (socket) => {
      mock.socket = socket.on('error', () => {});
      socket.on('data', (bytes) =>
        String(bytes)
          .split(/(?<=\r\n\r\n)/)
          .forEach(hear),
      );
    }).listen(0, '127.0.0.1');
    mock.send = (text) => mock.socket.write(text);
  }
  await once(server, 'listening');
  mock.port = server.address().port;
  mock.close = () => {
    mock.socket?.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return mock;
}

module.exports = { PASSWORD, headerOf, mockRegistrar, request };

// Kamailio as the registrar, and SIPp as the caller and as another phone. Needs kamailio-tls-modules, sip-tester and openssl.
const { execFileSync, spawn } = require('node:child_process');
const { once } = require('node:events');
const { readFileSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const path = require('node:path');
const { setTimeout: pause } = require('node:timers/promises');
const { freePort, scratch, watch } = require('../support/node-red');

const PASSWORD = 'a secret, 4 Kamailio';

async function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  const isOpen = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return isOpen;
}

async function startKamailio() {
  const folder = scratch();
  const [port, tlsPort] = [await freePort(), await freePort()];
  const [config, certificate, key] = ['kamailio.cfg', 'certificate.pem', 'key.pem'].map((name) =>
    path.join(folder, name),
  );
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=registrar -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], { stdio: 'pipe' });
  const values = { PORT: port, TLS_PORT: tlsPort, FOLDER: folder, PASSWORD };
  const template = readFileSync(path.join(__dirname, 'kamailio.cfg'), 'utf8');
  writeFileSync(
    config,
    template.replace(/@(\w+)@/g, (_, name) => values[name]),
  );

  let child;
  let watched;
  const kill = () => watched.hasExited || kamailio.signal('SIGKILL');
  const kamailio = {
    port,
    tlsPort,
    certificate,
    log: () => watched.log,
    /** To its whole group of processes. */
    signal: (name) => process.kill(-child.pid, name),
    async start() {
      child = spawn('/usr/sbin/kamailio', ['-DD', '-E', '-f', config, '-Y', folder, '-w', folder], { detached: true });
      watched = watch(child);
      process.once('exit', kill);
      while (!(await accepts(tlsPort))) {
        if (watched.hasExited) throw new Error(`Kamailio did not start:\n${watched.log}`);
        await pause(20);
      }
    },
    async stop() {
      process.off('exit', kill);
      kill();
      await watched.stop();
    },
  };
  await kamailio.start();
  return kamailio;
}

const send = (...lines) => `<send><![CDATA[\n${[...lines, 'Content-Length: 0'].join('\n')}\n\n]]></send>`;
const expect = (status, more = '') => `<recv response="${status}" ${more}/>`;
const reply = (status) =>
  send(`SIP/2.0 ${status}`, '[last_Via:]', '[last_From:]', '[last_To:];tag=phone', '[last_Call-ID:]', '[last_CSeq:]');

/** Rejects unless the scenario runs as it is written. */
async function sipp({ port }, steps, { ownPort, words = [] } = {}) {
  const cwd = scratch();
  writeFileSync(path.join(cwd, 'call.xml'), `<?xml version="1.0"?>\n<scenario>\n${steps.join('\n')}\n</scenario>\n`);
  const options = '-sf call.xml -m 1 -i 127.0.0.1 -ci 127.0.0.1 -bind_local -nostdin -timeout 15 -timeout_error';
  const all = [`127.0.0.1:${port}`, '-p', ownPort ?? (await freePort()), ...options.split(' '), ...words];
  const child = spawn('sipp', all, { cwd });
  const watched = watch(child);
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`SIPp ended with ${code}:\n${watched.log.slice(-2500)}`);
}

/** Calls 620, and expects `end`: 487 is after hanging up, and 404 is with no ringing. */
function call(kamailio, { from = '"Ann" <sip:5550123@127.0.0.1>', headers = [], end = 487 } = {}) {
  const request = (method, to = '') => [
    `${method} sip:620@127.0.0.1 SIP/2.0`,
    'Via: SIP/2.0/UDP 127.0.0.1:[local_port];branch=z9hG4bK[pid]',
    'Max-Forwards: 70',
    `From: ${from};tag=caller`,
    `To: <sip:620@127.0.0.1>${to}`,
    'Call-ID: [call_id]',
    `CSeq: 1 ${method}`,
  ];
  return sipp(kamailio, [
    send(...request('INVITE'), 'Contact: <sip:caller@127.0.0.1:[local_port]>', ...headers),
    expect(100, 'optional="true"'),
    ...(end === 404 ? [] : [expect(180, end === 487 ? '' : 'optional="true"')]),
    ...(end === 487 ? [send(...request('CANCEL')), expect(200)] : []),
    expect(end),
    ...(end === 200 ? [] : [send(...request('ACK', '[peer_tag_param]'))]),
  ]);
}

/** Registers another phone as 620. It answers one call once `answer` is called. */
async function anotherPhone(kamailio) {
  const ownPort = await freePort();
  const register = (sequence) => [
    'REGISTER sip:127.0.0.1 SIP/2.0',
    'Via: SIP/2.0/UDP 127.0.0.1:[local_port];branch=[branch]',
    'From: <sip:620@127.0.0.1>;tag=phone',
    'To: <sip:620@127.0.0.1>',
    'Call-ID: [call_id]',
    `CSeq: ${sequence} REGISTER`,
    'Contact: <sip:620@127.0.0.1:[local_port]>',
  ];
  const steps = [
    send(...register(1)),
    expect(401, 'auth="true"'),
    send(...register(2), '[authentication]'),
    expect(200),
  ];
  await sipp(kamailio, steps, { ownPort, words: ['-au', '620', '-ap', PASSWORD, '-auth_uri', '127.0.0.1'] });
  return { answer: () => sipp(kamailio, ['<recv request="INVITE"/>', reply('200 OK')], { ownPort }) };
}

module.exports = { PASSWORD, anotherPhone, call, startKamailio };

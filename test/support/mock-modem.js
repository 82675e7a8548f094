// Conexant, USRobotics and cellular modems, as far as Caller ID and voice go, on loopback TCP or any other stream.
const { once } = require('node:events');
const { createServer } = require('node:net');

const MAKES = {
  conexant: {
    callerId: /^AT(?:\+VCID|-SCID)=[12]$/,
    query: 'AT+VCID?',
    answers: { ATI0: '56000\r\nOK', ATI3: 'CX93001-EIS_V0.2013-V92\r\nOK', 'AT-STE=3': 'OK' },
    equals: ' = ',
    silenceOff: 'AT+VSD=0,0',
    codecs: [
      '0,"SIGNED PCM",8,0,8000,0,0',
      '1,"UNSIGNED PCM",8,0,8000,0,0',
      '129,"IMA ADPCM",4,0,8000,0,0',
      '131,"Mu-Law",8,0,8000,0,0',
      '132,"A-Law",8,0,8000,0,0',
      '133,"14 bit PCM",14,0,8000,0,0',
    ],
  },
  // As the older models, which know only the # form.
  usrobotics: {
    callerId: /^AT#CID=[12]$/,
    answers: { ATI0: '5601\r\nOK' },
    equals: '=',
    silenceOff: 'AT+VSD=128,0',
    codecs: [
      '128,"8-BIT LINEAR",(7200,8000,11025)',
      '129,"16-BIT LINEAR",(7200,8000,11025)',
      '130,"8-BIT ALAW",(8000)',
      '131,"8-BIT ULAW",(8000)',
      '132,"IMA ADPCM",(7200,8000,11025)',
    ],
  },
};
const CELLULAR = {
  callerId: /^AT\+CLIP=1$/,
  query: 'AT+CCWA?',
  answers: { 'AT+CCWA=1': 'OK', 'AT+CLCC': 'OK' },
};

class MockModem {
  /** Every command received, over all connections. */
  commands = [];
  /** The audio bytes received, without their escapes. */
  played = [];
  /** Answers that override the usual ones, by command. `null` is no answer. */
  replies = {};
  /** How long a command takes, in ms. Later ones wait their turn. */
  delays = {};
  echoes = true;
  /** Connections turned away because another was open. */
  refused = 0;
  mute = false;
  callerId = false;
  offHook = false;
  inAudio = false;
  #voice = false;
  #typed = '';
  #escaped = false;
  #server;
  #backlog = [];

  constructor(make = 'conexant') {
    this.make = make === 'cellular' ? CELLULAR : MAKES[make];
  }

  /** Sets `port`, for the node's setting. After `close` it comes back on the same one. */
  async listen() {
    this.#server = createServer({ noDelay: true }, (socket) => {
      if (!this.stream) return this.attach(socket, socket);
      this.refused++;
      socket.destroy();
    });
    await once(this.#server.listen(this.port ? Number(new URL(this.port).port) : 0, '127.0.0.1'), 'listening');
    this.port = `tcp://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  attach(input, output) {
    this.stream = output;
    this.callerId = false;
    this.#typed = '';
    // It may be unplugged in the middle of a reply.
    output.on('error', () => {});
    input.on('data', (bytes) => {
      for (const character of bytes.toString('latin1')) this.#take(character);
    });
    for (const event of ['end', 'error', 'close']) {
      input.on(event, () => {
        if (this.stream === output) this.stream = undefined;
      });
    }
  }

  async close() {
    this.stream?.end();
    this.stream?.destroySoon();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  /** Bytes as they are, one for each character. */
  write(text) {
    if (this.stream?.writable) this.stream.write(Buffer.from(text, 'latin1'));
  }

  ring() {
    this.write('\r\nRING\r\n');
  }

  /** Lines such as `NMBR = 5550123`, in this make's spacing. Nothing is sent while Caller ID is off. */
  report(lines) {
    if (this.callerId)
      this.write(`\r\n${lines.map((line) => `${line.replace(' = ', this.make.equals)}\r\n`).join('')}`);
  }

  /** Encoded audio from the line. */
  play(bytes) {
    this.write(Buffer.from(bytes).toString('latin1').replaceAll('\x10', '\x10\x10'));
  }

  #take(character) {
    if (this.#escaped) {
      this.#escaped = false;
      if (character === '\x10') this.played.push(0x10);
      else if (character === '^' && this.inAudio) {
        this.inAudio = false;
        this.write('\x10\x03\r\nOK\r\n');
      }
    } else if (character === '\x10') this.#escaped = true;
    else if (this.inAudio) this.played.push(character.charCodeAt(0));
    else if (character !== '\r') this.#typed += character;
    else {
      const command = this.#typed;
      this.#typed = '';
      this.commands.push(command);
      if (this.mute) return;
      if (this.#backlog.push(command) === 1) this.#begin(command);
    }
  }

  #begin(command) {
    if (this.echoes && this.replies[command] !== null) this.write(`${command}\r`);
    const finish = () => {
      const reply = command in this.replies ? this.replies[command] : this.#obey(command);
      this.#backlog.shift();
      if (reply !== null) this.write(`\r\n${reply}\r\n`);
      if (this.#backlog.length > 0) this.#begin(this.#backlog[0]);
    };
    if (this.delays[command]) setTimeout(finish, this.delays[command]);
    else finish();
  }

  #obey(command) {
    if (command in this.make.answers) return this.make.answers[command];
    if (command === this.make.query) return `${command.slice(2, -1)}: ${Number(this.callerId)}\r\nOK`;
    if (this.make === CELLULAR && /^AT(?:A|\+CHUP)$/.test(command)) this.offHook = command === 'ATA';
    else if (this.make.callerId.test(command)) this.callerId = true;
    else if (command === 'ATZ') this.callerId = this.offHook = this.#voice = false;
    else if (command === 'ATH0') this.callerId = this.offHook = false;
    else if (command === 'ATH1') this.offHook = true;
    else if (/^AT\+FCLASS=[08]$/.test(command)) this.#voice = command.endsWith('8');
    else if (!/^AT(?:[EVQ][01]|S\d+=\d+|\+GCI=\w\w)*$/.test(command)) return this.#obeyVoice(command);
    return 'OK';
  }

  #obeyVoice(command) {
    if (!this.#voice) return 'ERROR';
    if (command === 'AT+VSM=?') return [...this.make.codecs, '', 'OK'].join('\r\n');
    if (command === 'AT+VTR' && this.offHook) {
      this.inAudio = true;
      return 'CONNECT';
    }
    if (command === 'AT+VLS=1') this.offHook = true;
    else if (command !== 'AT+VSM=131,8000' && command !== this.make.silenceOff) return 'ERROR';
    return 'OK';
  }
}

/** A listening modem: give its `port` to the node, wait for `callerId`, then `ring()` and `report(lines)`. */
const mockModem = (make) => new MockModem(make).listen();

module.exports = { MAKES: Object.keys(MAKES), MockModem, mockModem };

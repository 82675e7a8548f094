const { mock } = require('node:test');
const { chanceFrom, pieces } = require('../../bench/soak/mutation.mjs');
const { Monitor, addressOf } = require('../../dist/lib/devices/monitor/monitor');
const { draws } = require('../support/draws');

/** `say` takes lines, or a number of ms to let pass. Each call's `story` is its events in order. */
function listen(protocol) {
  const calls = new Map();
  const problems = [];
  const of = (id) => calls.get(id) ?? calls.set(id, { story: '' }).get(id);
  const tell = (id, word) => Object.assign(of(id), { story: `${of(id).story} ${word}`.trim() });
  const monitor = new Monitor(protocol, {
    call: (id, call) => Object.assign(tell(id, 'call'), { call }),
    event: (id, { event, answeredBy, voicemail }) =>
      tell(id, `${event}${answeredBy ? `:${answeredBy}` : ''}${voicemail ? ':voicemail' : ''}`),
    problem: (text) => problems.push(text),
  });
  const all = () => [...calls.values()];
  function say(...steps) {
    for (const step of steps) {
      if (typeof step === 'number') mock.timers.tick(step);
      else monitor.hear(Buffer.isBuffer(step) ? step : Buffer.from(`${step}\r\n`));
    }
    return all().map(({ story }) => story);
  }
  return { all, monitor, problems, say };
}

function callOf(protocol, line) {
  const { all, say } = listen(protocol);
  say(line);
  return all()[0].call;
}

const box = (rest) => `25.12.26 10:30:00;${rest}`;
const pairs = (fields) => Object.entries(fields).reduce((line, [label, value]) => `${line}${label}*${value}*`, '*');
const cid = (fields, kind = 'CID') =>
  `${kind}: ${pairs({ DATE: '12252026', TIME: '1030', LINE: 'POTS', NMBR: '5550123', MESG: 'NONE', NAME: 'ANN', ...fields })}`;
const ring = (RING, LINE = 'POTS') => `CIDINFO: ${pairs({ LINE, RING, TIME: '10:30:06' })}`;
const end = (HTYPE, fields, kind = 'END') =>
  `${kind}: ${pairs({ HTYPE, DATE: '12252026', CTYPE: 'IN', LINE: 'VOIP', NMBR: '5550123', NAME: 'ANN', ...fields })}`;
const VOIP = { LINE: 'VOIP' };
const HOUR = 3600_000;

/** Plays calls of random kinds, three at a time, cut anywhere. `draw` gives a call's lines and what must come of it. */
function playRandomCalls(protocol, draw) {
  for (let seed = 1; seed <= draws(8, 40); seed++) {
    const chance = chanceFrom(seed);
    const [slots, lines, expected] = [[[], [], []], [], []];
    while (lines.length < 50 || slots.some((slot) => slot.length > 0)) {
      const slot = chance.below(slots.length);
      if (slots[slot].length === 0 && lines.length < 50) {
        const [steps, outcome] = draw(chance, slot, `555${1000 + lines.length}`);
        slots[slot] = steps;
        if (outcome) expected.push(outcome);
      }
      lines.push(...slots[slot].splice(0, 1));
    }
    const { all, problems, say } = listen(protocol);
    say(...pieces(Buffer.from(`${lines.join(chance.pick(['\r\n', '\n']))}\r\n`), chance));
    all().should.match(expected, `seed ${seed}`).and.have.length(expected.length);
    problems.should.be.empty();
  }
}

describe('a call monitor', () => {
  beforeEach(() => mock.timers.enable({ apis: ['setTimeout', 'Date'], now: new Date(2026, 3, 3, 12) }));
  afterEach(() => mock.timers.reset());

  describe('of a FRITZ!Box', () => {
    it('tells overlapping calls apart, whatever ids they reuse and wherever the lines are cut [draws]', () => {
      playRandomCalls('fritzbox', ({ pick }, id, number) => {
        const calledNumber = pick(['23125999', '23125888']);
        const [extensions, ending] = pick([
          [[], 'on-hook'],
          [[10], 'off-hook:10 on-hook'],
          [[0, 11], 'off-hook:0 on-hook'],
          [[pick([6, 40, 44])], 'on-hook:voicemail'],
          [[40, 20], 'off-hook:20 on-hook'],
          [[10]],
        ]);
        const first = ending
          ? `RING;${id};${number};${calledNumber};SIP0;`
          : `CALL;${id};10;${calledNumber};${number};SIP0;`;
        const steps = [first, ...extensions.map((each) => `CONNECT;${id};${each};${number};`), `DISCONNECT;${id};0;`];
        return [steps.map(box), ending && { story: `ring-start call ${ending}`, call: { number, calledNumber } }];
      });
    });

    it('reads the caller, and gives no number that it cannot trust', () => {
      const rest = {
        type: 'call',
        calledNumber: '99',
        trunk: 'SIP0',
        date: { month: 12, day: 25, hour: 10, minute: 30 },
      };
      for (const [sent, caller] of Object.entries({
        '+493023125123': { number: '+493023125123' },
        '**9': { number: '**9' },
        '': { numberAbsent: 'private' },
        anonymous: { numberAbsent: 'private' },
        Unbekannt: { numberAbsent: 'unavailable' },
        door: { name: 'door' },
        '555\u00010123': { name: '5550123' },
      })) {
        callOf('fritzbox', box(`RING;0;${sent};99;SIP0;`)).should.eql({ ...rest, ...caller });
      }
      callOf('fritzbox', '01.01.70 01:02:00;RING;0;5550123;99;SIP0;').should.not.have.property('date');
    });

    it('ends a call whose end is never sent', () => {
      const { say, monitor } = listen('fritzbox');
      const rings = (id, number) => box(`RING;${id};${number};99;SIP0;`);
      const [open, missed] = ['ring-start call', 'ring-start call on-hook'];
      say(rings(0, 111), rings(0, 111), rings(0, 222)).should.eql([missed, open]);
      say(box('CALL;0;10;99;333;SIP0;'), box('CONNECT;0;10;333;')).should.eql([missed, missed]);
      say(rings(1, 444), rings(2, 555), box('CONNECT;2;1;555;'), HOUR)
        .slice(2)
        .should.eql([missed, `${open} off-hook:1`]);
      monitor.close();
      say()[3].should.endWith('on-hook');
    });

    it('keeps to its limits, says so, and reads on', () => {
      const { say, problems } = listen('fritzbox');
      say(box(`RING;0;${'1'.repeat(5000)};99;`), box('RING;0;555'), '200 Server: ncidd (NCID) 1.6').should.be.empty();
      const stories = say(...Array.from({ length: 101 }, (_, id) => box(`RING;${id};5550123;99;SIP0;`)));
      stories.filter((story) => story.endsWith('on-hook')).should.have.length(1);
      problems.should.match([/4096 bytes/, /cut short/, /protocol to NCID/, /100 calls/]).and.have.length(4);
    });
  });

  describe('of NCID', () => {
    it("tells a gateway's overlapping calls apart, among history, messages and outgoing calls [draws]", () => {
      playRandomCalls('ncid', ({ pick }, _slot, NMBR) => {
        const fields = { LINE: pick(['VOIP', '0100']), NMBR };
        const [how, name] = [pick(['BYE', 'CANCEL']), pick(['ANN', 'Zoë Müller', 'SQ *CAFE*', 'A*NMBR*1*LINE*2'])];
        const ending = (more) => `${ring(how === 'BYE' ? -2 : -1, fields.LINE)}\r\n${end(how, { ...fields, ...more })}`;
        const story = `ring-start call ${how === 'BYE' ? 'off-hook ' : ''}on-hook`;
        const outcome = { story, call: { number: NMBR, name, trunk: fields.LINE } };
        return pick([
          [[cid({ ...fields, NAME: name }, pick(['CID', '+CID', 'WID'])), ending()], outcome],
          [[cid({ ...fields, NAME: name }), ending({ NMBR: `1${NMBR}` })], outcome],
          [[cid(fields, 'OUT'), ending({ CTYPE: 'OUT' })]],
          [[end(how, fields, 'ENDLOG')]],
          [[cid({}, pick(['CIDLOG', 'HUPLOG', 'LOG', 'NEW'])), `MSG: ${cid(fields)}`, '250 End of call log']],
        ]);
      });
    });

    const MODEM_CALL = 'ring-start call ring-start on-hook';
    const STORIES = {
      'ends a call when the rings stop, unanswered': [[ring(1), cid(), ring(2), ring(0)], MODEM_CALL],
      'ends a call when nothing more is said': [[ring(1), cid(), 6000, ring(2), 8000], MODEM_CALL],
      'keeps a call while it rings': [[ring(1), cid(), 6000, ring(2), 7999], 'ring-start call ring-start'],
      'takes a caller before the first ring': [
        [cid(), ring(1), ring(2), ring(0)],
        'call ring-start ring-start on-hook',
      ],
      'promises no end for a modem that reports no rings': [[cid(), 8000], 'call on-hook'],
      'knows a modem of another name by its rings': [
        [cid({ LINE: 'HOME' }), ring(1, 'HOME'), 8000],
        'ring-start call on-hook',
      ],
      'knows it by a history without ends': [
        [cid({ LINE: 'HOME' }, 'CIDLOG'), cid({ LINE: 'HOME' }), 8000],
        'call on-hook',
      ],
      'joins a distinctive ring to its caller': [[ring(1), cid({ LINE: 'B' }), ring(2), ring(0)], MODEM_CALL],
      'reports rings with no caller': [[ring(1), ring(2), ring(0)], 'ring-start ring-start on-hook'],
      'makes two calls of a caller who rings twice': [
        [ring(1), cid(), ring(2), ring(1), cid(), ring(2), ring(0)],
        MODEM_CALL,
        MODEM_CALL,
      ],
      'takes its own hang-up for no missed call': [
        [ring(1), 12_000, cid({}, 'HUP'), ring(2), ring(0)],
        'ring-start call off-hook:ncid on-hook',
      ],
      "takes a gateway's block for none either": [
        [cid(VOIP, 'BLK'), end('CANCEL')],
        'ring-start call off-hook:ncid on-hook',
      ],
      'waits out a conversation on a line that reports ends': [
        [end('BYE', {}, 'ENDLOG'), cid(VOIP), HOUR, end('BYE')],
        'ring-start call off-hook on-hook',
      ],
      'gives up on a line that has never reported one': [[cid(VOIP), 200_000], 'ring-start call on-hook'],
      'ends by the ring count where no END follows': [
        [cid(VOIP), ring(-2, 'VOIP'), 500],
        'ring-start call off-hook on-hook',
      ],
      "leaves a call alone at another's end": [
        [cid(VOIP), ring(-2, 'VOIP'), end('BYE', { NMBR: '5550199' }), 500],
        'ring-start call',
      ],
    };
    for (const [title, [steps, ...stories]] of Object.entries(STORIES)) {
      it(title, () =>
        listen('ncid')
          .say(...steps)
          .should.eql(stories),
      );
    }

    it('reads absent callers, aliases and later fields', () => {
      const rest = { type: 'call', trunk: 'POTS', date: { month: 12, day: 25, hour: 10, minute: 30 } };
      for (const [NMBR, NAME, caller] of [
        ['5550123', 'NO NAME', { number: '5550123' }],
        ['*675550123', 'MESG', { number: '*675550123', name: 'MESG' }],
        ['5550123*CTRY*US', '-', { number: '5550123' }],
        ['5550123', 'OUT-OF-AREA', { number: '5550123', nameAbsent: 'unavailable' }],
        ['PRIVATE', 'PRIVATE', { numberAbsent: 'private', nameAbsent: 'private' }],
        ['NO-NUMBER', 'ANONYMOUS', { numberAbsent: 'private', nameAbsent: 'private' }],
        ['A', '-', { numberAbsent: 'private' }],
        ['OUT-OF-AREA', 'NO NAME', { numberAbsent: 'unavailable' }],
        ['-', 'ANN', { numberAbsent: 'unavailable', name: 'ANN' }],
        ['RING', 'No Caller ID', { numberAbsent: 'unavailable' }],
        ['Mum', 'PRIVATE', { name: 'Mum', alias: 'Mum' }],
        ['Flat 2', 'ANN', { name: 'ANN', alias: 'Flat 2' }],
      ]) {
        callOf('ncid', cid({ NMBR, NAME })).should.eql({ ...rest, ...caller });
      }
      callOf('ncid', 'CID: *NAME*A*B*NMBR*5550123*').should.eql({ type: 'call', name: 'A*B', number: '5550123' });
      callOf('ncid', Buffer.from(`${cid({ NAME: 'Zoë' })}\n`, 'latin1')).name.should.equal('Zoë');
      callOf('ncid', cid({}, 'WID')).waiting.should.be.true();
      callOf('ncid', cid({}, 'HUP')).blocked.should.be.true();
    });

    it('reads a date either way round, and none that stays in doubt', () => {
      const dates = { '0403': '4/3', '0304': '4/3', '0204': '4/2', 2512: '12/25', '0707': '7/7', '0506': '', 3102: '' };
      for (const [sent, meant] of Object.entries(dates)) {
        const { date } = callOf('ncid', cid({ DATE: `${sent}2026` }));
        (date ? `${date.month}/${date.day}` : '').should.equal(meant, sent);
      }
    });
  });

  it('takes a host by itself, and the usual port', () => {
    addressOf('fritzbox', 'fritz.box', 0).should.eql({ host: 'fritz.box', port: 1012 });
    addressOf('ncid', '[::1]', 0).should.eql({ host: '::1', port: 3333 });
    (() => addressOf('fritzbox', 'http://fritz.box', 0)).should.throw(/only a name or an address/);
  });
});

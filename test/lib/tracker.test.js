const { mock } = require('node:test');
const fc = require('fast-check');
const { LONGEST_CALL_MS } = require('../../dist/lib/calls/line-calls');
const { DialPlan } = require('../../dist/lib/calls/numbers');
const { CallTracker, MOST_LINES } = require('../../dist/lib/calls/tracker');

const STEPS = {
  start: (line) => line.ringStart('event'),
  end: (line) => line.ringEnd('event'),
  heard: (line) => line.ringEnd('ring'),
  Al: (line) => line.identify({ name: 'Al', number: '5550123' }),
  Bo: (line) => line.identify({ name: 'Bo', number: '5550124' }),
  lift: (line) => line.offHook(),
  drop: (line) => line.onHook(),
  voicemail: (line) => line.dismissAlert(),
};
const histories = fc.array(fc.constantFrom(...Object.keys(STEPS), '1', '2.5', '7', '60'), {
  maxLength: 30,
  size: 'max',
});

describe('the call tracker', () => {
  let tracker;
  let told;

  /** A number is seconds passing: on the wall, or in a recording that is read in no time. `step:id` has a callId. */
  function play(script, { recorded = false } = {}) {
    told = [];
    let position = recorded ? 0 : undefined;
    for (const [step, callId] of script.split(' ').map((word) => word.split(':'))) {
      if (STEPS[step]) tracker.on({ line: 'a', callId }, position, STEPS[step]);
      else if (recorded) position += step * 1000;
      else mock.timers.tick(step * 1000);
    }
    for (let call = 0; call < 3; call++) mock.timers.tick(LONGEST_CALL_MS);
    tracker.close();
    return told
      .map(({ event, identity, rings, waiting }) => `${event} ${identity?.name ?? '-'} ${waiting ? 'w' : ''}${rings}`)
      .join(', ');
  }
  beforeEach(() => {
    mock.timers.enable({ apis: ['setTimeout', 'Date'] });
    const report = (call, isNews) => isNews && told.push(call);
    tracker = new CallTracker({ ringTimeout: 8000, identityWait: 6000 }, new DialPlan(), report);
  });
  afterEach(() => mock.timers.reset());

  for (const [what, script, expected] of [
    ['takes identity between rings', 'start 2 end 3 Al 1 start 2 end', 'incoming Al 1, missed Al 2'],
    ['takes identity before rings, and repeated', 'Al 1 end Al 6 end', 'incoming Al 0, missed Al 2'],
    ['counts a ring seen twice once', 'start end heard 5 heard end', 'incoming - 2, missed - 2'],
    ['passes late identity on', 'end 6 end Al', 'incoming - 1, missed Al 2'],
    [
      'announces a call that is answered at once',
      'start lift end heard 9 drop',
      'incoming - 1, answered - 1, ended - 1',
    ],
    ['takes identity that follows the answer', 'start lift 3.4 Al 9 drop', 'incoming - 1, answered - 1, ended Al 1'],
    ['ends a call whose end never comes', 'Al lift', 'incoming Al 0, answered Al 0, ended Al 0'],
    ['starts a new call for a new caller', 'Al Bo', 'incoming Al 0, missed Al 0, incoming Bo 0, missed Bo 0'],
    [
      'makes two calls of one caller a minute apart',
      'Al 60 Al',
      'incoming Al 0, missed Al 0, incoming Al 0, missed Al 0',
    ],
    [
      'keeps the first call through call waiting',
      'Al lift 60 Bo lift 9 drop',
      'incoming Al 0, answered Al 0, incoming Bo w0, missed Bo w0, ended Al 0',
    ],
    [
      'rings on for a waiting call',
      'Al lift 60 Bo drop drop 1 start lift drop',
      'incoming Al 0, answered Al 0, incoming Bo w0, ended Al 0, answered Bo w1, ended Bo w1',
    ],
    ['knows a caller who waits behind an outgoing call', 'lift 60 Bo 2 drop', 'incoming Bo w0, missed Bo w0'],
    ['takes a ring to show that the phone is down', 'lift 60 start Bo', 'incoming Bo 1, missed Bo 1'],
    ['makes nothing of an outgoing call', 'lift 60 drop', ''],
    ['makes nothing of the burst before a message', 'start end voicemail', ''],
    [
      'waits for a source that knows when a call ends',
      'start:1 Al:1 12 lift:1 5 drop:1',
      'incoming Al 1, answered Al 1, ended Al 1',
    ],
    [
      'keeps overlapping calls apart',
      'start:1 Al:1 start:2 Al:2 lift:2 30 drop:1 drop:2',
      'incoming Al 1, incoming Al 1, answered Al 1, missed Al 1, ended Al 1',
    ],
  ]) {
    it(what, () => {
      play(script).should.equal(expected);
      play(script, { recorded: true }).should.equal(expected);
    });
  }

  it('gives every call one beginning and one end, and every caller a call, whatever happens', () => {
    const check = (history, callIds) => {
      play(history.map((step, n) => step + (callIds[n] ?? '')).join(' '));
      for (const { id } of told) {
        const events = told.filter((call) => call.id === id);
        events
          .map(({ event }) => event)
          .join(' ')
          .should.match(/^incoming (missed|ended|answered ended)$/);
        new Set(events.flatMap(({ identity, callId }) => (callId ? [] : (identity?.name ?? [])))).size.should.be.below(
          2,
        );
      }
      const named = told.map(({ identity }) => identity?.name);
      named.should.containDeep([...new Set(history.filter((step, n) => /^(Al|Bo)$/.test(step) && !callIds[n]))]);
    };
    fc.assert(
      fc.property(histories, fc.array(fc.constantFrom('', ':1', ':2'), { maxLength: 30, size: 'max' }), check),
      { seed: 1, numRuns: 300 },
    );
  });

  it('makes the same calls of a recording as of the live line', () => {
    const check = (history) => void play(history.join(' '), { recorded: true }).should.equal(play(history.join(' ')));
    fc.assert(fc.property(histories, check), { seed: 1, numRuns: 300 });
  });

  it('refuses a line too many until others are idle, and is silent once closed', () => {
    told = [];
    const ring = (line) => tracker.on({ line }, undefined, STEPS.end);
    for (let line = 0; line < MOST_LINES; line++) ring(String(line));
    (() => ring('a')).should.throw(/1000 lines/);
    mock.timers.tick(9000);
    ring('a');
    tracker.close();
    play('9').should.equal('');
  });
});

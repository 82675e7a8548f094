const should = require('should');
const { CallerList } = require('../../dist/lib/calls/lists');
const { DialPlan } = require('../../dist/lib/calls/numbers');
const { timestampOf } = require('../../dist/lib/calls/timestamp');
const { withAbsence } = require('../../dist/lib/messages/absence');

describe('numbers', () => {
  it('get an E.164 form only when they are whole', () => {
    for (const [country, number, e164] of [
      ['GB', '02079460123', '+442079460123'],
      ['gb', '2079460123', '+442079460123'],
      ['GB', '0012015550123', '+12015550123'],
      ['US', '201-555-0123', '+12015550123'],
      ['DK', '20123456', '+4520123456'],
      ['', '+442079460123', '+442079460123'],
      ['', '02079460123', undefined],
      ['US', '5550123', undefined],
      ['CA', '5550123', undefined],
      ['US', '0000000000', undefined],
      ['GB', '79460123', undefined],
      ['DE', '3012345', undefined],
      ['GB', '*21#', undefined],
    ]) {
      should(new DialPlan(country).forms(number)?.e164).equal(e164, `${country} ${number}`);
    }
    (() => new DialPlan('England')).should.throw(/country is 'England', but must be a two-letter/);
  });

  it('are the same whatever their prefix', () => {
    for (const [country, ...spellings] of [
      ['GB', '+442079460123', '00442079460123', '442079460123', '020 7946 0123', '2079460123'],
      ['', '+442079460123', '00442079460123', '011442079460123', '442079460123', '02079460123', '2079460123'],
      ['US', '+12015550123', '12015550123', '(201) 555-0123'],
      ['DE', '+4930123456', '4930123456', '030/123456', '30123456'],
      ['MX', '+52 1 55 5555 0123', '+525555550123', '5555550123'],
      ['AR', '+54 9 11 2345 6789', '1123456789'],
      ['IT', '+390612345678', '0612345678', '612345678'],
    ]) {
      const plan = new DialPlan(country);
      for (const a of spellings) for (const b of spellings) plan.isSame(a, b).should.be.true(`${country} ${a} ${b}`);
    }
  });

  it("are the same with the line's area code and without, but not with another", () => {
    for (const [country, area, local, whole, elsewhere] of [
      ['US', '202', '555-0147', '(202) 555-0147', '2015550147'],
      ['', '202', '5550147', '+12025550147', '2015550147'],
      ['GB', '020', '7946 0123', '+442079460123', '02379460123'],
      ['DE', '089', '12345', '08912345', '03012345'],
      ['IT', '06', '12345678', '+390612345678', '0212345678'],
    ]) {
      const plan = new DialPlan(country, area);
      [plan.isSame(local, whole), plan.isSame(whole, local), plan.isSame(local, elsewhere)].should.eql(
        [true, true, false],
        local,
      );
    }
    new DialPlan('US', '202').forms('5550147').e164.should.equal('+12025550147');
  });

  it('are not the same for ending alike', () => {
    for (const [country, a, b] of [
      ['US', '5550123', '2015550123'],
      ['', '79460123', '02079460123'],
      ['GB', '02015550123', '+12015550123'],
      ['GB', '0123', '123'],
    ]) {
      new DialPlan(country).isSame(a, b).should.be.false(`${a} ${b}`);
    }
  });
});

describe('a timestamp', () => {
  it('has the latest year that the date can be from, or else is now', () => {
    for (const [now, [month, day, hour, minute], expected] of [
      ['2027-01-01T00:00:30', [12, 31, 23, 59], '2026-12-31T23:59:00'],
      ['2026-12-31T23:59:30', [1, 1, 0, 0], '2027-01-01T00:00:00'],
      ['2028-02-29T23:50:00', [2, 29, 23, 45], '2028-02-29T23:45:00'],
      ['2027-03-01T08:15:00', [2, 29, 8, 15], '2024-02-29T08:15:00'],
      ['2027-06-11T09:30:12', [2, 30, 8, 15], '2027-06-11T09:30:12'],
      ['2027-06-11T09:30:12', [6, 11, 9, 61], '2027-06-11T09:30:12'],
    ]) {
      const timestamp = timestampOf({ month, day, hour, minute }, new Date(now));
      timestamp.should.startWith(expected);
      new Date(timestamp).should.eql(new Date(expected));
    }
  });
});

describe('an absent number', () => {
  it('has one reason however it is spelt', () => {
    for (const [reason, ...calls] of [
      ['private', { number: 'Restricted' }, { number: 'A' }, { number: 'anonymous' }, { number: 'PRIVATE CALLER' }],
      [
        'private',
        { number: '', name: 'P' },
        { nameAbsent: 'private' },
        { numberAbsent: 'code-70' },
        { numberAbsent: 'p' },
      ],
      ['unavailable', { number: '0000000000' }, { number: 'OUT-OF-AREA' }, { number: 'o' }, { name: 'O' }],
      [undefined, { number: '-' }, { nameAbsent: 'unavailable' }, { name: 'Al' }],
    ]) {
      for (const call of calls) {
        const { number, numberAbsent } = withAbsence(call);
        [call, number, numberAbsent].should.eql([call, undefined, reason]);
      }
    }
    withAbsence({ number: '5550123', name: 'Private' }).should.eql({ number: '5550123', name: 'Private' });
  });
});

describe('a list of callers', () => {
  const read = (text, country = 'GB') => CallerList.read(text, new DialPlan(country));
  const holds = async (text, callers, country) => {
    const list = await read(text, country);
    should(list.warning).be.undefined();
    return callers.map((caller) => list.has(typeof caller === 'string' ? { number: caller } : caller, false));
  };

  it('matches numbers and patterns whatever the prefix, and however they are written', async () => {
    const callers = ['02079460123', '+442079460123', '00442079460123', '2079460123', '01134960123', '+12079460123'];
    for (const entry of [
      ...['020 7946 0123', '+44 (0)20 7946 0123', '020*', '+4420* # London, or; near', '004420*', '2079460??3'],
      ...[
        '02079460124 02079460123',
        '1234,02079460123;5678',
        '０２０７９４６０１２３',
        '020...',
        '020…',
        '020 7946 xxxx',
      ],
    ]) {
      (await holds(entry, callers)).should.eql([true, true, true, true, false, false], entry);
    }
    (await holds('1-800-*', ['8005550123'], 'US')).should.eql([true]);
    (await holds('00*', ['+442079460123', '0012015550123'])).should.eql([false, true]);
    for (const entry of ['011*', '01144*']) {
      (await holds(entry, ['2015550123', '+442079460123', '011442079460123'], 'US')).should.eql([false, true, true]);
    }
  });

  it('tells withheld from unavailable, and holds no call without identity', async () => {
    const callers = [{ numberAbsent: 'private' }, { numberAbsent: 'unavailable' }, {}];
    for (const word of ['Withheld', 'anonymous', 'private'])
      (await holds(word, callers)).should.eql([true, false, false]);
    (await holds('unavailable', callers)).should.eql([false, true, false]);
    (await holds('*', callers)).should.eql([true, true, false]);
  });

  it('matches names', async () => {
    const list = await read('name:spam*  # the carrier\r\nName: Smith, J*');
    ['Spam? Town', 'SMITH, J #2', 'Sam', undefined]
      .map((name) => list.hasName(name))
      .should.eql([true, true, false, false]);
  });

  it('finds a number beside a label, and takes no divider for every caller', async () => {
    for (const entry of [
      '020 7946 0123 (Dad)',
      'Mum 020 7946 0123',
      '02079460123 - work',
      'Gran: (020) 7946-0123',
      '020 7946 0123 x22',
      '1. 020 7946 0123',
    ]) {
      (await holds(entry, ['02079460123', '02079460124'])).should.eql([true, false], entry);
    }
    const divided = await read('**********');
    [divided.isEmpty, /divider/.test(divided.warning)].should.eql([true, true]);
  });

  it('copes with many stars', async () => {
    (await holds(`${'*1'.repeat(15)}2`, ['1'.repeat(255)])).should.eql([false]);
  });

  it('names each line that cannot block, and keeps the others', async () => {
    const list = await read('witheld\r\n020*\n\n0900\n020 7946 0123 020 7946 0124\nname:');
    list.warning.should.match(/^line 1, 'witheld', is no.*line 4, '0900', .*0900\*; line 5, .*too long.*line 6/);
    list.has({ number: '02079460123' }, false).should.be.true();
  });

  it('lets other flows run while a long one is read', async () => {
    const reading = read(Array.from({ length: 5001 }, (_, n) => `0${n}?`).join(','));
    (await Promise.race([reading, new Promise((turned) => setImmediate(turned, 'turned'))])).should.not.have.property(
      'warning',
    );
    (await reading).warning.should.match(/past the limit of 5000 patterns$/);
  });
});

const { EventEmitter, once } = require('node:events');
const { readdirSync, readFileSync, renameSync, truncateSync, writeFileSync } = require('node:fs');
const path = require('node:path');
const { mock } = require('node:test');
const fc = require('fast-check');
const iconv = require('iconv-lite');
const should = require('should');
const { DialPlan } = require('../../dist/lib/calls/numbers');
const { PhoneBookFile } = require('../../dist/lib/calls/phone-book/file');
const { readPhoneBook } = require('../../dist/lib/calls/phone-book/read');
const { draws } = require('../support/draws');
const { scratch } = require('../support/node-red');

const SAMPLES = path.join(__dirname, '../fixtures/phone-books');
const read = (file, country = 'GB', encoding = '') => readPhoneBook(Buffer.from(file), new DialPlan(country), encoding);

describe('a phone book', () => {
  const LISTS = {
    'outlook-it.csv': ['IT', { '0655501234': 'Anna Finti', '+390655505678': 'Anna Finti', 3475550123: 'Anna Finti' }],
    'three-numbers.csv': [
      'GB',
      { '02079460123': 'Ann Example', '02079460124': 'Ann Example', '07700900123': 'Ann Example' },
    ],
    'outlook-no.csv': ['NO', { 40555012: 'Kari Oppdiktet' }],
    'customers.csv': ['GB', { '02079460123': 'Ann Example' }],
    'joined.vcf': ['GB', { '02079460123': 'Ann Example', '02079460124': 'Bob Example' }],
    'fritzbox.xml': ['DE', { '0305550123': 'Anna Muster' }],
  };
  for (const [file, [home, names]] of Object.entries(LISTS)) {
    it(`has each number of ${file} under its person, and no other`, async () => {
      for (const country of [home, '']) {
        const { book, warning } = await read(readFileSync(path.join(SAMPLES, '../address-lists', file)), country);
        const numbers = Object.keys(names);
        numbers.map((number) => book.nameOf(number)).should.eql(Object.values(names));
        [book.size, warning].should.eql([numbers.length, undefined]);
      }
    });
  }

  for (const file of readdirSync(SAMPLES).filter((name) => !name.startsWith('.'))) {
    it(`is read from ${file}`, async () => {
      for (const country of ['GB', '']) {
        const { book, warning } = await read(readFileSync(path.join(SAMPLES, file)), country, 'windows-1252');
        if (file.startsWith('outlook')) warning.should.match(/^column 6 \(.*Assist.*\) is left out[^;]*;[^;]*$/);
        else should(warning).be.undefined();
        [book.people, book.size].should.eql([2, 3]);
        ['07700900123', '+442079460123', '00441134960456', '02079460999']
          .map((number) => book.nameOf(number))
          .should.eql(['Zoë Müller', 'Zoë Müller', 'Pipes, Taps & Co', undefined]);
      }
    });
  }

  it('names the rows that it cannot read, and loads the rest', async () => {
    const rows = [
      'Name,Phone',
      'Al,4.47E+11',
      '"Bo,020 7946 0001',
      'Cy,ask Di',
      ',020 7946 0002',
      '"Ed",020 7946 0003',
    ];
    const { book, warning } = await read([...rows, 'Fay,-8046', 'Gil,Jr,020 7946 0004'].join('\n'));
    warning.should.match(/^line 2 \(Al\): '4.47E\+11' has lost digits.*line 3: a quote.*line 4 \(Cy\)/);
    warning.should.match(/line 5: .*no name; line 7 \(Fay\).*line 8: it has more cells/);
    book.size.should.equal(1);
    book.nameOf('02079460003').should.equal('Ed');
  });

  it('names a card that is cut short', async () => {
    const { book, warning } = await read('BEGIN:VCARD\nFN:Al\nBEGIN:VCARD\nFN:Bo\nTEL:02079460001\nEND:VCARD');
    warning.should.equal('line 1: the card has no END:VCARD');
    book.nameOf('02079460001').should.equal('Bo');
  });

  it('says when it guesses a code page, and takes the one it is given', async () => {
    const file = iconv.encode('Łucja,02079460123', 'windows-1250');
    (await read(file)).warning.should.match(/read as windows-1252/);
    (await read(file, 'GB', 'windows-1250')).book.nameOf('02079460123').should.equal('Łucja');
  });

  it("guesses the country's code page, and reads rows in UTF-8 among the rest", async () => {
    const PAGES = [
      ['RU', 'windows-1251', 'Пётр'],
      ['PL', 'windows-1250', 'Łucja'],
      ['DE', 'windows-1252', 'Käthe'],
      ['JP', 'shift_jis', '山田'],
    ];
    for (const [country, page, name] of PAGES) {
      const added = country === 'JP' ? 'Al' : name;
      const file = Buffer.concat([iconv.encode(`Name,Tel\n${name},101\n`, page), Buffer.from(`${added},102`)]);
      const { book, warning } = await read(file, country);
      [book.nameOf('101'), book.nameOf('102')].should.eql([name, added]);
      warning.should.containEql(`read as ${page}`);
    }
  });

  it('finds the numbers in a cell as people write them', async () => {
    const [ONE, TWO] = ['02079460123', '02079460124'];
    const CELLS = [
      ['020 7946 0123 / 0124', ONE, TWO],
      ['020 7946 0123/4', ONE, TWO],
      ['020 7946 0123 or 020 7946 0124 (work)', ONE, TWO],
      ['02079460123 02079460124', ONE, TWO],
      ['H: 020 7946 0123\nMobile 020 7946 0124', ONE, TWO],
      ['020 7946 0123 (Mondays, after 6pm)', ONE],
      ['141 020 7946 0123', ONE],
      ['9,020 7946 0123', ONE],
      ['*67 +1 202 555 0149', '+12025550149'],
      ['9-1-202-555-0150', '+12025550150'],
      ['020ー7946ー0123', ONE],
      ['sip:+442079460123@example.com', ONE],
      ['tel:7946-0123;phone-context=+44-20', ONE],
      ['+49 30/5550123', '+49305550123'],
    ];
    for (const [cell, ...numbers] of CELLS) {
      const { book, warning } = await read(`Name,Phone\nAl,"${cell}"`);
      [cell, book.size, warning, numbers.filter((number) => book.has(number))].should.eql([
        cell,
        numbers.length,
        undefined,
        numbers,
      ]);
    }
    (await read('Name,Phone\nAl,020 7946 0123/88')).warning.should.match(/^line 2 .* too many digits/);
  });

  it("reads a card that has an agent's card inside it", async () => {
    const { book, warning } = await read(
      'BEGIN:VCARD\nFN:Al\nAGENT:\nBEGIN:VCARD\nFN:Bo\nTEL:102\nEND:VCARD\nTEL:101\nEND:VCARD',
    );
    [book.nameOf('101'), book.nameOf('102'), warning].should.eql(['Al', 'Bo', undefined]);
  });

  it('loses nothing to a stray byte, or to spaces at the end of a folded line', async () => {
    const csv = Buffer.concat([Buffer.from('Zoë Müller\0,02079460123\nAl'), Buffer.from('\x92,101', 'latin1')]);
    const card = 'BEGIN:VCARD\nFN;QUOTED-PRINTABLE:Zo=C3=AB M=C3= \n=BCller\nTEL:02079460123\nEND:VCARD';
    const padded = 'BEGIN:VCARD  \nFN:Zoë Mü  \n ller  \nTEL:02079460123  \nEND:VCARD  ';
    for (const file of [csv, card, padded]) (await read(file)).book.nameOf('02079460123').should.equal('Zoë Müller');
  });

  it('names people who share a number, but nobody for one that could be in two countries', async () => {
    const file =
      'Mum,020 7946 0123\nDad,020 7946 0123\nAl,+44 161 496 012 3\nBo,+1 (201) 555-0123\nCy,+44 201 555 0123';
    const { book } = await read(file, '');
    book.nameOf('02079460123').should.equal('Mum / Dad');
    should(book.nameOf('2015550123')).be.undefined();
    book.nameOf('+12015550123').should.equal('Bo');
  });

  it('finds a number among many that end alike, and one with a prefix in its middle', async () => {
    const rows = Array.from({ length: 100 }, (_, n) => `Firm ${n},+44 1${100 + n} 460123`);
    (await read(['Name,Phone', ...rows].join('\n'))).book.nameOf('01134460123').should.equal('Firm 34');
    (await read('Ana,011 15 5555-0123', 'AR')).book.nameOf('+5491155550123').should.equal('Ana');
  });

  it('refuses what is no phone book, or too big a one', async () => {
    await read('').should.be.rejectedWith(/empty/);
    await read('PK\x03\x04\x14\0\0\0\0\0\0\0[Content_Types].xml').should.be.rejectedWith(/not text/);
    await read('Dear Al,\nhello').should.be.rejectedWith(/no name with a number/);
    const card = `BEGIN:VCARD\nFN:Al\n${Array.from({ length: 100 }, (_, n) => `TEL:${100 + n}\n`).join('')}END:VCARD\n`;
    await read(card.repeat(2001)).should.be.rejectedWith(/more than 200000/);
  });

  it('names the formats that are read, for any other and for a book with no numbers', async () => {
    const FILES = [
      ['[\n{"name": "Al", "phone": "020 7946 0123"}]', 'is JSON'],
      ['version: 1\ndn: cn=Al,dc=example\ntelephoneNumber: 020 7946 0123', 'is LDIF'],
      ['<?xml version="1.0"?><list><entry>Al,020 7946 0123</entry></list>', 'is XML of another kind'],
      ['<!DOCTYPE html>', 'is HTML'],
      ['PK\x03\x04\x14\0\0\0\0\0\0\0[Content_Types].xml', 'is not text'],
      ['Name,Phone\nAl,', 'has no name with a number'],
      ['Name,Postcode,Born,Age\nAl,12345-6789,19700304,56', 'has no name with a number'],
      ['BEGIN:VCARD\nFN:Al\nEND:VCARD', 'has no name with a number'],
      ['<phonebooks><phonebook /></phonebooks>', 'has no name with a number'],
    ];
    for (const [file, cause] of FILES) {
      await read(file).should.be.rejectedWith(new RegExp(`^it ${cause}.*CSV, vCard and FRITZ!Box XML$`));
    }
  });

  it('keeps joined cards apart, or says that it cannot', async () => {
    const card = (name, number) => `BEGIN:VCARD\r\nVERSION:3.0\r\nFN:${name}\r\nTEL:${number}\r\nEND:VCARD`;
    const [al, bo, cy] = [card('Al', 101), card('Bo', 102), card('Cy', 103)];
    const joined = await read(`\ufeff${al}\ufeff${bo} ${cy}\x1a`);
    ['101', '102', '103'].map((number) => joined.book.nameOf(number)).should.eql(['Al', 'Bo', 'Cy']);
    should(joined.warning).be.undefined();
    const cut = await read(`${al.slice(0, -12)}${bo}\n${cy}`);
    cut.warning.should.equal('line 1: the card runs into the next, with no END:VCARD');
    cut.book.size.should.equal(1);
  });

  it('takes what it can from a damaged FRITZ!Box export, and names the lines of the rest', async () => {
    const contact = (name, number) =>
      `<contact><person><realName>${name}</realName></person><telephony><number>${number}</number></telephony></contact>\n`;
    const good = contact('A & B &#252;<![CDATA[<]]>', '**610').repeat(200);
    const file = `<phonebooks><phonebook>\n${good}${contact('Firm', '0305550*')}${contact('Cut', '0305550123')}`;
    const { book, warning } = await read(file.slice(0, -35), 'DE');
    [book.size, book.nameOf('**610')].should.eql([200, 'A & B ü<']);
    warning.should.match(/^line 202 \(Firm\): '0305550\*' is a range.*; line 203: the file is cut short$/);
    await read(`<phonebooks>${'<a>'.repeat(32)}`).should.be.rejectedWith(/over 32 deep/);
  });

  it('reads the same wherever a piece of the file ends', async () => {
    const rows = '"Zoë\r\nMüller",020 7946 0123\r\nAl,?\r\n';
    for (let cut = 0; cut < 36; cut++) {
      const { book, warning } = await read(`Bo,${' '.repeat(16_384 - 16 - cut)}02079460124\r\n${rows}`);
      [book.nameOf('02079460123'), warning].should.eql(['Zoë Müller', 'line 4 (Al): it has no number']);
    }
  });

  it('lets other work run while it reads, also in a line that never ends', async () => {
    for (const start of ['Al,101\n', 'BEGIN:VCARD\n', '<phonebooks>']) {
      let [now, turns] = [0, 0];
      const clock = mock.method(performance, 'now', () => (now += 10));
      const count = () => {
        turns++;
        counter = setImmediate(count);
      };
      let counter = setImmediate(count);
      await read(start + 'x'.repeat(2 ** 19)).catch(() => {});
      clearImmediate(counter);
      clock.mock.restore();
      turns.should.be.aboveOrEqual(32);
    }
  });

  it('reads any text or refuses it in its own words [draws]', () => {
    const pieces = [
      'BEGIN:VCARD\n',
      'END:VCARD\n',
      'TEL',
      'FN',
      'Name',
      'Phone',
      ';QUOTED-PRINTABLE',
      ';CHARSET=',
      'é',
    ];
    const text = fc.array(fc.constantFrom(...pieces, '02079460123', ...',;:="\n\r '), { maxLength: 40, size: 'max' });
    const isHandled = (parts) => read(parts.join('')).then(Boolean, ({ message }) => /^it (is|has) /.test(message));
    return fc.assert(fc.asyncProperty(text, isHandled), { seed: 1, numRuns: draws(50, 200) });
  });
});

describe('a phone book file', () => {
  it('is followed as it appears, is replaced, breaks and grows too big', async () => {
    const name = path.join(scratch(), 'book.csv');
    const loads = new EventEmitter();
    const report = (outcome) => loads.emit('load', outcome);
    const file = new PhoneBookFile(name, { plan: new DialPlan('GB'), encoding: '', interval: 5, report });
    const next = async () => (await once(loads, 'load'))[0];
    const replace = (text) => {
      writeFileSync(`${name}.new`, text);
      renameSync(`${name}.new`, name);
      return next();
    };
    try {
      (await next()).message.should.match(/no such file/);
      for (const person of ['Al', 'Bob']) {
        await replace(`${person},02079460123`);
        file.book.nameOf('02079460123').should.equal(person);
      }
      (await replace('')).message.should.match(/empty/);
      truncateSync(name, 51 * 2 ** 20);
      (await next()).message.should.match(/over 50 MB/);
      file.book.nameOf('02079460123').should.equal('Bob');
    } finally {
      file.close();
    }
  });
});

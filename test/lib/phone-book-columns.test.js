const fc = require('fast-check');
const iconv = require('iconv-lite');
const should = require('should');
const { DialPlan } = require('../../dist/lib/calls/numbers');
const { readPhoneBook } = require('../../dist/lib/calls/phone-book/read');
const { draws } = require('../support/draws');

const read = (file, country, encoding) => readPhoneBook(Buffer.from(file), new DialPlan(country), encoding);

describe('the columns of a CSV phone book', () => {
  const [ANN, BO] = ['020 7946 0123', '020 7946 0124'];
  const GUESSED_NAME = /^the name is taken from column/;
  const BOTH = { [ANN]: 'Al', [BO]: 'Bo' };
  // What it shows, the file, its country, all of its names by number, and its warning.
  const TABLES = [
    ['a surname as "Name"', `Kundennr.;Anrede;Name;Vorname;Telefon\n10000123;Frau;Example;Ann;${ANN}`, 'GB'],
    ['a person beside a customer', `CustomerID,CustomerName,ContactName,Phone\n1,Acme,Ann Example,${ANN}`, 'GB'],
    ['numbers under "Contact"', `Name,Contact\nAnn Example,${ANN}`, ''],
    ['a number before a comma', `${ANN};Example, Ann`, '', { [ANN]: 'Example, Ann' }],
    ['a family name first', '姓,名,会社名,携帯電話\n山田,太郎,例,090-5555-0123', 'JP', { '09055550123': '山田太郎' }],
    ['Arabic digits', 'الاسم,هاتف\nAnn Example,٠٢٠٧٩٤٦٠١٢٣', 'GB'],
    ['two numbers in a cell', `Name,Tel\nAl,${ANN} / ${BO}`, 'GB', { [ANN]: 'Al', [BO]: 'Al' }],
    ['joined files', `Name,Tel\nAl,${ANN}\n\ufeffName,Tel\nBo,${BO}`, 'GB', { [ANN]: 'Al', [BO]: 'Bo' }],
    ['names with digits', `Taxi 24,${ANN}`, 'GB', { [ANN]: 'Taxi 24' }],
    [
      'bare digits that are valid',
      'Name,Tel,Qx\nAl,2025550147,2025550148',
      'US',
      { 2025550147: 'Al', 2025550148: 'Al' },
      /^column 3 .* is taken for phone numbers/,
    ],
    ['a column that starts late', `Name,Qx\n${'Al,\n'.repeat(300)}Ann Example,${ANN}`, 'GB'],
    ['a firm, a title and a street', `Acme Ltd,Ms,1 High St,Ann,Example,Leeds,${ANN}`, 'GB', undefined, GUESSED_NAME],
    ['a known firm among unknown headings', `Firma,Qa,Qb,Qc\nAcme,Ann,Example,${ANN}`, '', undefined, GUESSED_NAME],
    ['ragged rows', `Ann,Example,${ANN}\n${BO},Bo`, 'GB', { [ANN]: 'Ann Example', [BO]: 'Bo' }, GUESSED_NAME],
    ['an id', `Name,Tel,Qx\nAnn Example,${ANN},1000234`, 'GB', undefined, /^column 3 \('Qx'\) is left out/],
    ['numbers in notes', `Name,Tel,Notes\nAnn Example,${ANN},${BO}`, 'GB', undefined, /^column 3 .* is left out/],
    ['an area code apart', 'Name;Vorwahl;Rufnummer\nAl;030;5550123', 'DE', { '0305550123': 'Al' }],
    ['a name like a code', `Name,Tel\nO2,${ANN}`, 'GB', { [ANN]: 'O2' }],
    ['an exponent that has kept every digit', 'Name,Tel\nAnn Example,4.42079460123E+11', 'GB'],
    ['a row of totals', 'Name,Tel\nAnn Example,2079460123\nTotal,2079460123', 'GB', undefined, /^line 3: .* totals/],
    ['a formula error', `Name,Tel,Fax\nAnn Example,${ANN},#NAME?`, 'GB', undefined, /'#NAME\?' is not a number/],
    ['only short numbers', 'Hall,101', 'GB', { 101: 'Hall' }, /^column 2 .* is taken for phone numbers/],
    ['a date as a number', `Name,Tel\nAnn Example,${ANN}\nBo,12.03.2024`, 'GB', undefined, /^line 3 .* not a number/],
    [
      'a row that lost a cell',
      `Name,City,Tel\nAnn Example,Leeds,${ANN}\nBo,${BO}\nCy,York,`,
      'GB',
      undefined,
      /line 3 \(Bo\)/,
    ],
    ['a row above the headings', `Bo,${BO}\nName,Tel\nAnn Example,${ANN}`, 'GB', undefined, /^line 1: it is above/],
    ['lists side by side', `Name,Tel,,Name,Tel\nAl,${ANN},,Bo,${BO}\nCy,,,,`, 'GB', BOTH],
    ['lists that start with the number', `Tel 1;Name 1;Tel 2;Name 2\n${ANN};Al;${BO};Bo`, 'GB', BOTH],
    ['lists with no headings', `Al Fox,${ANN},Bo Day,${BO}`, 'GB', { [ANN]: 'Al Fox', [BO]: 'Bo Day' }, /another list/],
    ['a partner', `Name,Partner,Tel,Partner's mobile\nAl,Bo,${ANN},${BO}`, 'GB', BOTH],
    [
      'two parents',
      `Child,Parent 1 name,Parent 2 name,Parent 1 phone,Parent 2 phone\nCy,Al,Bo,${ANN},${BO}`,
      'GB',
      BOTH,
    ],
    ['a relative with no name', `Name,Tel,Wife mobile\nAnn Example,${ANN},${BO}`, 'GB', undefined, /is left out/],
    ['a relative with no number', `Name,Tel,Partner first name\nAnn Example,${ANN},Bo`, 'GB'],
    [
      'words between numbers',
      `Name,Tel,Qx,Mobile\nAl,${ANN},Bo,${BO}`,
      'GB',
      { [ANN]: 'Al', [BO]: 'Al' },
      /somebody else/,
    ],
    [
      'an id that could be dialled',
      'Naam;QXN;Telefoon\nAl;612345678;020-7654321',
      'NL',
      { '0207654321': 'Al' },
      /left out/,
    ],
    ['a Turkish mobile', 'Ad;TC Kimlik No;Cep\nAl;12345678901;0532 123 45 67', 'TR', { '05321234567': 'Al' }],
    ['a Brazilian postcode', 'Nome;CEP;Celular\nAl;01310-100;11 95555-0123', 'BR', { 11955550123: 'Al' }],
    [
      'a calling code apart',
      'Name,Country Code,Tel\nAl,+44,2079460123\nBo,33,01 99 00 12 34',
      'GB',
      { [ANN]: 'Al', '+33199001234': 'Bo' },
    ],
    ['a country that is not known', `Name,Country,Tel\nAnn Example,Qx,${ANN}`, 'GB', undefined, /'Qx' is not known/],
    ['a local number of somebody abroad', `Name,Country,Tel\nAl,UK,${ANN}\nBo,Spain,${BO}`, 'GB', BOTH],
    ['a pet and its owner', `Pet name,Species,Owner,Tel\nRex,Dog,Ann Example,${ANN}`, 'GB'],
    ['the name of anything', `Boat name,Qx,Tel\nAl,Bo,${ANN}`, 'GB', { [ANN]: 'Al' }, GUESSED_NAME],
    [
      'empty fields of a database',
      `first_name,middle_name,last_name,tel\nAl,\\N,#N/A,${ANN}\nBo,NULL,#REF!,${BO}`,
      'GB',
      BOTH,
    ],
    ['ditto marks', `Name,Tel\nAl,${ANN}\n〃,${BO}`, 'GB', { [ANN]: 'Al', [BO]: 'Al' }],
    ['a note after the number', `Ann Example,${ANN},dentist`, 'GB', undefined, GUESSED_NAME],
    ['a second table', `Name,Tel,Town\nAl,${ANN},York\n\nFirms\nOrt,Nr,Name,Telefon\nLeeds,1,Bo,${BO}`, 'GB', BOTH],
    ['two surnames', `Nombre;Primer apellido;Segundo apellido;Tel\nAna;Paz;Gil;${ANN}`, 'GB', { [ANN]: 'Ana Paz Gil' }],
  ];
  for (const [title, file, country, names = { [ANN]: 'Ann Example' }, expected] of TABLES) {
    it(`are told apart with ${title}`, async () => {
      const { book, warning } = await read(file, country);
      const numbers = Object.keys(names);
      [book.size, ...numbers.map((number) => book.nameOf(number))].should.eql([
        numbers.length,
        ...Object.values(names),
      ]);
      if (expected) warning.should.match(expected);
      else should(warning).be.undefined();
    });
  }

  it('give a foreign national number to no local caller', async () => {
    for (const [heading, cell] of [
      ['Country', 'United States'],
      ['Country code', 'US'],
      ['Country code', '+1'],
    ]) {
      const { book } = await read(`Name,${heading},Tel\nAl,${cell},(207) 946-0123`, 'GB');
      [book.nameOf(ANN), book.nameOf('+12079460123')].should.eql([undefined, 'Al']);
    }
  });

  it('are refused if each is a person', () =>
    read(`Name,Al,Bo\nPhone,${ANN},${BO}`, 'GB').should.be.rejectedWith(/give each person a row/));

  const FIRST = ['Zoë', 'Ann', 'José', 'Kari', 'Jean-Luc'];
  const LAST = ['Müller', "O'Neil", 'van Dam', 'Finti', 'Example'];
  /** The first name, the surname, and three kinds of number. */
  const HEADINGS = [
    ['First Name', 'Last Name', 'Home Phone', 'Work Number', 'Mobile'],
    ['given_name', 'familyName', 'Phone 1 - Value', 'TEL2', 'Pager'],
    ['Vorname', 'Name', 'Telefon (privat)', 'Büro', 'Handy'],
    ['Prénom', 'Nom', 'Téléphone (domicile)', 'Rappel', 'Tél. mobile'],
    ['Nome', 'Cognome', 'Abitazione', 'Ufficio 2', 'Cellulare'],
    ['Nombre', 'Apellidos', 'Particular', 'Número de devolución de llamada', 'Móvil'],
    ['Voornaam', 'Achternaam', 'Telefoon thuis', 'Terugbellen', 'Mobiel'],
    ['Förnamn', 'Efternamn', 'Hem', 'Växel', 'Mobiltelefon'],
  ];
  /** Headings, and the cell of row n. */
  const DECOYS = [
    [['ID', 'Kundennummer'], (n) => `${100_230 + n}`],
    [['Postcode', 'CAP'], (n) => `0${1067 + n}`],
    [['ZIP', 'Code postal'], (n) => `0213${n}-1234`],
    [['Birthday', 'Geburtstag'], (n) => [`0${n + 1}.03.1970`, `1970-03-0${n + 1}`, `3/${n + 1}/70`][n % 3]],
    [['Created', 'Datum'], (n) => `2024010${n + 1}`],
    [['Balance', 'Umsatz'], (n) => [`12345${n}.50`, `1.234.56${n},00`, `-${n}2,5`][n % 3]],
    [['IBAN', 'Konto'], (n) => `DE89 3704 0044 0532 0130 0${n}`],
    [['E-mail', 'Courriel'], (n) => `a${n}@example.com`],
    [['Street', 'Straße'], (n) => [`${n + 1} High St`, `Hauptstr. ${n + 1}`][n % 2]],
    [['Company', 'Società'], () => 'Pipes, Taps; "Co"'],
    [['City', 'Ort'], () => 'Leeds'],
    [['Notes', 'Notizen'], (n) => `Gate ${n},\nring twice`],
  ];
  const SPELLINGS = [
    (digits) => `020 7946 ${digits}`,
    (digits) => `0207946${digits}`,
    (digits) => `+44 (0)20 7946-${digits}`,
    (digits) => `0044207946${digits}`,
    (digits) => `(020) 7946.${digits}`,
  ];
  const table = fc.record({
    headings: fc.constantFrom(...HEADINGS),
    words: fc.constantFrom('known', 'unknown', 'none'),
    decoys: fc.subarray(DECOYS),
    order: fc.array(fc.nat(), { minLength: 17, maxLength: 17 }),
    people: fc.array(fc.array(fc.option(fc.constantFrom(...SPELLINGS), { freq: 3 }), { minLength: 3, maxLength: 3 }), {
      minLength: 1,
      maxLength: 5,
    }),
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    quotesAll: fc.boolean(),
    encoding: fc.constantFrom('utf8', 'utf16', 'windows-1252'),
    country: fc.constantFrom('GB', ''),
  });

  async function check({ headings, words, decoys, order, people, delimiter, quotesAll, encoding, country }) {
    const digits = (n, kind) => `0${n}${kind}0`;
    const columns = [
      [headings[0], (n) => FIRST[n]],
      [headings[1], (n) => LAST[n]],
      ...[0, 1, 2].map((kind) => [headings[2 + kind], (n) => people[n][kind]?.(digits(n, kind)) ?? '']),
      ...decoys.map(([names, cell], at) => [names[order[at] % 2], cell]),
    ]
      .map(([heading, cell], at) => ({
        heading: words === 'known' ? heading : `Qx${'abcdefghijklmnopq'[at]}`,
        cell,
        at,
      }))
      .sort((a, b) => order[a.at] - order[b.at]);
    const rows = people.map((_, n) => columns.map(({ cell }) => cell(n)));
    if (words !== 'none') rows.unshift(columns.map(({ heading }) => heading));
    const quoted = (cell) =>
      quotesAll || cell.includes(delimiter) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
    const file = rows.map((cells) => cells.map(quoted).join(delimiter)).join('\r\n');
    const listed = people.flatMap((spellings, n) => spellings.flatMap((spelt, kind) => (spelt ? [[n, kind]] : [])));
    fc.pre(listed.length > 0);

    const { book, warning } = await read(iconv.encode(file, encoding), country, 'windows-1252');
    for (const [n, kind] of listed) {
      const name = book.nameOf(`0207946${digits(n, kind)}`);
      if (words === 'known') should(name).equal(`${FIRST[n]} ${LAST[n]}`);
      else should(name).be.a.String();
    }
    book.size.should.equal(listed.length);
    if (words === 'known') should(warning).be.undefined();
    else warning.should.match(/the name is taken from/);
  }

  it('give every number and no decoy in any table, and the right name under known headings [draws]', () =>
    fc.assert(fc.asyncProperty(table, check), { seed: 1, numRuns: Number(process.env.RUNS ?? draws(40, 200)) }));
});

// What a heading says about its column, in the languages in which address books are mostly exported.

/**
 * `name` is the whole name, or the part that no other column has. `second` is a second surname. `party` may be a
 * person or a firm, and `named` may be anything, as in "Pet name".
 */
export const NAME_ROLES = [
  'full',
  'name',
  'first',
  'middle',
  'last',
  'second',
  'party',
  'named',
  'nickname',
  'company',
] as const;
export type NameRole = (typeof NAME_ROLES)[number];

/**
 * `place` may head numbers or addresses, as "Home" does. `area`, `callingCode` and `country` say where a number is.
 * `figure` is digits that nobody dials, `detail` is text that is no name, and `other` is about somebody else.
 */
export type Role =
  NameRole | 'phone' | 'place' | 'area' | 'callingCode' | 'country' | 'figure' | 'detail' | 'other' | 'unknown';

/** Lower case, without accents, and with a space for any punctuation. */
export function normalised(text: string): string {
  const letters = text.normalize('NFKD').replace(/\p{M}/gu, '').normalize().toLowerCase();
  return letters.replace(/[^\p{L}\d]+/gu, ' ').trim();
}

/** Each is a list of patterns with spaces between them, in which `_` is an optional space. */
const either = (lists: string[]): string => lists.join(' ').split(' ').join('|').replaceAll('_', ' ?');
const anywhere = (...lists: string[]): RegExp => new RegExp(either(lists));
export const word = (...lists: string[]): RegExp => new RegExp(`(^| )(${either(lists)})\\d*( |$)`);
export const whole = (...lists: string[]): RegExp => new RegExp(`^(${either(lists)})( ?\\d+)?$`);

const PLACES = [
  'home work office business private personal main primary other direct day(time)? evening',
  'privat(e|no)? geschaftlich dienstlich buro arbeit zuhause domicile bureau travail casa ufficio abitazione lavoro',
  'particular trabajo oficina trabalho residencial comercial thuis werk prive hem arbete hjem arbeid arbejde',
];
export const PLACE = whole(...PLACES, 'mobile? cell fax');

/** A heading has the role of the first pattern that it matches. */
const ROLES: [Role, RegExp][] = [
  ['other', anywhere('assist asist ayudante sekretar secretar manager spouse emergency notfall referred')],
  ['other', anywhere('vorgesetzt conjoint coniuge conyuge ассистент помощник 助理 秘書')],
  ['detail', anywhere('phoneti fonetic yomi e_mail courriel messagerie')],
  ['detail', word('type? tipo label')],
  ['callingCode', whole('(phone_)?(country|dial(l?ing)?|calling|isd)_(code|prefix) (landes|lander)vorwahl')],
  ['callingCode', whole('country_(calling|dial(l?ing)?|phone)_code indicatif_pays codigo_(de_)?pais ddi landcode')],
  ['area', whole('(phone_)?(area|std|city)_code (orts|telefon)?vorwahl indicatif prefisso prefijo ddd netnummer')],
  ['area', whole('riktnummer (numer_)?kierunkowy alan_kodu код_города 区号 市外局番')],
  ['figure', word('(?<!caller.)id imei pin')],
  ['phone', anywhere('phone t[ei]lefo telecop puhelin телефон τηλεφων טלפון هاتف 电话 電話 手机 手機 携帯 전화')],
  ['phone', word('tel(nr|no)? tlf tfn mobil(e|ni|nr)? mobiel mob cell(ular|ulare)? celular movil telemovel gsm')],
  ['phone', word('handy natel (tele)?fax pager isdn callback landline festnetz portable whatsapp komorka тел')],
  ['phone', word('(ruf|handy|mobil|mobiel|funk|mobilfunk|festnetz|fax|mobile|cell)_(nummer|number|nr) мобильныи')],
  ['place', whole(`(${either(PLACES)})(_(number|no|nummer|nr))?`, '(contact_)?(number|nummer|numero)s? номер')],
  ['place', whole('ext extension durchwahl nebenstelle')],
  ['figure', anywhere('post(al)?_code postleitzahl postn(umme)?r postinumero kod_pocztowy индекс 邮政编码 郵便番号')],
  ['figure', anywhere('birth geburt naissance nascita nacimiento geboorte anniversa datum')],
  ['figure', anywhere('(kunden|konto|mitglieds|personal|steuer|rechnungs|auftrags|klant|kunde?|org)_(nummer|nr)')],
  ['figure', word('zip(code)? plz cap cep cp npa psc postal postale date data fecha dob created updated modified')],
  ['figure', word('iban bic blz vat tax ssn nif cif dni cpf cnpj siret siren iva ean sku uid code codice codigo')],
  ['figure', word('bsn kvk regon pesel nip krs kimlik tckn cvr cpr ico oib nhs инн огрн снилс αφμ')],
  ['figure', word('amount balance total price revenue salary betrag umsatz saldo montant importo importe age')],
  ['figure', word('invoice order ref reference konto compte conto cuenta account$ po_box postfach')],
  ['figure', word('(account|customer|client|member(ship)?|employee|card|serial)_(number|no|nr|num)')],
  ['middle', whole('(middle|additional)_names? weitere_vornamen zweiter_vorname deuxieme_prenom secondo_nome')],
  ['middle', whole('segundo_nom(br)?e nome_do_meio middelste_naam tussenvoegsels? mell[aeo][mn]n?a[vm]n')],
  ['middle', whole('toinen_nimi drugie_imie отчество')],
  ['first', word('(first|given|fore|christian|f)_names? ^first$ vorname prenom voornaam forna[vm]n etunimi imie')],
  ['first', whole('nome_proprio primeiro_nome nombre_de_pila krestni_jmeno keresztnev utonev prenume 名')],
  ['second', whole('(segundo|2_o?)_apellido apellido_(2|materno) second_(sur|last_)name')],
  ['last', word('(last|family|sur|l)_name ^last$ nachname familienname zuname nom_de_famille apellidos? cognome')],
  ['last', whole('sobrenome apelido achternaam e[ft]terna[vm]n sukunimi nazwisko prijmeni priezvisko priimek')],
  ['last', whole('prezime vezeteknev soyadı? nume_de_familie фамилия прізвище επωνυμο 姓 姓氏 성')],
  ['full', whole('(full|display|contact|formatted)_name contact(_person)? kontakt(_person)? anzeigename person')],
  ['full', whole('ansprechpartner vollstandiger_name nom_(complet|a_afficher|affiche|du_contact) weergavenaam')],
  ['full', whole('nom(br)?e_(completo|mostrado|visualizzato|de_contacto) nome_e_cognome contact[oa] contatto')],
  ['full', whole('contactpersoon volledige_naam visningsna[vm]n ad_soyad фио 姓名 氏名')],
  ['name', whole('names? nom nombre nome naam na[vm]n nimi jmeno meno ime nev nume adı? имя ім_я ονομα 名前 이름')],
  ['name', whole('שם الاسم nama')],
  ['nickname', whole('nick(_name)? file_as spitzname surnom soprannome apodo bijnaam')],
  ['company', whole('(company|business|account|firm|organi[sz]ation(_1)?)(_name)? employer firma firmen_name')],
  ['company', whole('unternehmen societe entreprise societa azienda empresa compania organizacion bedrijf(snaam)?')],
  ['company', whole('foretag yritys spolecnost ceg sirket организация компания 公司 单位 会社名? 회사')],
  ['country', word('country land(?!.line) pays pais paese nazione kraj ulke страна 国家? 国名')],
  ['detail', anywhere('addres adres street stra(ss|ß)e indirizzo direccion endereco osoite адрес 地址 住所')],
  ['detail', word('city town state county region province ort stadt rue ville via citta calle')],
  ['detail', word('ciudad rua cidade straat plaats woonplaats gate gata ulica miasto город улица')],
  ['detail', word('title titel titre titolo titulo tittel salutation anrede civilite prefix suffix gender initials')],
  ['detail', word('notes? notiz(en)? notas comments? department abteilung position job group categor(y|ies) labels')],
  ['detail', word('status web(site)? url user(name)? screen file domain source maiden children')],
  ['party', whole('(customer|client|member|patient|employee|owner)(_name)? kunde cliente klant kundenname')],
  ['party', whole('nom_du_client halter besitzer proprietaire')],
  ['named', whole('.+_name')],
];

const RELATIVE = word(
  'partner wife husband mother father mum mom dad parent guardian kin mutter vater ehefrau ehemann mere pere madre padre',
);

/** Longer text is a sentence, such as a title. */
const LONGEST_HEADING = 80;

export function roleOf(heading: string): Role {
  if (heading.length > LONGEST_HEADING) return 'unknown';
  const words = normalised(heading.replace(/(\p{Ll}{2})(\p{Lu})/gu, '$1 $2'));
  const role = ROLES.find(([, pattern]) => pattern.test(words))?.[0] ?? 'unknown';
  return ['phone', 'first', 'last'].includes(role) && RELATIVE.test(words) ? 'other' : role;
}

export const isNameRole = (role: Role): role is NameRole => NAME_ROLES.includes(role as NameRole);

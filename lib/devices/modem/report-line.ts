// The ways in which modems write a caller's identity.

const TAGS = {
  DATE: 'date',
  TIME: 'time',
  'DATE TIME': 'dateTime',
  NMBR: 'number',
  NBR: 'number',
  NUMBER: 'number',
  'CALLER NUMBER': 'number',
  'CALLING NUMBER': 'number',
  'REASON FOR NO CALLER NUMBER': 'noNumber',
  DDN_NMBR: 'dialable',
  DDN: 'dialable',
  'CALLED NUMBER': 'called',
  NAME: 'name',
  'CALLER NAME': 'name',
  'CALLING NAME': 'name',
  'REASON FOR NO CALLER NAME': 'noName',
  MESG: 'parameters',
} as const;

export type Tag = (typeof TAGS)[keyof typeof TAGS] | 'frame' | 'unknown';

export interface ReportLine {
  tag: Tag;
  value: string;
  text: string;
  /** Further fields on the same line. */
  also?: Partial<Record<Tag, string>>;
  /** A cellular modem's line is a whole report, of a call that rings or waits. */
  cellular?: 'ringing' | 'waiting';
}

/** The shortest useful frame has five bytes; shorter runs of digits are answers to commands. */
const BARE_FRAME = /^(?:[0-9a-f] ?){10,}$/i;
/** Types 04 and 06 are parameter codes too, but as parameters they are one byte long. */
const FRAME_START = /^(?:8[0-9]|0[46] ?(?!01))/;
/** In 3GPP TS 27.007, a type of address has its top bit set. A smaller figure is in the answer to a query. */
const [LEAST_TYPE, INTERNATIONAL] = [128, 145];

/** The tag is what stands before the first `=` or `:`, since a name may hold any word. */
function taggedLine(text: string): ReportLine | undefined {
  const [, label = '', value = ''] = /^([^=:]+)[=:][ \t]*(.*)$/s.exec(text) ?? [];
  const tag = (TAGS as Partial<Record<string, Tag>>)[label.trim().toUpperCase()];
  if (tag === 'parameters' && FRAME_START.test(value)) return { tag: 'frame', value, text };
  if (tag === 'time' && /^\d\d[-/]\d\d /.test(value)) return { tag: 'dateTime', value, text };
  return tag && { tag, value, text };
}

/** ISDN adapters: `FM:2025550147 TO:5550100`. */
function fromToLine(text: string): ReportLine | undefined {
  if (!/^(?:FM|TO):/.test(text)) return undefined;
  const [from, called = ''] = text.replace(/^FM:/, '').split('TO:', 2);
  if (text.startsWith('TO:')) return { tag: 'called', value: called.trim(), text };
  return { tag: from.trim() ? 'number' : 'noNumber', value: from.trim(), text, also: { called: called.trim() } };
}

function cellularLine(text: string): ReportLine | undefined {
  const [, command, rest] = /^\+(CLIP|CCWA):(.*)$/s.exec(text) ?? [];
  if (!command) return undefined;
  const fields = [...`${rest},`.matchAll(/ *(?:"([^"]*)" *|([^,"]*)),/gy)].map(([, quoted, bare]) => quoted ?? bare);
  const [digits = '', type] = fields;
  if (fields.length === 0 || !(/^ *"/.test(rest) || Number(type) >= LEAST_TYPE)) return undefined;
  const [name = '', validity] = fields.slice(command === 'CLIP' ? 4 : 3);
  const line = { text, also: { name }, cellular: command === 'CLIP' ? 'ringing' : 'waiting' } as const;
  if (Number(validity) === 1) return { ...line, tag: 'noNumber', value: 'P' };
  if (digits === '') return { ...line, tag: 'noNumber', value: 'O' };
  const lacksPlus = Number(type) === INTERNATIONAL && /^[1-9]/.test(digits);
  return { ...line, tag: 'number', value: lacksPlus ? `+${digits}` : digits };
}

export function reportLine(text: string): ReportLine | undefined {
  if (BARE_FRAME.test(text)) return { tag: 'frame', value: text, text };
  return taggedLine(text) ?? fromToLine(text) ?? cellularLine(text);
}

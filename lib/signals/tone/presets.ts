/** Tolerances are in percent, where a standard gives wider ones than usual. */
export interface Preset {
  pattern: string;
  hertzTolerance?: number;
  timeTolerance?: number;
}

const stutter = (tone: string): string => `${`!${tone}/100,!0/100,`.repeat(6)}${tone}`;

/** Dial, stutter, busy and congestion. The stutter of France, Russia and Japan is unconfirmed: it is the US one. */
const COUNTRIES: Record<string, [string, string, string, string]> = {
  us: ['350+440', stutter('350+440'), '480+620/500,0/500', '480+620/250,0/250'],
  uk: ['350+440', '350+440/750,440/750', '400/375,0/375', '400/400,0/350,400/225,0/525'],
  au: ['413+438', '413+438/100,0/40', '425/375,0/375', '425/375,0/375'],
  de: ['425', '425+400', '425/480,0/480', '425/240,0/240'],
  fr: ['440', stutter('440'), '440/500,0/500', '440/250,0/250'],
  nl: ['425', '425/500,0/50', '425/500,0/500', '425/250,0/250'],
  ru: ['425', stutter('425'), '425/350,0/350', '425/175,0/175'],
  jp: ['400', stutter('400'), '400/500,0/500', '400/500,0/500'],
};
const KINDS = ['dial', 'stutter', 'busy', 'congestion'];

export const PRESETS = new Map<string, Preset>([
  ...Object.entries(COUNTRIES).flatMap(([country, patterns]) =>
    patterns.map((pattern, kind): [string, Preset] => [`${country} ${KINDS[kind]}`, { pattern }]),
  ),
  // The ITU's limits take in North America's four variants.
  ['sit', { pattern: '!950/330,!1400/330,!1800/330', hertzTolerance: 5.3, timeTolerance: 22 }],
  ['fax cng', { pattern: '1100/500,0/3000', hertzTolerance: 3.5 }],
  ['fax ced', { pattern: '!2100/3300', timeTolerance: 22 }],
]);

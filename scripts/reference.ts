// Prints docs/nodes.md, which is made from the nodes' declarations and their English text.
import type { Description } from '../nodes/common/definition';
import { NODES } from '../nodes/table';
import { catalogOf, defaultOf, nodeText, rangeOf } from './locales';

const catalog = catalogOf('en-US');

function section({ type, outputs, settings, credentials = [] }: Description): string {
  const say = (key: string): string => nodeText(catalog, type, key);
  const ports = outputs.map((output, index) => `${index + 1} ${say(`outputs.${output}`)}`).join(', ') || 'none';
  const row = (name: string, standard: string, range: string): string => {
    const meaning = `${say(`settings.${name}.label`)}. ${say(`settings.${name}.hint`)}`.trim();
    return `| \`${name}\` | ${standard} | ${range} | ${meaning} |`;
  };
  const rows = [
    ...Object.entries(settings).map(([name, setting]) => row(name, defaultOf(setting), rangeOf(setting))),
    ...credentials.map((name) => row(name, 'empty', 'a credential')),
  ];
  const table = rows.length > 0 ? ['', '| Setting | Default | Allowed | Meaning |', '|---|---|---|---|', ...rows] : [];
  return [`### \`${type}\`: ${say('label')}`, '', `${say('summary')} Outputs: ${ports}.`, ...table].join('\n');
}

const groups = [...new Set(NODES.map((node) => node.group))].flatMap((group) => [
  `## ${nodeText(catalog, 'common', `groups.${group}`)}`,
  ...NODES.filter((node) => node.group === group).map(section),
]);

const INTRODUCTION = `# Node reference

\`npm run docs\` makes this page from the nodes' declarations. The editor's help has each node's inputs and outputs in full;
[messages.md](messages.md) has \`msg.cid\` and the call object.

A setting that a saved flow lacks takes its default. A number may be a string or an environment variable,
and \`msg.settings\` overrides settings for one message. Levels are dB against a full-scale sine, for each tone.`;

console.log([INTRODUCTION, ...groups].join('\n\n'));

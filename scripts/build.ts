import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import type { Description, Group } from '../nodes/common/definition';
import { NODES } from '../nodes/table';
import { catalogOf, helpOf, languages } from './locales';

// Node-RED looks for the editor, icons and locales only beside the registered file.
const BESIDE_ENTRY = 'dist/nodes';

const STYLES = [
  'editor/form.css',
  'editor/tab.css',
  'editor/scope/scope.css',
  'editor/calls/calls.css',
  'editor/sweep/sweep.css',
];

const COLOURS: Record<Group, string> = {
  use: '#8fd0a8',
  lines: '#c3b1e1',
  phone: '#8ec5ea',
  exchange: '#f0b67f',
  both: '#d5d2a0',
};

/** What `editorFor` gives, beside the defaults. */
const MADE_IN_THE_EDITOR = [
  'category',
  'paletteLabel',
  'outputLabels',
  'label',
  'labelStyle',
  'oneditprepare',
  'oneditsave',
  'onpaletteadd',
  'onpaletteremove',
  'align',
  'button',
];

const FORM = `<div id="cid-form">
  <div class="form-row cid-row">
    <label for="node-input-name" data-i18n="common.form.name"></label>
    <div class="cid-controls"><input type="text" id="node-input-name"></div>
  </div>
</div>`;

function write(file: string, content: string): void {
  const target = path.join(BESIDE_ENTRY, file);
  mkdirSync(path.dirname(target), { recursive: true });
  writeFileSync(target, content);
}

function bundle(entry: string): string {
  return buildSync({ entryPoints: [entry], bundle: true, write: false, globalName: 'callerId', target: 'es2020' })
    .outputFiles[0].text;
}

/** The flow library and its scorecard parse these calls, and understand only object literals with no spread. */
function registration(node: Description): string {
  const { type, group, inputs = 1, outputs, settings, credentials } = node;
  const data = { color: COLOURS[group], icon: `${type}.svg`, inputs, outputs: outputs.length };
  const defaults = ['name', 'configVersion', ...Object.keys(settings)].map((name) => `${name}: made.defaults.${name}`);
  const properties = [
    ...Object.entries(data).map(([key, value]) => `${key}: ${JSON.stringify(value)}`),
    `defaults: { ${defaults.join(', ')} }`,
    ...(credentials
      ? [`credentials: { ${credentials.map((name) => `${name}: { type: 'password' }`).join(', ')} }`]
      : []),
    ...MADE_IN_THE_EDITOR.map((key) => `${key}: made.${key}`),
  ];
  return `{
const made = callerId.editorFor(${JSON.stringify(node)});
RED.nodes.registerType('${type}', { ${properties.join(', ')} });
}`;
}

function editorHtml(nodes: Description[]): string {
  const registrations = nodes.map(registration);
  return [
    `<style>\n${STYLES.map(bundle).join('')}</style>`,
    `<script type="text/javascript">\n(function () {\n${bundle('editor/index.ts')}${registrations.join('\n')}\n})();\n</script>`,
    ...nodes.map(({ type }) => `<script type="text/html" data-template-name="${type}">\n${FORM}\n</script>`),
  ].join('\n');
}

function helpHtml(nodes: Description[]): string {
  const catalog = catalogOf('en-US');
  return nodes
    .map((node) => `<script type="text/markdown" data-help-name="${node.type}">\n${helpOf(catalog, node)}</script>`)
    .join('\n');
}

const compiler = path.join(path.dirname(require.resolve('typescript/package.json')), 'bin/tsc');
const { status } = spawnSync(process.execPath, [compiler], { stdio: 'inherit' });
cpSync('icons', path.join(BESIDE_ENTRY, 'icons'), { recursive: true });
for (const language of languages()) write(`locales/${language}/index.json`, JSON.stringify(catalogOf(language)));
write('locales/en-US/index.html', helpHtml(NODES));
if (status !== 0) process.exit(status ?? 1);
// Last, since its date tells `ready.mjs` that the build is whole.
write('index.html', editorHtml(NODES));

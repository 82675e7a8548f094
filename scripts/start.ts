// `npm start [-- FILE]`: a Node-RED of its own in .demo, with the pack in it.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import path from 'node:path';
import RED, { type Node } from 'node-red';
import { NODES } from '../nodes/table';
import { catalogOf, languages, nodeText } from './locales';

const PROJECT = path.resolve(__dirname, '..');
const USER_DIR = path.join(PROJECT, '.demo');
const DEMO = path.join(PROJECT, 'examples/protocols/01 - Make a call and hear it.json');
const DEMO_INJECT = 'cid01.go';
const NAME = 'node-red-contrib-callerid';
const HOST = '127.0.0.1';
/** The status with which the `callerid` command says that a file is no recording. */
const UNUSABLE = 2;

function quit(message: string): never {
  console.error(message);
  process.exit(1);
}

/** What is there is the user's, and is never written over. */
function writeOnce(file: string, content: unknown): void {
  const target = path.join(USER_DIR, file);
  if (!existsSync(target)) writeFileSync(target, JSON.stringify(content));
}

function prepareUserDir(): void {
  const link = path.join(USER_DIR, 'node_modules', NAME);
  mkdirSync(path.dirname(link), { recursive: true });
  if (!existsSync(link)) symlinkSync(PROJECT, link, 'junction');
  writeOnce('package.json', { dependencies: { [NAME]: '*' } });
  const demo: { type: string }[] = JSON.parse(readFileSync(DEMO, 'utf8'));
  writeOnce(
    'flows.json',
    demo.map((node) => (node.type === 'debug' ? { ...node, console: true } : node)),
  );
  // The editor opens the first tab of this list.
  const sidebar = { order: ['callerid-scope', 'debug', 'callerid-calls', 'help', 'info'] };
  writeOnce('.config.users.json', { _: { editor: { sidebar } } });
}

/** The pack's palette groups. They are named in the editor's language, and it hides those that stay empty. */
function paletteCategories(): string[] {
  const names = (language: string): string[] => {
    const catalog = catalogOf(language);
    return NODES.map(({ group }) => nodeText(catalog, 'common', `groups.${group}`));
  };
  return [...new Set(languages().flatMap(names))];
}

async function listen(port: number): Promise<Server> {
  const server = createServer();
  server.on('error', (error) =>
    quit(`Cannot listen on ${HOST}:${port} (${error.message}); choose another with PORT=1881`),
  );
  await new Promise<void>((resolve) => server.listen(port, HOST, resolve));
  return server;
}

async function startNodeRed(server: Server): Promise<void> {
  const settings = {
    userDir: USER_DIR,
    flowFile: 'flows.json',
    httpAdminRoot: '/',
    httpNodeRoot: '/',
    credentialSecret: false,
    editorTheme: { tours: false, palette: { categories: paletteCategories() } },
    telemetry: { enabled: false },
  };
  RED.init(server, settings as never);
  server.on('request', (request, response) => {
    const toFlows = (): unknown => RED.httpNode(request, response);
    RED.httpAdmin(request as never, response as never, toFlows);
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void RED.stop().then(() => process.exit(0)));
  await RED.start();
}

/** An inject that is set to fire by itself would do so at every deploy too. */
function clickDemo(): void {
  (RED.nodes as unknown as { getNode(id: string): Node | null }).getNode(DEMO_INJECT)?.receive({});
}

/** Prints the file's calls, or why it has none. False if it is no recording at all. */
function printCalls(file: string): boolean {
  console.log(`${path.basename(file)}:`);
  const command = path.join(PROJECT, 'dist/cli/callerid.js');
  return spawnSync(process.execPath, [command, file], { stdio: 'inherit' }).status !== UNUSABLE;
}

async function showInScope(url: string, file: string): Promise<void> {
  const response = await fetch(`${url}callerid/recordings?name=${encodeURIComponent(path.basename(file))}`, {
    method: 'POST',
    headers: { 'content-type': 'application/octet-stream' },
    body: readFileSync(file),
  });
  if (!response.ok) throw new Error(((await response.json()) as Error).message);
}

async function start(): Promise<void> {
  const port = Number(process.env.PORT || 1880);
  if (!Number.isInteger(port) || port < 1 || port > 65535)
    quit(`PORT must be from 1 to 65535, but it is "${process.env.PORT}"`);
  if (process.argv.slice(2).some((word) => word.startsWith('-')))
    quit('usage: npm start [-- FILE...]\nIt takes no options. For those, run node dist/cli/callerid.js --help');
  const files = process.argv.slice(2).map((given) => path.resolve(process.env.INIT_CWD ?? '.', given));
  for (const file of files)
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) quit(`There is no file at ${file}`);

  const recordings = files.filter(printCalls);
  if (files.length > 0 && recordings.length === 0) process.exit(1);
  const server = await listen(port);
  prepareUserDir();
  if (files.length === 0) RED.events.once('flows:started', clickDemo);
  await startNodeRed(server);
  const url = `http://${HOST}:${port}/`;
  for (const file of recordings)
    await showInScope(url, file).catch(({ message }) => console.error(`The scope cannot show ${file}: ${message}`));
  console.log(`\nThe editor is at ${url} (Ctrl-C stops it)\n`);
}

start().catch((error: Error) => quit(error.message));

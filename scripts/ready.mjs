// Installs and builds whatever is missing or stale. Plain JavaScript, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

const SOURCES = ['lib', 'nodes', 'cli', 'editor', 'locales', 'icons', 'scripts'];
const BUILT = 'dist/nodes/index.html';
const INSTALLED = 'node_modules/.package-lock.json';

const changedAt = (file) => (existsSync(file) ? statSync(file).mtimeMs : 0);

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync('node_modules/tsx') || changedAt(INSTALLED) < changedAt('package-lock.json')) {
  npm('install --include=dev --no-audit --no-fund');
}
const files = SOURCES.flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => path.join(folder, file)),
);
if (files.some((file) => changedAt(file) > changedAt(BUILT))) npm('run build');

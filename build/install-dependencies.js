// The one script in plain JavaScript: it runs on the user's own Node, before anything is installed. It brings the
// Node 24 on which the other scripts run.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const ownNode = inCheckout(`node_modules/node/bin/node${process.platform === 'win32' ? '.exe' : ''}`);
const stamp = inCheckout('node_modules/.installed-lock');
const lock = createHash('sha256')
  .update(readFileSync(inCheckout('package-lock.json')))
  .digest('hex');

function fail(message) {
  console.error(message);
  process.exit(1);
}

function npm(node, words) {
  const args = [process.env.npm_execpath, ...words.split(' '), '--global=false', '--dry-run=false', '--loglevel=error'];
  // npm keeps standard output for the result of the command that called this script, such as `npm pack`.
  const { status } = spawnSync(node, args, { cwd: inCheckout(''), stdio: ['ignore', 2, 2] });
  if (status !== 0) fail(`"npm ${words}" failed. Mend the cause shown above, and try again.`);
}

const oldest = JSON.parse(readFileSync(inCheckout('package.json'), 'utf8')).engines.node.replace('>=', '');
if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
  fail(`Wherry needs Node ${oldest} or later, and this is ${process.versions.node}.`);
}
if (!process.env.npm_execpath) fail('Run this script through npm: npm run set-up');

if (!existsSync(ownNode) || !existsSync(stamp) || readFileSync(stamp, 'utf8') !== lock) {
  console.error('Installing dependencies…');
  const install =
    'install --no-save --include=dev --include=optional --ignore-scripts --prefer-offline --no-audit --no-fund';
  if (!existsSync(ownNode)) npm(process.execPath, install);
  // npm leaves out optional packages that ask for a newer Node than it runs on, such as Vite's native code.
  const installOwnNode = () => existsSync(ownNode) || npm(process.execPath, 'rebuild node --ignore-scripts=false');
  installOwnNode();
  npm(ownNode, install);
  // A change of its version in the lock file has just removed it.
  installOwnNode();
  writeFileSync(stamp, lock);
}

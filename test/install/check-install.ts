// Usage: npm run check-install [-- npm|tarball|git|deb]
// Installs Wherry in each way that users do, and copies a file from a real FTP server with what was installed.
import { chmodSync } from 'node:fs';
import { removeFolder, temporaryFolder } from '../support/temporary-folder.ts';
import { checkDeb } from './deb.ts';
import { checkGitUrl, checkTarball } from './npm.ts';
import { type Sample, serveSample } from './sample.ts';

const CHECKS: { parts: string[]; name: string; check(sample: Sample): unknown }[] = [
  { parts: ['npm', 'tarball'], name: 'the tarball of npm pack', check: checkTarball },
  { parts: ['npm', 'git'], name: 'a git URL', check: checkGitUrl },
  { parts: ['deb'], name: 'the deb', check: checkDeb },
];

const asked = process.argv.slice(2);
const unknown = asked.find((word) => !CHECKS.some(({ parts }) => parts.includes(word)));
if (unknown) {
  console.error(`There is no check "${unknown}". Choose npm, tarball, git or deb, or name none to run all.`);
  process.exit(2);
}

const scratch = temporaryFolder('install');
// The deb's user must be able to reach a home folder in here.
chmodSync(scratch, 0o711);
process.env.TMPDIR = scratch;
try {
  const sample = await serveSample();
  const chosen = CHECKS.filter(({ parts }) => asked.length === 0 || asked.some((word) => parts.includes(word)));
  for (const { name, check } of chosen) {
    console.log(`Installing from ${name}…`);
    try {
      await check(sample);
    } catch (error) {
      const { message, stdout = '' } = error as Error & { stdout?: string };
      console.error(`  FAILED: ${message}\n${stdout}`);
      process.exitCode = 1;
    }
  }
  await sample.stop();
} finally {
  removeFolder(scratch);
}

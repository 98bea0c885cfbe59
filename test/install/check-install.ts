// Usage: npm run check-install [-- npm|deb]
// Installs Wherry in each way that users do, and copies a file from a real FTP server with what was installed.
import { chmodSync } from 'node:fs';
import { removeFolder, temporaryFolder } from '../support/temporary-folder.ts';
import { checkDeb } from './deb.ts';
import { checkGitUrl, checkTarball } from './npm.ts';
import { type Sample, serveSample } from './sample.ts';

const CHECKS: { part: string; name: string; check(sample: Sample): unknown }[] = [
  { part: 'npm', name: 'the tarball of npm pack', check: checkTarball },
  { part: 'npm', name: 'a git URL', check: checkGitUrl },
  { part: 'deb', name: 'the deb', check: checkDeb },
];

const asked = process.argv.slice(2);
const unknown = asked.find((word) => !CHECKS.some(({ part }) => part === word));
if (unknown) {
  console.error(`There is no check "${unknown}". Choose npm or deb, or name none to run both.`);
  process.exit(2);
}

const scratch = temporaryFolder('install');
// The deb's user must be able to reach a home folder in here.
chmodSync(scratch, 0o711);
process.env.TMPDIR = scratch;
try {
  const sample = await serveSample();
  for (const { name, check } of CHECKS.filter(({ part }) => asked.length === 0 || asked.includes(part))) {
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

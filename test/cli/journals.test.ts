import { existsSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tryLock } from '../../engine/storage/file-lock.ts';
import { makePrivateFolder } from '../../engine/storage/private-files.ts';
import { journalText } from '../../engine/transfer/journal-format.ts';
import type { BegunRecord } from '../../engine/transfer/ledger.ts';
import { newJob } from '../../engine/transfer/transfer-job.ts';
import { Url } from '../../shared/url.ts';
import { storedFilesFolder } from '../support/environment.ts';
import { inFolder } from './in-folder.ts';

function age(path: string, days: number): string {
  const time = new Date(Date.now() - days * 86_400_000);
  utimesSync(path, time, time);
  return path;
}

async function interrupted(target: string, record: Partial<BegunRecord>): Promise<string> {
  const job = newJob({
    kind: 'copy',
    onConflict: 'overwrite',
    items: [{ source: new Url('/a'), target: new Url(target) }],
  });
  job.records.set('0', { state: 'begun', path: '/b', size: 1, mayReplace: false, ...record });
  return (await journalText(job)).join('');
}

describe('the journal of a command that is not run again', () => {
  it('goes after 30 days, and leaves the partial file', async () => {
    const { wherry, start, home, cwd } = inFolder({ big: 'x'.repeat(1_000_000), small: '' });
    const { child, outcome } = start('cp', 'big', 'copy', '--limit', '20K');
    await expect.poll(() => readdirSync(cwd).length).toBe(3);
    child.kill('SIGKILL');
    await outcome;
    const folder = join(storedFilesFolder(home), 'commands');
    const journal = join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.jsonl')),
    );
    age(journal, 29);
    await wherry('cp', 'small', 'one');
    expect(existsSync(journal)).toBe(true);
    age(journal, 31);
    expect(await wherry('cp', 'small', 'two')).toMatchObject({ code: 0, stderr: '' });
    expect(readdirSync(folder)).toEqual([]);
    expect(readdirSync(cwd)).toContainEqual(expect.stringMatching(/-part$/));
  });

  it('stays while it is in use, is from a newer version, or may be needed to repair a target', async () => {
    const { wherry, home } = inFolder({ small: '' });
    const folder = join(storedFilesFolder(home), 'commands');
    await makePrivateFolder(folder);
    const write = (name: string, text: string): string => {
      writeFileSync(join(folder, `${name}.jsonl`), text);
      return age(join(folder, `${name}.jsonl`), 400);
    };
    const kept = {
      aside: await interrupted('ftp://127.0.0.1/b', { mayReplace: true }),
      direct: await interrupted('/b', { mayReplace: true, isDirect: true }),
      held: await interrupted('/b', {}),
      newer: '{"version":2}\n',
    };
    for (const [name, text] of Object.entries(kept)) write(name, text);
    write('local', await interrupted('/b', { mayReplace: true }));
    write('upload', await interrupted('ftp://127.0.0.1/b', {}));
    onTestFinished(await tryLock(join(folder, 'held.jsonl')));
    expect(await wherry('cp', 'small', 'copy')).toMatchObject({ code: 0, stderr: '' });
    const left = readdirSync(folder).filter((name) => name.endsWith('.jsonl'));
    expect(
      Object.fromEntries(left.map((name) => [basename(name, '.jsonl'), readFileSync(join(folder, name), 'utf8')])),
    ).toEqual(kept);
  });
});

import type { Command } from 'commander';
import { absoluteUrl, localPath } from '../engine/protocols/file/local-path.ts';
import type { Login } from '../engine/protocols/site-login.ts';
import { openCommandVault } from '../engine/sites/command-host.ts';
import { SavedSites } from '../engine/sites/saved-sites.ts';
import { configFolder } from '../engine/storage/config-folder.ts';
import { toWherryError, WherryError } from '../shared/errors.ts';
import { fullName, type ImportReport } from '../shared/saved-site.ts';
import { Url } from '../shared/url.ts';
import { jsonFlag } from './flags.ts';
import { counted } from './format.ts';
import { terminalPrompter } from './prompts.ts';
import { complain, jsonLine, notice, printLines } from './terminal.ts';

interface SitesFlags {
  readonly json?: boolean;
  readonly charset?: string;
}

const WIDEST_NAME = 40;
const ADVICE = {
  none: 'To keep them, import again with a master password in WHERRY_MASTER_PASSWORD, or in the window.',
  system: 'Only the window can reach the system’s key store: import again there to keep them.',
  master: 'To keep them, import again with the master password at the prompt or in WHERRY_MASTER_PASSWORD.',
  memory: 'Wherry is set to keep passwords in memory only.',
} as const;

function openSites(): SavedSites {
  return new SavedSites({ folder: configFolder(), onNotice: notice });
}

async function listSites({ json }: SitesFlags): Promise<void> {
  const { sites } = await openSites().load();
  const sorted = sites.toSorted((first, second) => fullName(first).localeCompare(fullName(second)));
  if (json) {
    const lines = sorted.map(({ name, folder, url, localFolder, options, note }) =>
      jsonLine({ name, folder, url, localFolder, options, note }),
    );
    return printLines(lines);
  }
  if (sites.length === 0) notice('No sites are saved. Add them in the window, or with: wherry sites import FILE');
  const width = Math.min(
    WIDEST_NAME,
    sites.reduce((most, site) => Math.max(most, fullName(site).length), 0),
  );
  await printLines(sorted.map((site) => `@${fullName(site).padEnd(width)}  ${new Url(site.url).displayText}`));
}

/** Never replaces a saved one, and never writes one unprotected. */
async function savePasswords(logins: ReadonlyMap<string, Login>): Promise<void> {
  if (logins.size === 0) return;
  const vault = await openCommandVault({ onNotice: notice, prompter: terminalPrompter() });
  const { lock, logins: saved } = await vault.load();
  const fresh = new Map([...logins].filter(([origin]) => !Object.hasOwn(saved, origin)));
  if (fresh.size === 0) return;
  const password = process.env.WHERRY_MASTER_PASSWORD;
  if (!lock && password) await vault.protect({ kind: 'master', password });
  if (await vault.store(fresh)) return;
  notice(`Left out ${counted(fresh.size, 'password')}: none is saved unprotected. ${ADVICE[await vault.protection()]}`);
}

async function printReport(report: ImportReport, json = false): Promise<void> {
  const { added, known, skipped, notes, isCharsetGuessed } = report;
  if (isCharsetGuessed) {
    notice('The file is not Unicode, and was read as Windows-1252. For another charset, add --charset NAME.');
  }
  const notesOf = (site: string): string[] => notes.flatMap(({ name, reason }) => (name === site ? reason : []));
  if (json) {
    const entries = [
      ...added.map((name) => ({ name, result: 'added', notes: notesOf(name) })),
      ...known.map((name) => ({ name, result: 'known' })),
      ...skipped.map(({ name, reason }) => ({ name, result: 'skipped', reason })),
    ];
    return printLines(entries.map(jsonLine));
  }
  await printLines([
    ...added.flatMap((name) => [`added    ${name}`, ...notesOf(name).map((note) => `           ${note}`)]),
    ...skipped.map(({ name, reason }) => `skipped  ${name}: ${reason}`),
    `Added ${counted(added.length, 'site')}; ${known.length} saved already; ${skipped.length} skipped.`,
  ]);
}

async function importFiles(files: readonly string[], { json, charset }: SitesFlags): Promise<void> {
  const { importSites } = await import('../engine/sites/import/import-sites.ts');
  for (const url of files.map((file) => absoluteUrl(file))) {
    try {
      if (!url.isLocalFile)
        throw new WherryError('unsupported', { message: 'Only a local file can be imported. Copy it here first.' });
      const { report, logins } = await importSites(openSites(), localPath(url).toString(), charset);
      await printReport(report, json);
      await savePasswords(logins);
    } catch (thrown) {
      complain(toWherryError(thrown, url));
    }
  }
}

export function addSitesCommand(program: Command): void {
  const sites = program.command('sites').description('list and import saved sites, which @name/path refers to');
  sites.command('list').description('print each saved site with its URL').addOption(jsonFlag()).action(listSites);
  sites
    .command('import')
    .description('add the sites of FileZilla, WinSCP, Cyberduck or OpenSSH')
    .argument('<file...>', 'sitemanager.xml, WinSCP.ini, a .duck file or a folder of them, or ssh’s config')
    .option('--charset <name>', 'the charset of a file that is not Unicode (default: cp1252)')
    .addOption(jsonFlag())
    .action(importFiles);
}

import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { checkOptions } from '../engine/sites/check-options.ts';
import { toWherryError } from '../shared/errors.ts';
import type { ConflictPolicy } from '../shared/questions.ts';
import { MOST_CONNECTIONS } from '../shared/settings.ts';
import type { SiteOptions } from '../shared/site-options.ts';

type SiteFlags = Pick<
  SiteOptions,
  'connections' | 'timeout' | 'charset' | 'timeZone' | 'ca' | 'identity' | 'knownHosts' | 'proxy'
>;

export interface Flags extends Partial<SiteFlags> {
  readonly json?: boolean;
  readonly verbose?: boolean;
  readonly retries?: number;
  readonly active?: boolean;
  readonly ascii?: boolean;
  readonly fxp?: boolean;
  readonly limit?: number;
  readonly verify?: boolean;
  readonly onConflict?: ConflictPolicy;
}

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= 86_400) return Number(text);
  throw new InvalidArgumentError('Give a number of seconds, above 0 and up to 86400.');
}

/** `20M` is 20 MiB. */
export function byteAmount(text: string): number {
  const [, number, unit = ''] = /^(\d*\.?\d+) ?([KMGT]?)(?:i?B)?(?:\/s)?$/i.exec(text) ?? [];
  if (number) return Math.round(Number(number) * 1024 ** (unit ? 'KMGT'.indexOf(unit.toUpperCase()) + 1 : 0));
  throw new InvalidArgumentError('Give a number of bytes, such as 500K or 20M.');
}

function rate(text: string): number {
  if (byteAmount(text) > 0) return byteAmount(text);
  throw new InvalidArgumentError('Give a rate above 0, or leave the flag out for no limit.');
}

export function existingFile(text: string): string {
  if (!existsSync(text)) throw new InvalidArgumentError('There is no such file.');
  if (statSync(text).isDirectory()) throw new InvalidArgumentError('This is a folder. Name a file.');
  return resolve(text);
}

export function jsonFlag(): Option {
  return new Option('--json', 'print one JSON object a line');
}

/** A spelling that POSIX's command of the same name has. It stays out of the help. */
export function posixFlag(spelling: string, means: Record<string, boolean> = {}): Option {
  return new Option(spelling).implies(means).hideHelp();
}

/** The engine would meet a wrong value only once it had connected, if at all. */
async function checkSiteFlags(command: Command): Promise<void> {
  const { charset, timeZone, proxy } = command.opts<Flags>();
  try {
    await checkOptions({ charset: charset || null, timeZone, proxy });
  } catch (thrown) {
    command.error(`error: ${toWherryError(thrown).message}`);
  }
}

/** The flags of every command that takes a URL. One that prints no records takes `--json` too, but does not offer it. */
export function withSiteFlags(command: Command, { printsRecords = true }: { printsRecords?: boolean } = {}): Command {
  return command
    .hook('preAction', checkSiteFlags)
    .addOption(jsonFlag().hideHelp(!printsRecords))
    .optionsGroup('Connection options:')
    .option('--connections <n>', 'connections to each site (default: 4)', wholeNumber(1, MOST_CONNECTIONS))
    .option('--timeout <seconds>', 'how long a server may stay silent (default: 30)', seconds)
    .option('--retries <n>', 'tries after a passing fault (default: 6)', wholeNumber(0, 1_000_000))
    .option('--charset <name>', 'the charset of remote names')
    .option('--time-zone <zone>', 'the zone of times in listings that name none')
    .option('--ca <file>', 'also trust the certificates in this PEM file', existingFile)
    .option('--identity <file>', 'an SSH private key', existingFile)
    .option('--known-hosts <file>', 'in place of ~/.ssh/known_hosts', (path) => resolve(path))
    .option('--proxy <url>', 'a socks5:, http: or https: proxy, or none')
    .option('--active', 'FTP: use active mode')
    .option('--ascii', 'FTP: transfer as text')
    .option('--verbose', 'show the protocol log, with passwords masked');
}

export function withLimitFlag(command: Command): Command {
  return command.option('--limit <rate>', 'bytes a second: 20M is 20 MiB/s', rate);
}

/** The flags of every command that runs a job. */
export function withTransferFlags(command: Command): Command {
  const onConflict = new Option(
    '--on-conflict <choice>',
    'for a name that exists; by default ask, or fail with no terminal',
  );
  return withSiteFlags(
    withLimitFlag(command)
      .addOption(onConflict.choices(['fail', 'skip', 'overwrite', 'newer', 'rename']))
      .option('--verify', 'compare checksums, and not only sizes')
      .option('--fxp', 'FTP: let two servers send straight to each other'),
  );
}

export function siteOptionsOf(flags: Flags): Partial<SiteOptions> {
  const { connections, timeout, charset, timeZone, ca, identity, knownHosts, proxy } = flags;
  const ftp = { ftpMode: flags.active && 'active', ftpAscii: flags.ascii, ftpServerToServer: flags.fxp };
  const options = { connections, timeout, charset, timeZone, ca, identity, knownHosts, proxy, ...ftp };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

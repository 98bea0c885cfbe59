import type { Command } from 'commander';
import { SpeedLimit } from '../engine/transfer/speed-limit.ts';
import { toWherryError, WherryError } from '../shared/errors.ts';
import type { Url } from '../shared/url.ts';
import { type CommandContext, forEachUrl } from './command-context.ts';
import { type Flags, withLimitFlag, withSiteFlags } from './flags.ts';
import { printBytes } from './terminal.ts';

export function addCatCommand(program: Command): void {
  const cat = program.command('cat').description('write files to standard output').argument('<url...>');
  withSiteFlags(withLimitFlag(cat), { printsRecords: false }).action((addresses: string[], flags: Flags) =>
    forEachUrl(addresses, flags, print),
  );
}

async function print(url: Url, { operator, attempt, flags }: CommandContext): Promise<void> {
  const limit = new SpeedLimit(flags.limit);
  const { signal } = new AbortController();
  let hasPrinted = false;
  const sink = async (chunk: Uint8Array): Promise<void> => {
    hasPrinted = true;
    await limit.take(chunk.length, signal);
    await printBytes(chunk);
  };
  await attempt(() =>
    operator(url)
      .get(undefined, { sink })
      .catch((thrown) => {
        // What has been printed cannot be taken back.
        const error = toWherryError(thrown);
        throw hasPrinted ? new WherryError(error.code, { ...error.toJSON(), retryable: false }) : error;
      }),
  );
}

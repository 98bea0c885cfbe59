import { execFileSync } from 'node:child_process';
import { cpus, release, totalmem } from 'node:os';
import type { Scope } from '../support/scope.ts';
import { GIB } from './data.ts';
import { CONNECTIONS, type Settings } from './settings.ts';

/** A line of a table: its cells by their headings. */
export type Line = Record<string, string>;

export interface Row {
  name: string;
  /** Rows with the same section share a table. */
  section: string;
  measure(scope: Scope, settings: Settings): AsyncIterable<Line>;
}

export function verdict(met: boolean): string {
  return met ? 'met' : '**missed**';
}

/** A line for a figure that has a limit. */
export function bounded(
  measure: string,
  value: number,
  bound: 'at most' | 'at least',
  limit: number,
  unit: string,
): Line {
  const shown = value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 2 : 0 });
  return {
    measure,
    wherry: `${shown}${unit}`,
    target: `${bound} ${limit.toLocaleString('en')}${unit}`,
    result: verdict(bound === 'at most' ? value <= limit : value >= limit),
  };
}

export function markdownTable(lines: Line[]): string {
  const headings = [...new Set(lines.flatMap(Object.keys))];
  const rows = [headings, headings.map(() => '---'), ...lines.map((line) => headings.map((name) => line[name] ?? ''))];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function version(command: string): string {
  return execFileSync('sh', ['-c', `${command} 2>&1`], { encoding: 'utf8' }).match(/\d+(\.\d+)+/)?.[0] ?? 'unknown';
}

export function describeRun({ node, scale, only }: Settings): string {
  const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / GIB)} GiB, Linux ${release()}`;
  const peers = ['lftp', 'rclone', 'curl'].map((name) => `${name} ${version(`${name} --version`)}`);
  return [
    `${machine}. Node ${version(`'${node}' --version`)}, ${peers.join(', ')}, OpenSSH ${version('ssh -V')}.`,
    `${CONNECTIONS} connections.`,
    ...(scale === 1 ? [] : [`Scaled by ${scale}: the targets are meant for the full size.`]),
    ...(only === 'wherry' ? ["The peers' times are from an earlier run."] : []),
  ].join(' ');
}

import { formatPermissions } from '../shared/permission-text.ts';
import type { UrlInfo } from '../shared/url-info.ts';
import { jsonLine } from './terminal.ts';

const two = (number: number): string => (number < 10 ? `0${number}` : String(number));
let lastTime = { minute: Number.NaN, text: '' };

/** In this machine's zone, to the minute. Neighbours in a long listing often share one. */
export function localTime(time: number): string {
  const minute = Math.floor(time / 60_000);
  if (minute !== lastTime.minute) {
    const date = new Date(time);
    const day = `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
    lastTime = { minute, text: `${day} ${two(date.getHours())}:${two(date.getMinutes())}` };
  }
  return lastTime.text;
}

export function byteCount(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${' KMGT'[power]}iB`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(seconds % 60)}`;
}

const TYPE_LETTERS = { file: '-', directory: 'd', link: 'l', special: 's' } as const;

/** One line of `ls -l`. */
function longLine({ type, permissions: mode, size, sizeIsEstimate, modified, target }: UrlInfo, name: string): string {
  const rights = mode === null ? '?????????' : formatPermissions(mode);
  const bytes = size === null || type === 'directory' ? '-' : `${sizeIsEstimate ? '~' : ''}${size}`;
  const time = modified === null ? '-'.padEnd(16) : localTime(modified);
  return `${TYPE_LETTERS[type]}${rights} ${bytes.padStart(13)} ${time} ${name}${target === null ? '' : ` -> ${target}`}`;
}

interface EntryJson {
  readonly name: string;
  readonly path?: string;
  readonly type: UrlInfo['type'];
  readonly size: number | null;
  readonly sizeIsEstimate?: true;
  readonly modified: string | null;
  readonly target?: string | null;
}

/** `path` is given where entries of many folders are printed together. */
export function entryJson({ name, type, size, sizeIsEstimate, modified, target }: UrlInfo, path?: string): EntryJson {
  return {
    name,
    path,
    type,
    size: type === 'directory' ? null : size,
    sizeIsEstimate: sizeIsEstimate || undefined,
    modified: modified === null ? null : new Date(modified).toJSON(),
    target: type === 'link' ? target : undefined,
  };
}

export interface LineFlags {
  readonly json?: boolean;
  readonly long?: boolean;
}

/** One line of `ls` or `find`. `folder` is the path to it, where entries of many folders are printed together. */
export function entryLine(info: UrlInfo, { json, long }: LineFlags, folder?: string): string {
  const path = folder ? `${folder}/${info.name}` : info.name;
  if (json) return jsonLine(entryJson(info, folder === undefined ? undefined : path));
  return long ? longLine(info, path) : path;
}

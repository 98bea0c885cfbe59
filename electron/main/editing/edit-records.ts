import { join } from 'node:path';
import { z } from 'zod';
import { configFolder } from '../../../engine/storage/config-folder.ts';
import { StoredFile } from '../../../engine/storage/stored-file.ts';
import { nameForWindows } from '../../../engine/transfer/free-name.ts';
import { componentProblem, displayName } from '../../../shared/names.ts';

const editRecord = z.object({
  id: z.uuid(),
  url: z.string(),
  /** Of the local copy. */
  name: z.string().refine((name) => componentProblem(name) === null),
  /** The SHA-256 of what was last downloaded or uploaded. */
  hash: z.string(),
  /** The remote file's size, time and ETag just then. */
  stamp: z.string().nullable(),
  usedAt: z.number(),
});
const editRecords = z.object({ edits: z.array(editRecord) });
export type EditRecord = z.infer<typeof editRecord>;
export type EditRecords = StoredFile<z.infer<typeof editRecords>>;

const LONGEST_NAME = 200;

export function editsFolder(): string {
  return join(configFolder(), 'edits');
}

export function openEditRecords(onNotice: (message: string) => void): EditRecords {
  const format = { version: 1, empty: () => ({ edits: [] }), parse: (stored: unknown) => editRecords.parse(stored) };
  return new StoredFile(join(configFolder(), 'edits.json'), format, onNotice);
}

/** A name that every system can hold and pass to a program. It keeps the end, which tells programs the file's type. */
export function localNameFor(remoteName: string): string {
  const characters = [...displayName(remoteName).replace(/[\p{Cc}/]/gu, '_')];
  while (Buffer.byteLength(characters.join('')) > LONGEST_NAME) characters.shift();
  return nameForWindows(characters.join('')) || '_';
}

import { join } from 'node:path';
import { temporaryFolder } from '../../support/temporary-folder.ts';

export function sample(name: string): string {
  return join(import.meta.dirname, 'samples', name);
}

/** An empty folder for stored files, with the notices about it. */
export function newPlace() {
  const notices: string[] = [];
  return { folder: temporaryFolder('stored'), notices, onNotice: (message: string) => void notices.push(message) };
}

export function draft(name: string, url: string, more = {}) {
  return { name, folder: '', url, localFolder: null, options: {}, note: '', ...more };
}

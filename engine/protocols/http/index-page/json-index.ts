import { WherryError } from '../../../../shared/errors.ts';
import { UrlInfo } from '../../../../shared/url-info.ts';
import { MAX_ITEM_SIZE, tooLarge } from '../limits.ts';
import type { Findings } from '../listing.ts';
import { parseHttpDate } from '../status-error.ts';

function toEntry(item: string): UrlInfo | null {
  let fields: Readonly<Record<string, unknown>>;
  try {
    fields = JSON.parse(item);
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return null;
    throw thrown;
  }
  const { name, type, size, mtime, is_dir: isCaddyFolder, mod_time: caddyTime } = fields;
  if (typeof name !== 'string' || (typeof type !== 'string' && typeof isCaddyFolder !== 'boolean')) return null;
  const isFolder = type === 'directory' || isCaddyFolder === true;
  const time = mtime ?? caddyTime;
  return new UrlInfo({
    name: isCaddyFolder ? name.replace(/\/$/, '') : name,
    type: isFolder ? 'directory' : type === 'other' ? 'special' : 'file',
    size: !isFolder && typeof size === 'number' && Number.isSafeInteger(size) && size >= 0 ? size : null,
    modified: typeof time === 'string' ? parseHttpDate(time) : null,
  });
}

/** Reads the JSON array that nginx and Caddy can send as an index, an element at a time. */
export class JsonIndex {
  #state: 'before' | 'plain' | 'string' | 'escape' | 'after' = 'before';
  #depth = 0;
  #item = '';

  write(text: string): Findings {
    const found: Findings = { entries: [], problems: [] };
    let start = 0;
    for (let at = 0; at < text.length && this.#state !== 'after'; at++) {
      const character = text[at];
      if (this.#state === 'before') {
        if (character === '[') this.#state = 'plain';
        start = at + 1;
      } else if (this.#state === 'escape') this.#state = 'string';
      else if (character === '"') this.#state = this.#state === 'string' ? 'plain' : 'string';
      else if (this.#state === 'string') this.#state = character === '\\' ? 'escape' : 'string';
      else if (character === '{' || character === '[') this.#depth++;
      else if (this.#depth > 0) this.#depth -= character === '}' || character === ']' ? 1 : 0;
      else if (character === ',' || character === ']') {
        this.#take((this.#item + text.slice(start, at)).trim(), found);
        start = at + 1;
        if (character === ']') this.#state = 'after';
      }
    }
    if (this.#state !== 'after') this.#item += text.slice(start);
    if (this.#item.length > MAX_ITEM_SIZE) throw tooLarge('An entry of the listing', MAX_ITEM_SIZE);
    return found;
  }

  end(): Findings {
    if (this.#state === 'after') return { entries: [], problems: [] };
    throw new WherryError('badResponse', { message: 'The server’s JSON listing ends too early.' });
  }

  #take(item: string, { entries, problems }: Findings): void {
    this.#item = '';
    if (item === '') return;
    const entry = item.startsWith('{') ? toEntry(item) : null;
    if (entry) entries.push(entry);
    else problems.push({ text: item, reason: 'This does not describe a file or folder.' });
  }
}

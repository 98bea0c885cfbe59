import { resolve } from 'node:path';
import { urlOfPath } from '../../engine/protocols/file/local-path.ts';
import { Url } from '../../shared/url.ts';

/** The arguments without Chromium's switches. After `--`, a name may start with a dash. */
export function operandsOf(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  return args.filter((text, index) => text !== '' && (index > end || !text.startsWith('-')));
}

/** Paths become absolute URLs. URLs, `~` and saved sites stay as they are. */
export function addressesOf(operands: readonly string[], workingFolder: string): string[] {
  return operands.map((text) => {
    const isPath = text.startsWith('/') || (Url.isRelativeUrl(text) && !/^(@|~([/\\]|$))|:\/\//.test(text));
    return isPath ? urlOfPath(resolve(workingFolder, text)).safeHref : text;
  });
}

import { resolve } from 'node:path';
import { Url } from '../../shared/url.ts';

/** The URLs, saved sites and paths among the arguments, with relative paths made absolute. */
export function addressesOf(args: readonly string[], workingFolder: string): string[] {
  return args
    .filter((text) => text !== '' && !text.startsWith('-'))
    .map((text) => {
      const isPath = text.startsWith('/') || (Url.isRelativeUrl(text) && !/^(@|~(\/|$))/.test(text));
      return isPath ? fileUrl(resolve(workingFolder, text)) : text;
    });
}

function fileUrl(path: string): string {
  return new Url(path).safeHref;
}

import { windowsNameProblem } from '../../shared/names.ts';

/** In bytes, on most file systems. */
const LONGEST_NAME = 255;

/** `photo.jpg` becomes `photo (2).jpg`, and `site.tar.gz` `site (2).tar.gz`. */
export function numberedName(name: string, number: number, isFolder: boolean): string {
  const extension = isFolder ? '' : (/(?<=.)(\.tar)?\.[^. ]+$/s.exec(name)?.[0] ?? '');
  const stem = [...name.slice(0, name.length - extension.length)];
  const numbered = (): string => `${stem.join('')} (${number})${extension}`;
  while (stem.length > 1 && Buffer.byteLength(numbered()) > LONGEST_NAME) stem.pop();
  return numbered();
}

/** The nearest name that Windows keeps as it is. */
export function nameForWindows(name: string): string {
  const plain = [...name].map((letter) => (letter < ' ' || '<>:"\\|?*'.includes(letter) ? '_' : letter)).join('');
  const kept = plain.replace(/[. ]$/, '_');
  return windowsNameProblem(kept) ? `_${kept}` : kept;
}

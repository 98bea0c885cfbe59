import { describe, expect, it } from 'vitest';
import { endsInDots, isHomeOrRoot } from '../../cli/addresses.ts';
import { Url } from '../../shared/url.ts';

describe('an argument that ends in dots', () => {
  const everywhere = ['.', '../', 'a/..', 'ftp://example.org/a/./'];
  const onWindows = ['.\\', '..\\', 'a\\..', 'C:\\a\\.'];
  const all = [...everywhere, ...onWindows, '.\\a', 'a..', '...', 'ftp://example.org/a\\.'];

  it('is seen after a backslash on Windows', () => {
    expect(all.filter((address) => endsInDots(address, 'win32'))).toEqual([...everywhere, ...onWindows]);
  });

  it('is seen only after a slash elsewhere', () => {
    expect(all.filter((address) => endsInDots(address, 'linux'))).toEqual(everywhere);
  });
});

it.each([
  ['win32', 'c:\\users\\ME\\', 'C:\\Users\\me', true],
  ['win32', 'D:\\', 'C:\\Users\\me', true],
  ['win32', '\\\\nas\\share', 'C:\\Users\\me', true],
  ['win32', '\\\\nas\\share\\old', 'C:\\Users\\me', false],
  ['win32', 'D:\\Users\\me', 'C:\\Users\\me', false],
  ['darwin', '/users', '/Users/me', true],
  ['darwin', '/Users/rene\u0301', '/Users/ren\u00e9', true],
  ['darwin', '/Users/me/old', '/Users/me', false],
  ['linux', '/home', '/home/me', true],
  ['linux', '/home/ME', '/home/me', false],
] as const)('on %s, whether %s is a root or holds the home folder %s: %s', (platform, path, home, expected) => {
  expect(isHomeOrRoot(new Url(path), new Url(home), platform)).toBe(expected);
});

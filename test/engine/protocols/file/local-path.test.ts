import { describe, expect, it } from 'vitest';
import { absoluteUrl, localPath, newLocalPath } from '../../../../engine/protocols/file/local-path.ts';
import { foldName, windowsNameProblem } from '../../../../shared/names.ts';
import { Url } from '../../../../shared/url.ts';

const WINDOWS = { isWindows: true, home: () => 'C:\\Users\\me', current: () => 'D:\\work' };
const POSIX = { isWindows: false, home: () => '/home/me', current: () => '/work #1' };
const onSystem = (rules, text) => localPath(absoluteUrl(text, rules), rules);

describe('a local path', () => {
  it.each([
    ['C:\\Temp\\a b.txt', 'C:\\Temp\\a b.txt'],
    ['c:/Temp/', 'c:\\Temp'],
    ['C:\\', 'C:\\'],
    ['file:///C:/50%25', 'C:\\50%'],
    ['sub\\..\\other\\x', 'D:\\work\\other\\x'],
    ['~\\Downloads', 'C:\\Users\\me\\Downloads'],
    ['\\\\nas\\share\\x', '\\\\nas\\share\\x'],
    ['C:\\..\\..\\x', 'C:\\x'],
  ])('on Windows: %s is %s', (text, path) => {
    expect(onSystem(WINDOWS, text)).toBe(path);
  });

  it.each([
    ['a\\b', '/work #1/a\\b'],
    ['../50%25?', '/50%25?'],
    ['~', '/home/me'],
    ['~other', '/work #1/~other'],
    ['/link/', '/link'],
  ])('elsewhere: %s is %s', (text, path) => {
    expect(onSystem(POSIX, text)).toBe(path);
  });

  it('is refused for something new where Windows would alter its name', () => {
    expect(() => newLocalPath(new Url('file:///C:/a:b'), WINDOWS)).toThrow('does not allow');
    expect(newLocalPath(new Url('file:///a:b'), POSIX)).toBe('/a:b');
  });

  it('keeps bytes that are not UTF-8', () => {
    expect(localPath(new Url('file:///caf%E9'), POSIX)).toEqual(Buffer.from('/caf\xe9', 'latin1'));
  });

  it('names another host only on Windows', () => {
    expect(() => localPath(new Url('file://nas/x'), POSIX)).toThrow('only on Windows');
  });
});

describe('a name', () => {
  it('is refused where Windows would refuse or alter it', () => {
    const bad = ['aux.txt', 'COM1', 'nul .c', 'a:b', 'a\\b', 'dot.', 'space ', 'tab\t'];
    expect([...bad, 'auxiliary', '.dot', 'com10'].filter(windowsNameProblem)).toEqual(bad);
  });

  it('folds as Windows and macOS fold it', () => {
    expect(foldName('CAFE\u0301')).toBe(foldName('caf\u00e9'));
    expect(foldName('cafe')).not.toBe(foldName('caf\u00e9'));
  });
});

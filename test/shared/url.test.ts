import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytesToName, componentProblem } from '../../shared/names.ts';
import { Url } from '../../shared/url.ts';
import { exactSize, opensAsFolder, UrlInfo } from '../../shared/url-info.ts';

describe('parsing', () => {
  test('gives every part, with the path decoded and the query encoded', () => {
    expect(new Url('http://me:p%40ss@Example.org:81/a%20b/c.txt?q=x%20y#top')).toMatchObject({
      ...{ protocol: 'http', user: 'me', password: 'p@ss', host: 'example.org', port: 81, path: '/a b/c.txt' },
      ...{ query: 'q=x%20y', ref: 'top', fileName: 'c.txt', dirPath: '/a b', isLocalFile: false, isValid: true },
      ...{
        hasUser: true,
        hasPassword: true,
        hasHost: true,
        hasPort: true,
        hasPath: true,
        hasQuery: true,
        hasRef: true,
      },
      encodedPathAndQuery: '/a%20b/c.txt?q=x%20y',
    });
    const bare = { hasUser: false, hasPassword: false, hasPort: false, hasPath: false, hasQuery: false, hasRef: false };
    expect(new Url('ftp://example.org')).toMatchObject({ ...bare, port: null });
  });

  test.each([
    ['  FTP://Example.org/Pub \n', { protocol: 'ftp', host: 'example.org', path: '/Pub' }],
    ['ftp://me:p@ss@example.org/a@b', { user: 'me', password: 'p@ss', host: 'example.org', path: '/a@b' }],
    ['ftp://me:pa#ss@example.org/x', { password: 'pa#ss', host: 'example.org', path: '/x', ref: '' }],
    ['ftp://me:12#34@example.org:21', { password: '12#34', host: 'example.org', port: 21 }],
    ['ftp://me:p@s#s@example.org', { password: 'p@s#s', host: 'example.org' }],
    ['ftp://me:a/b?c:d@example.org/x', { password: 'a/b?c:d', path: '/x' }],
    ['ftp://me:100%@example.org', { password: '100%' }],
    ['sftp://me@work.example:pw@example.org', { user: 'me@work.example', password: 'pw', host: 'example.org' }],
    ['http://example.org:81/u/a@b', { user: '', port: 81, path: '/u/a@b' }],
    ['http://example.org:81?mail=a@other.example', { user: '', host: 'example.org', query: 'mail=a@other.example' }],
    ['http://me:pw@example.org?mail=a@other.example', { password: 'pw', host: 'example.org' }],
    ['ftp://[2001:DB8::1]:2121/x', { host: '2001:db8::1', port: 2121, href: 'ftp://[2001:db8::1]:2121/x' }],
    ['ftp://[fe80::1%25eth0]/', { host: 'fe80::1%eth0' }],
    ['/tmp/50% #1?.txt ', { isLocalFile: true, path: '/tmp/50% #1?.txt ', query: '', ref: '' }],
    ['file:/tmp/a%20b', { isLocalFile: true, path: '/tmp/a b', href: 'file:///tmp/a%20b' }],
    ['file://localhost/tmp', { host: '', path: '/tmp' }],
    ['C:\\Users\\a b', { path: '/C:/Users/a b', displayText: 'C:\\Users\\a b' }],
    ['file://C:/x', { host: '', path: '/C:/x' }],
    ['\\\\server\\share\\x', { isLocalFile: true, host: 'server', path: '/share/x' }],
    ['ftp://example.org/a//b/./c/../', { path: '/a/b/', rawPath: '/a//b/./c/../', fileName: '', baseName: 'b' }],
  ])('reads %j as it was meant', (text, parts) => {
    expect(new Url(text)).toMatchObject({ ...parts, problem: null });
  });

  test.each([
    ['', 'empty'],
    ['://example.org', 'needs a protocol'],
    ['ftp://me:secret@', 'no host'],
    ['ftp://me:secret@example.org:70000', 'port'],
    ['ftp://me:secret', 'port'],
    ['ftp://[::1', 'closing bracket'],
    ['ftp://::1/', 'in brackets'],
    ['ftp://exa mple.org', 'host name'],
    ['ftp://example.org/a%00', 'NUL'],
  ])('names what is wrong with %j, and never the password', (text, cause) => {
    const { isValid, problem } = new Url(text);
    expect([isValid, problem]).toEqual([false, expect.stringContaining(cause)]);
    expect(problem).not.toContain('secret');
  });
});

test.each([
  ['ftp://h/pub/src', 'a.tgz', false, 'ftp://h/pub/src/a.tgz'],
  ['ftp://h/pub/src', 'a.tgz', true, 'ftp://h/pub/a.tgz'],
  ['ftp://h/pub/src/', '../../../x', true, 'ftp://h/x'],
  ['ftp://h/pub/src', '/usr', false, 'ftp://h/usr'],
  ['ftp://h/pub/src', 'file:/usr', false, 'file:///usr'],
  ['ftp://me:pw@h/pub', '//other/x', true, 'ftp://other/x'],
  ['ftp://h', 'a', false, 'ftp://h/~/a'],
  ['http://h', 'a', true, 'http://h/a'],
  ['http://h/a?old#old', '?new', true, 'http://h/a?new'],
  ['http://h/a?old#old', '#new', true, 'http://h/a?old#new'],
  ['http://h/a/b?old', '.', true, 'http://h/a/'],
  ['/home/me', 'a%20b', false, 'file:///home/me/a%20b'],
  ['docs/a', 'b', true, 'file:docs/b'],
  ['a', 'b', true, 'file:b'],
])('%s with %j (checkSlash: %s) is %s', (base, relative, checkSlash, expected) => {
  expect(new Url(base, relative, checkSlash).href).toBe(expected);
});

test('an invalid base makes an invalid URL, not a local path', () => {
  expect(new Url('ftp://h:99999/pub', 'a.txt').problem).toContain('port');
  expect(new Url('ftp://h:99999/pub', '/etc').isValid).toBe(false);
  expect(new Url(new Url(), '/etc').href).toBe('file:///etc');
});

test('each part can be set, and a copy is independent', () => {
  const url = Object.assign(new Url(), { protocol: 'DAV', host: '[::1]', port: 8, user: 'a b', password: '#' });
  Object.assign(url, { path: 'x/y', fileName: 'z?', query: 'a b', ref: 'r' });
  const copy = new Url(url);
  url.encodedPathAndQuery = '/p%20q?k=%26';
  expect([copy.href, url.path, url.query]).toEqual(['dav://a%20b:%23@[::1]:8/x/z%3F?a%20b#r', '/p q', 'k=%26']);
  url.port = 65_536;
  copy.reset();
  expect([url.isValid, copy.isValid]).toEqual([false, false]);
});

test('addPath and cdUp walk the path, and child takes one name only', () => {
  const url = new Url('ftp://h/a/');
  url.addPath('b/50%');
  expect([url.href, url.cdUp(), url.path]).toEqual(['ftp://h/a/b/50%25', true, '/a/b']);
  expect([url.cdUp(), url.cdUp(), url.cdUp(), url.path]).toEqual([true, true, false, '/']);
  for (const name of ['..', 'a/b', '']) expect(() => url.child(name)).toThrow();
  expect(
    ['ftp://h/a', 'ftp://h/a/b', 'ftp://h/ab'].map((text) => new Url('ftp://h/a/').contains(new Url(text))),
  ).toEqual([true, true, false]);
});

test('equality goes by meaning, and an invalid URL equals nothing', () => {
  expect(new Url('FTP://H/a/./%62').equals('ftp://h/a/b')).toBe(true);
  expect([new Url('ftp://h/a').equals('ftp://h/A'), new Url().equals(new Url())]).toEqual([false, false]);
  expect(['a/b', '/a', 'ftp://h', 'C:\\a'].map(Url.isRelativeUrl)).toEqual([true, false, false, false]);
  expect(new Url('/a b').toString(false, false)).toBe('/a b');
});

test('the forms that are shown, logged and stored hold no password', () => {
  const url = new Url('ftp://me:secret@h/a');
  for (const text of [url.safeHref, url.displayText, JSON.stringify(url), inspect(url)]) {
    expect(text).toContain('ftp://me@h/a');
  }
});

describe('for any input', () => {
  const RUNS = { seed: 1, numRuns: 1000 };
  const awkward = fc.string({ unit: fc.constantFrom(...'aC1:/\\@#?%2F=[]. ~é\n') });
  const text = fc.oneof(awkward, fc.string({ unit: 'binary' }), fc.uint8Array().map(bytesToName));
  const name = text.filter((candidate) => componentProblem(candidate) === null);
  const parts = fc.record({
    protocol: fc.constantFrom('ftp', 'https', 'x-y'),
    host: fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6()),
    port: fc.option(fc.nat(65_535)),
    user: text,
    password: text,
    path: fc.array(name).map((names) => names.map((one) => `/${one}`).join('')),
    query: text.map(Url.encode),
    ref: text.map(Url.encode),
  });

  test('decode undoes encode', () => {
    fc.assert(
      fc.property(text, (given) => Url.decode(Url.encode(given)) === given),
      RUNS,
    );
  });

  test('the parts come back from href', () => {
    const property = fc.property(parts, (given) => {
      expect(new Url(Object.assign(new Url(), given).href)).toMatchObject({ ...given });
    });
    fc.assert(property, RUNS);
  });

  test('parsing never throws, and what is valid comes back equal from href', () => {
    const start = fc.constantFrom('', '/', 'ftp://', 'ftp://h', 'ftp://u:', 'file:', 'file://', 'x-y:', '\\\\', 'C:\\');
    const property = fc.property(start, text, (head, tail) => {
      const url = new Url(head + tail);
      if (url.isValid) expect(new Url(url.href)).toMatchObject({ href: url.href, path: url.path, host: url.host });
      else expect(url.problem).toMatch(/\.$/);
    });
    fc.assert(property, { ...RUNS, numRuns: 4000 });
  });

  test('a child keeps its name and its parent', () => {
    const property = fc.property(fc.constantFrom('/', '/tmp', 'sftp://h/a'), name, (folder, given) => {
      const child = new Url(new Url(folder).child(given).href);
      expect([child.fileName, child.parent().equals(folder)]).toEqual([given, true]);
    });
    fc.assert(property, RUNS);
  });
});

test('a UrlInfo is plain data, in which what is unknown is null', () => {
  const link = new UrlInfo({ name: 'l', type: 'link', target: 'd', targetType: 'directory', permissions: 0o777 });
  expect(link).toMatchObject({ size: null, modified: null, owner: null, group: null, permissions: 0o777 });
  expect(new UrlInfo(JSON.parse(JSON.stringify(link)))).toStrictEqual(link);
  const rounded = new UrlInfo({ name: 'f', type: 'file', size: 1024, sizeIsEstimate: true });
  expect([opensAsFolder(link), opensAsFolder(rounded), exactSize(rounded)]).toEqual([true, false, null]);
});

import { expect, it } from 'vitest';
import {
  addressProblem,
  addressText,
  crumbsOf,
  folderKey,
  mayBeSameFolder,
  parseAddress,
  withoutPassword,
} from '../../../renderer/pane/places.ts';
import { useWorkspace } from '../../../renderer/pane/store.ts';

useWorkspace.setState({ home: 'file:///home/me' });

it.each([
  ['~', 'file:///home/me'],
  ['~/a #1', 'file:///home/me/a%20%231'],
  ['/srv/50%', 'file:///srv/50%25'],
  ['../up', 'ftp://example.org/up'],
  ['ftp.example.org/pub/', 'ftp://ftp.example.org/pub'],
  ['  SFTP://me:secret@example.org ', 'sftp://me@example.org/~'],
  ['https://example.org', 'https://example.org/'],
  ['C:\\Users\\me\\', 'file:///C:/Users/me'],
])('reads the address %s as %s', (typed, key) => {
  expect(folderKey(parseAddress(typed, 'ftp://example.org/pub'))).toBe(key);
});

it('takes a backslash for a separator only below a Windows folder', () => {
  expect(folderKey(parseAddress('..\\logs\\old', 'file:///C:/site/www'))).toBe('file:///C:/site/logs/old');
  expect(folderKey(parseAddress('a\\b', 'file://nas/share'))).toBe('file://nas/share/a/b');
  expect(folderKey(parseAddress('a\\b', 'file:///srv'))).toBe('file:///srv/a%5Cb');
});

it('has no folder above a drive or a share', () => {
  const urls = (url: string) => crumbsOf(url).map((crumb) => crumb.url);
  expect(urls('file:///D:/a')).toEqual(['file:///D:', 'file:///D:/a']);
  expect(urls('file://nas/share/a')).toEqual(['file://nas/share', 'file://nas/share/a']);
});

it('shows an address decoded only where it then still means the same', () => {
  expect(addressText('ftp://example.org/%E5%86%99%20a')).toBe('ftp://example.org/写 a');
  expect(addressText('ftp://example.org/a%23b')).toBe('ftp://example.org/a%23b');
  expect(addressText('file:///tmp/a%23b')).toBe('/tmp/a#b');
  expect(addressText('file:///tmp/caf%E9')).toBe('file:///tmp/caf%E9');
});

it('starts breadcrumbs at the home folder, the root or the host', () => {
  const names = (url: string) => crumbsOf(url).map(({ name }) => name);
  expect(names('file:///home/me/a')).toEqual(['Home', 'a']);
  expect(names('file:///home/meg')).toEqual(['Computer', 'home', 'meg']);
  expect(names('ftp://example.org/~/www')).toEqual(['example.org', 'Login folder', 'www']);
});

it('takes a path from the login folder for any absolute one that ends alike', () => {
  expect(mayBeSameFolder('ftp://example.org/~/www', 'ftp://example.org/home/me/www')).toBe(true);
  expect(mayBeSameFolder('ftp://example.org/~/www', 'ftp://example.org/home/me')).toBe(false);
  expect(mayBeSameFolder('ftp://example.org/~/www', 'ftp://example.com/www')).toBe(false);
});

it.each(['mailto:x', 'localhost:2121', 'me@example.org', 'me:secret@example.org/a', '192.0.2.1/pub', 'file:..'])(
  'asks for a protocol or a path in place of %s',
  (typed) => {
    expect(addressProblem(typed, parseAddress(typed, null))).toMatch(/with its protocol/);
  },
);

it.each(['./a@b', 'a.b', 'C:\\a@b', 'ftp://me@example.org:21'])('has no objection to %s', (typed) => {
  expect(addressProblem(typed, parseAddress(typed, null))).toBeNull();
});

it('finds an end to the breadcrumbs of a URL without a root', () => {
  expect(crumbsOf('news:a.b')).toHaveLength(1);
});

it('takes the password out of an address that does not parse', () => {
  expect(['ftp://me:p@s:s@[::1', 'me:secret@example.org', 'ftp://me@host:x'].map(withoutPassword)).toEqual([
    'ftp://me@[::1',
    'me@example.org',
    'ftp://me@host:x',
  ]);
});

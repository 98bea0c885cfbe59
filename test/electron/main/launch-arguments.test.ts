import { expect, it } from 'vitest';
import { addressesOf, operandsOf } from '../../../electron/main/launch-arguments.ts';

it('leaves out switches, but not a name after --', () => {
  expect(operandsOf(['--no-sandbox', 'a', '', '--', '-b'])).toEqual(['a', '-b']);
});

it.skipIf(process.platform === 'win32')('makes paths absolute, and leaves other addresses alone', () => {
  const others = ['sftp://me@example.org/a', '@site/www', '~/a', '~\\a', 'C:\\a', 'ht tp://me:secret@example.org'];
  expect(addressesOf(['.', '../50% #1', '/srv', ...others], '/home/me')).toEqual([
    'file:///home/me',
    'file:///home/50%25%20%231',
    'file:///srv',
    ...others,
  ]);
});

import { expect, it } from 'vitest';
import { unsavedRecent } from '../../../renderer/sites/recent.ts';

it('lists a place once, with TLS, where it was also reached without', () => {
  const recent = ['ftp://me@a.example', 'ftpes://me@a.example', 'ftp://you@a.example', 'ftp://b.example'];
  const sites = [{ origin: 'ftpes://b.example' }];
  expect(unsavedRecent({ sites, recent })).toEqual(['ftpes://me@a.example', 'ftp://you@a.example']);
});

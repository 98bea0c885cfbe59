import { expect, it } from 'vitest';
import { formatPermissions } from '../../shared/permission-text.ts';

it('writes permissions as ls does', () => {
  expect([0o644, 0o4755, 0o2640, 0o1777].map(formatPermissions)).toEqual([
    'rw-r--r--',
    'rwsr-xr-x',
    'rw-r-S---',
    'rwxrwxrwt',
  ]);
});

import { expect, it } from 'vitest';
import { formatDuration, formatName, formatSize } from '../../renderer/format.ts';

it('never rounds a size up to a thousand of its unit', () => {
  const sizes = [0, 999, 1000, 99_949, 99_950, 999_499, 999_500].map((bytes) => formatSize(bytes).replace(',', '.'));
  expect(sizes).toEqual(['0 B', '999 B', '1.0 KB', '99.9 KB', '100 KB', '999 KB', '1.0 MB']);
});

it('writes durations in their two largest units', () => {
  expect([59, 59.6, 3599, 7500].map(formatDuration)).toEqual(['59 s', '1 min', '1 h', '2 h 5 min']);
});

it('makes the control characters of a name visible', () => {
  expect(formatName('a\nb\u202ec\udce9')).toBe('a␊b\ufffdcé');
});

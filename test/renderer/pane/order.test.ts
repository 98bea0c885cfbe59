import fc from 'fast-check';
import { expect, it } from 'vitest';
import { mergeByName, sortKeyOf, sortRows } from '../../../renderer/pane/order.ts';
import type { Row } from '../../../renderer/pane/tab.ts';
import { UrlInfo } from '../../../shared/url-info.ts';

function row(name: string, parts: Partial<UrlInfo> = {}): Row {
  const info = new UrlInfo({ name, type: 'file', ...parts });
  return { id: 0, folder: 'file:///', info, sortKey: sortKeyOf(info) };
}
const names = (rows: readonly Row[]) => rows.map(({ info }) => info.name);

it('orders numbers by value, and ignores case and accents', () => {
  const ordered = [
    '0',
    '9',
    '010',
    '99999999999999999998',
    '99999999999999999999',
    'a',
    'a2',
    'A10',
    'Éa',
    'eb',
    'v1.9',
    'v1.10',
  ];
  expect(
    names(
      mergeByName(
        [],
        ordered.toReversed().map((name) => row(name)),
      ),
    ),
  ).toEqual(ordered);
});

it('keeps folders, and links to them, first in every order', () => {
  const rows = mergeByName(
    [],
    [
      row('a', { size: 5 }),
      row('b', { size: null }),
      row('c', { size: 9 }),
      row('y', { type: 'directory', size: 4096 }),
      row('z', { type: 'link', targetType: 'directory', size: 1 }),
    ],
  );
  expect(names(sortRows(rows, { by: 'name', descending: true }))).toEqual(['z', 'y', 'c', 'b', 'a']);
  expect(names(sortRows(rows, { by: 'size', descending: false }))).toEqual(['y', 'z', 'b', 'a', 'c']);
  expect(names(sortRows(rows, { by: 'size', descending: true }))).toEqual(['y', 'z', 'c', 'a', 'b']);
});

it('gives the same order however a listing is split into batches', () => {
  const batches = fc.array(fc.array(fc.string({ unit: fc.constantFrom(...'aAé019 .'), minLength: 1 })));
  fc.assert(
    fc.property(batches, (parts) => {
      const rows = parts.map((part) => part.map((name) => row(name)));
      const merged = rows.reduce<readonly Row[]>(mergeByName, []);
      expect(merged.map(({ sortKey }) => sortKey)).toEqual(
        rows
          .flat()
          .map(({ sortKey }) => sortKey)
          .sort(),
      );
    }),
    { seed: 1 },
  );
});

import { expect, it } from 'vitest';
import { search } from '../../../engine/transfer/sync/search.ts';
import { queryOf } from '../../../renderer/sync/search-form.ts';
import { folder, openSession } from '../../engine/transfer/stage.ts';

const EMPTY = { name: '', type: 'any', minSize: '', maxSize: '', from: '', until: '' };
const NAMES = ['Photo [1].JPG', 'photo 1.png', 'notes (old).txt', 'back\\slash', '!Été'];

it.each([
  ['[1]', ['Photo [1].JPG']],
  ['*.jpg; (old)', ['Photo [1].JPG', 'notes (old).txt']],
  ['photo 1', ['photo 1.png']],
  ['k\\s', ['back\\slash']],
  ['!éT', ['!Été']],
])('finds names by “%s”', async (name, wanted) => {
  const root = folder(Object.fromEntries(NAMES.map((one) => [one, ''])));
  const { value } = await search(openSession(), root.url(), queryOf({ ...EMPTY, name }), {}).next();
  expect(value.found.map((info) => info.name).sort()).toEqual(wanted);
});

it('reads sizes as the window shows them, and includes the last day', () => {
  expect(queryOf({ ...EMPTY, minSize: '1.5 mb', from: '2026-01-31', until: '2026-01-31' })).toMatchObject({
    minSize: 1_500_000,
    after: new Date(2026, 0, 31).getTime(),
    before: new Date(2026, 1, 1).getTime(),
  });
  expect(queryOf({ ...EMPTY, minSize: '2K', maxSize: '1K' })).toMatch('above the largest');
});

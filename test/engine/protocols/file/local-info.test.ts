import { expect, it } from 'vitest';
import { UrlOperator } from '../../../../engine/index.ts';
import { temporaryFolder } from '../../../support/temporary-folder.ts';
import { type Tree, writeTree } from '../../../support/trees.ts';

it('lists each file, folder and link of a large folder once, with its type and size', async () => {
  const kinds = [
    ['abc', 'file 3'],
    [null, 'directory null'],
    [{ link: '0' }, 'link null'],
  ] as const;
  const picks = Array.from({ length: 2000 }, (_, n) => [String(n), kinds[n % 3] ?? kinds[0]] as const);
  const tree: Tree = Object.fromEntries(picks.map(([name, [content]]) => [name, content]));
  const children = await new UrlOperator(writeTree(temporaryFolder(), tree)).listChildren();
  expect(children.map(({ name, type, size }) => `${name} ${type} ${size}`).sort()).toEqual(
    picks.map(([name, [, facts]]) => `${name} ${facts}`).sort(),
  );
});

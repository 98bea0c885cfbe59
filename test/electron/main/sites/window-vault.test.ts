import { once } from 'node:events';
import { expect, it } from 'vitest';
import { WindowVault } from '../../../../electron/main/sites/window-vault.ts';
import { newPlace } from '../../../engine/sites/place.ts';

const ORIGIN = 'ftp://me@example.org';
const LOGIN = { user: 'me', password: 'tulip' };

it('asks anew after a refusal, and judges each try at the master password within one asking', async () => {
  const place = newPlace();
  const first = new WindowVault(place);
  await first.protect({ kind: 'master', password: 'the right one' });
  await first.store(new Map([[ORIGIN, LOGIN]]));

  const vault = new WindowVault(place);
  let askings = 0;
  vault.prompt.on('open', () => askings++);
  const declined = vault.find(ORIGIN);
  await once(vault.prompt, 'open');
  await vault.prompt.answer(null);
  expect(await declined).toBeNull();

  const found = Promise.all([vault.find(ORIGIN), vault.find(ORIGIN)]);
  await once(vault.prompt, 'open');
  expect(await vault.prompt.answer('a guess')).toBe(false);
  expect(await vault.prompt.answer('the right one')).toBe(true);
  expect(await found).toEqual([LOGIN, LOGIN]);
  expect(askings).toBe(2);
});

import { DEFAULT_SETTINGS, type Settings } from '../../shared/settings.ts';
import { CachedFile, type StorePlace } from './cached-file.ts';

export function settingsFile(place: StorePlace): CachedFile<Settings> {
  return new CachedFile<Settings>(place, 'settings.json', {
    version: 1,
    empty: () => DEFAULT_SETTINGS,
    parse: async (stored) => {
      const { settingsSchema } = await import('../../shared/site-schemas.ts');
      return { ...DEFAULT_SETTINGS, ...settingsSchema.parse(stored) };
    },
  });
}

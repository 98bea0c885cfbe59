import { CachedFile, type StorePlace } from './cached-file.ts';

const MOST_RECENT = 10;

/** The origins of the last connections, the latest first. */
export class RecentSites extends CachedFile<{ readonly origins: readonly string[] }> {
  constructor(place: StorePlace) {
    super(place, 'recent.json', {
      version: 1,
      empty: () => ({ origins: [] }),
      parse: async (stored) => (await import('../../shared/site-schemas.ts')).recentSchema.parse(stored),
    });
  }

  async add(origin: string): Promise<void> {
    if (this.value.origins[0] === origin) return;
    await this.update(({ origins }) => ({ origins: [...new Set([origin, ...origins])].slice(0, MOST_RECENT) }));
  }

  async forget(forgotten: readonly string[]): Promise<void> {
    await this.update(({ origins }) => ({ origins: origins.filter((origin) => !forgotten.includes(origin)) }));
  }
}

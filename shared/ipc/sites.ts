import { z } from 'zod';
import type { ConnectionTest, ImportOffer, ImportReport, Protection, SavedSite, TrustedPeer } from '../saved-site.ts';
import type { Settings } from '../settings.ts';
import { settingsSchema, siteDraftSchema } from '../site-schemas.ts';
import { noArguments, request, urlArgument } from './request.ts';

export interface ListedSite extends SavedSite {
  readonly hasPassword: boolean;
  /** Of several sites with one origin, this is the one whose settings hold. */
  readonly isInForce: boolean;
}

export interface SitesState {
  readonly sites: readonly ListedSite[];
  readonly closedFolders: readonly string[];
  /** Origins, the latest first. */
  readonly recent: readonly string[];
  /** The origins whose passwords were typed for this run alone. */
  readonly held: readonly string[];
}

export interface Place {
  readonly kind: 'home' | 'desktop' | 'documents' | 'downloads' | 'drive';
  readonly name: string;
  readonly url: string;
}

export interface Secrets {
  readonly protection: Protection;
  readonly hasSystemStore: boolean;
  /** The sites and proxies whose passwords are on disk. */
  readonly origins: readonly string[];
}

const editedSite = z.strictObject({
  /** Null for a new site. */
  id: z.string().nullable(),
  draft: siteDraftSchema,
  /** An empty one removes the saved one, and null leaves it. `from` is the origin of one that is known. */
  password: z.union([z.string(), z.strictObject({ from: z.string() })]).nullable(),
});
export type EditedSite = z.infer<typeof editedSite>;

const protectionChoice = z.union([
  z.strictObject({ kind: z.enum(['system', 'memory']) }),
  z.strictObject({ kind: z.literal('master'), password: z.string().min(1) }),
]);
const peer = z.object({ kind: z.enum(['certificate', 'hostKey']), host: z.string(), port: z.int() });

export const siteRequests = {
  /** `isLocked` repeats `secrets.locked` for a page that has loaded afresh. */
  'sites.start': request(noArguments).returns<{ state: SitesState; settings: Settings; isLocked: boolean }>(),
  'sites.places': request(noArguments).returns<Place[]>(),
  'sites.save': request(editedSite).returns<SavedSite>(),
  /** Starting a test ends the one before. */
  'sites.test': request(editedSite).returns<ConnectionTest>(),
  'sites.stopTest': request(noArguments).returns(),
  'sites.remove': request(z.array(z.string())).returns(),
  'sites.renameFolder': request(z.strictObject({ from: z.string().min(1), to: z.string() })).returns(),
  'sites.setFolderOpen': request(z.strictObject({ folder: z.string(), isOpen: z.boolean() })).returns(),
  /** Puts the site's settings in force, and gives the URL of its local folder. */
  'sites.open': request(z.string()).returns<string | null>(),
  /** The URL of `@name/path`. */
  'sites.resolve': request(z.string().startsWith('@')).returns<string>(),
  /** Keeps the URL's password until its site is disconnected or Wherry quits. */
  'sites.holdPassword': request(urlArgument).returns(),
  'sites.disconnect': request(urlArgument).returns(),
  'sites.forgetRecent': request(z.array(z.string())).returns(),
  'sites.choosePath': request(z.strictObject({ title: z.string(), isFolder: z.boolean() })).returns<string | null>(),
  'sites.offers': request(noArguments).returns<ImportOffer[]>(),
  'sites.import': request(
    z.strictObject({ path: z.string().min(1), charset: z.string().min(1).nullable() }),
  ).returns<ImportReport>(),
  'secrets.describe': request(noArguments).returns<Secrets>(),
  /** Answers `secrets.locked` with the master password, or declines with null. False is for a wrong one. */
  'secrets.unlock': request(z.string().nullable()).returns<boolean>(),
  'secrets.protect': request(protectionChoice).returns(),
  'secrets.forget': request(z.string()).returns(),
  'trust.list': request(noArguments).returns<TrustedPeer[]>(),
  'trust.remove': request(peer).returns(),
  'settings.change': request(settingsSchema).returns(),
};

export interface SiteEvents {
  'sites.changed': SitesState;
  'settings.changed': Settings;
  /** Something waits for the master password. */
  'secrets.locked': null;
  /** A password was to be saved, but nothing protects it and the user has not chosen what to do about that. */
  'secrets.unprotected': null;
}

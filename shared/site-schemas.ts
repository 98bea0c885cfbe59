import { z } from 'zod';
import { LONGEST_TIMEOUT, MOST_CONNECTIONS } from './settings.ts';
import { Url } from './url.ts';

// These check both what is stored and what the window sends. Loading zod takes time, so the engine imports this late.

const optionalText = z.string().min(1).nullable();
const connections = z.int().min(1).max(MOST_CONNECTIONS);
const timeout = z.number().positive().max(LONGEST_TIMEOUT);
const remoteUrl = z.string().refine((text) => new Url(text).isValid && new Url(text).hasHost, 'not a site’s URL');

const siteOptions = z.object({
  connections,
  timeout,
  charset: optionalText,
  timeZone: optionalText,
  proxy: optionalText,
  ca: optionalText,
  maxTlsVersion: z.enum(['TLSv1.2', 'TLSv1.3']),
  identity: optionalText,
  knownHosts: optionalText,
  pipelining: z.boolean(),
  insecureRedirects: z.boolean(),
  ftpMode: z.enum(['passive', 'active']),
  ftpTryTls: z.boolean(),
  ftpAscii: z.boolean(),
  ftpTrustPasvAddress: z.boolean(),
  ftpServerToServer: z.boolean(),
});

export const siteDraftSchema = z.object({
  name: z.string().min(1),
  folder: z.string().default(''),
  url: remoteUrl,
  localFolder: optionalText.default(null),
  options: siteOptions.partial().default({}),
  note: z.string().default(''),
});

export const siteListSchema = z.object({
  sites: z.array(siteDraftSchema.extend({ id: z.string(), importedAs: z.string().optional() })),
  closedFolders: z.array(z.string()).default([]),
});

export const recentSchema = z.object({ origins: z.array(remoteUrl) });

export const settingsSchema = z
  .object({
    connections,
    timeout,
    proxy: optionalText,
    speedLimit: z.number().positive().nullable(),
    verify: z.boolean(),
    onConflict: z.enum(['ask', 'overwrite', 'skip', 'rename', 'newer']),
    editorCommand: optionalText,
    theme: z.enum(['system', 'light', 'dark']),
  })
  .partial();

export const secretsSchema = z.object({
  lock: z
    .discriminatedUnion('kind', [
      z.object({ kind: z.literal('memory') }),
      z.object({ kind: z.literal('system'), key: z.base64() }),
      z.object({ kind: z.literal('master'), key: z.base64(), salt: z.base64(), cost: z.int().min(14).max(20) }),
    ])
    .nullable(),
  logins: z.record(z.string(), z.base64()),
});

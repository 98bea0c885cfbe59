import { z } from 'zod';
import type { Question } from '../questions.ts';
import type { SiteStatus } from '../snapshots.ts';
import { noArguments, request } from './request.ts';

export interface Notice {
  readonly tone: 'info' | 'success' | 'warning' | 'error';
  readonly text: string;
}

const answer = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('login'),
    value: z.strictObject({ user: z.string(), password: z.string(), remember: z.boolean().optional() }).nullable(),
  }),
  z.strictObject({
    kind: z.literal('challenge'),
    value: z.strictObject({ responses: z.array(z.string()) }).nullable(),
  }),
  z.strictObject({
    kind: z.literal('trust'),
    value: z.strictObject({ trust: z.enum(['once', 'always']) }).nullable(),
  }),
  z.strictObject({
    kind: z.literal('conflict'),
    value: z.strictObject({ choice: z.enum(['overwrite', 'skip', 'rename', 'newer']), forAll: z.boolean() }).nullable(),
  }),
]);
export type KindedAnswer = z.infer<typeof answer>;

const menuItem = z.strictObject({
  id: z.string(),
  title: z.string(),
  /** In Electron's notation. */
  accelerator: z.string().nullable(),
  enabled: z.boolean(),
  checked: z.boolean().nullable(),
});
const menu = z.strictObject({ title: z.string(), groups: z.array(z.array(menuItem)) });
export type NativeMenu = z.infer<typeof menu>;

export const shellRequests = {
  /** The page listens now. Events wait for this. */
  'shell.ready': request(noArguments).returns(),
  'shell.answer': request(z.strictObject({ id: z.int(), answer })).returns(),
  'shell.setMenus': request(z.array(menu)).returns(),
  'shell.copyText': request(z.string()).returns(),
  'shell.readClipboard': request(noArguments).returns<string>(),
  'shell.zoom': request(z.enum(['in', 'out', 'reset'])).returns(),
  'shell.about': request(noArguments).returns<{ version: string; electron: string }>(),
  'shell.quit': request(noArguments).returns(),
};

export interface ShellEvents {
  'shell.notice': Notice;
  'shell.question': { readonly id: number; readonly question: Question };
  'shell.questionWithdrawn': { readonly id: number };
  'shell.siteStatus': SiteStatus;
  /** An item of the native menu was chosen. */
  'shell.command': { readonly id: string };
}

import type { Feature } from '../shell/feature.ts';

export const sync: Feature = { commands: [] };

import { create } from 'zustand';
import { DEFAULT_SETTINGS, type Settings } from '../../shared/settings.ts';
import { call } from '../bridge.ts';

/** They first arrive with the sites, because one keeper in the main process holds both. */
export const useSettings = create<Settings>(() => DEFAULT_SETTINGS);

export function changeSettings(change: Partial<Settings>): Promise<void> {
  return call('settings.change', change);
}

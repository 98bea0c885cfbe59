import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { EVENT_CHANNEL, REQUEST_CHANNEL } from '../../shared/ipc/channels.ts';
import type { Bridge } from '../../shared/ipc/contract.ts';

const bridge: Bridge<Parameters<typeof webUtils.getPathForFile>[0]> = {
  platform: process.platform,
  invoke: (name, args) => ipcRenderer.invoke(REQUEST_CHANNEL, name, args),
  onEvent: (listener) => {
    ipcRenderer.on(EVENT_CHANNEL, (_event, name: string, payload: unknown) => listener(name, payload));
  },
  pathForFile: (file) => webUtils.getPathForFile(file),
};

contextBridge.exposeInMainWorld('wherry', bridge);

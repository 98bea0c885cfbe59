import type { Feature, Shell } from '../feature.ts';
import { readPreview } from './read-preview.ts';

export function createViewer({ handle }: Shell): Feature {
  let reading = new AbortController();
  return {
    start(session) {
      handle('viewer.stop', () => reading.abort());
      handle('viewer.read', (url) => {
        reading.abort();
        reading = new AbortController();
        return readPreview(session, url, reading.signal);
      });
    },
  };
}

// The kit's rules come first, so that a feature's own can override them.
import './ui/kit.css';
import { createRoot } from 'react-dom/client';
import { call } from './bridge.ts';
import { useCommands } from './commands/registry.ts';
import { FEATURES } from './features.ts';
import { App } from './shell/app.tsx';
import { showError } from './shell/notices.ts';

async function start(): Promise<void> {
  useCommands.setState({ commands: FEATURES.flatMap(({ commands }) => commands) });
  await Promise.all(FEATURES.map(async (feature) => feature.start?.()).map((started) => started.catch(showError)));
  createRoot(document.getElementById('root') as HTMLElement).render(<App features={FEATURES} />);
  await call('shell.ready');
}

start().catch(showError);

import type { ReactNode } from 'react';
import './fact-line.css';

const DOT = ' · ';

/** Text such as "4 files · 8.0 MB/s", which wraps between its facts. */
export function FactLine({ text }: { readonly text: string }): ReactNode {
  return (
    <p className="panel-facts">
      {text.split(DOT).map((fact, index) => (
        <span key={String(index)} className="panel-fact">
          {index > 0 && <span className="panel-fact-dot">{DOT}</span>}
          {fact}
        </span>
      ))}
    </p>
  );
}

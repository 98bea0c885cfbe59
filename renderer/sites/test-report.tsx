import { Check, LoaderCircle, Minus, X } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { describeError } from '../../shared/errors.ts';
import type { ConnectionTest, TestStep } from '../../shared/saved-site.ts';
import { formatCount } from '../format.ts';
import { Callout } from '../ui/callout.tsx';

const STEP_NAMES: Readonly<Record<TestStep, string>> = {
  lookUp: 'Find the host',
  connect: 'Connect',
  secure: 'Encrypt',
  logIn: 'Log in',
  list: 'List the folder',
};
const RESULTS = { passed: Check, failed: X, 'not tried': Minus } as const;

function Finished({ steps, outcome }: ConnectionTest): ReactNode {
  const failedIndex = 'failedAt' in outcome ? steps.indexOf(outcome.failedAt) : steps.length;
  return (
    <>
      <ol className="test-steps">
        {steps.map((step, index) => {
          const result = index < failedIndex ? 'passed' : index === failedIndex ? 'failed' : 'not tried';
          const Icon = RESULTS[result];
          return (
            <li key={step} className="test-step" data-result={result}>
              <Icon size={14} strokeWidth={2.5} aria-hidden />
              {STEP_NAMES[step]}
              <span className="visually-hidden">: {result}.</span>
            </li>
          );
        })}
      </ol>
      {'failedAt' in outcome ? (
        <Callout tone="danger">
          <strong>Failed at “{STEP_NAMES[outcome.failedAt]}”.</strong> {describeError(outcome.error)}
        </Callout>
      ) : (
        <Callout tone="success">
          The connection works. The start folder holds {formatCount(outcome.entries, 'item')}.
        </Callout>
      )}
    </>
  );
}

export function TestReport({ test }: { readonly test: ConnectionTest | 'running' | null }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (test) box.current?.scrollIntoView({ block: 'nearest' });
  }, [test]);
  return (
    <div className="test-report" role="status" ref={box}>
      {test === 'running' ? (
        <p className="test-running muted">
          <LoaderCircle className="spinning" size={14} aria-hidden /> Testing the connection…
        </p>
      ) : (
        test && <Finished {...test} />
      )}
    </div>
  );
}

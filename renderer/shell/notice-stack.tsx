import { CircleAlert, CircleCheck, Info, TriangleAlert, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';
import { attempt, dismissNotice, useNotices } from './notices.ts';

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, error: CircleAlert } as const;

export function NoticeStack(): ReactNode {
  const { notices, announcement } = useNotices();
  return (
    // React Aria leaves its top layer readable and usable while a dialog is open.
    <section className="notices" aria-label="Notices" data-react-aria-top-layer>
      <div className="visually-hidden" aria-live="polite" data-testid="announcement">
        <span key={announcement.id}>{announcement.text}</span>
      </div>
      <div aria-live="polite">
        {notices.map(({ id, text, tone = 'info', action, content, isAboveDialogs }) => {
          const Icon = ICONS[tone];
          return (
            <div
              key={id}
              className="notice"
              data-tone={tone}
              data-above-dialogs={isAboveDialogs || undefined}
              role={tone === 'error' ? 'alert' : undefined}
            >
              <Icon size={16} aria-hidden />
              <div className="notice-text">
                {text}
                {content}
              </div>
              {action && (
                <Button
                  size="small"
                  onPress={() => {
                    dismissNotice(id);
                    attempt(action.run);
                  }}
                >
                  {action.label}
                </Button>
              )}
              <IconButton icon={X} label="Dismiss" onPress={() => dismissNotice(id)} />
            </div>
          );
        })}
      </div>
    </section>
  );
}

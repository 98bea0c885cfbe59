import { Component, type ReactNode } from 'react';
import { Button } from '../ui/button.tsx';

interface GuardState {
  readonly fault: string | null;
}

/** Keeps a fault in drawing one part of the window from blanking all of it, with transfers still running behind. */
export class Guard extends Component<{ readonly children: ReactNode }, GuardState> {
  override state: GuardState = { fault: null };

  static getDerivedStateFromError(thrown: unknown): GuardState {
    return { fault: String(thrown) };
  }

  override render(): ReactNode {
    if (this.state.fault === null) return this.props.children;
    return (
      <div className="broken-part" role="alert">
        <p>This part of the window could not be drawn. Transfers go on.</p>
        <p className="muted selectable">{this.state.fault}</p>
        <Button onPress={() => this.setState({ fault: null })}>Try again</Button>
      </div>
    );
  }
}

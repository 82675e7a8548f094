import type { Detector, LineEventName, Report } from '../detector';

/** Waits for a phone to be lifted or put down, or for the line's voltage to rise. That cannot be heard, so it comes only from line events. */
export class HookDetector implements Detector {
  private position = 0;

  constructor(
    private readonly report: Report,
    private readonly awaited: 'off-hook' | 'on-hook' | 'voltage',
  ) {}

  push(samples: Int16Array): void {
    this.position += samples.length;
  }

  event(name: LineEventName): void {
    const { position } = this;
    if (name === this.awaited) this.report({ start: position, end: position, position });
  }

  flush(): void {}
}

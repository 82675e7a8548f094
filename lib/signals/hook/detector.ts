import type { Detector, LineEventName, Report } from '../detector';

/** Waits for a line event that has no sound: a phone lifted or put down, or a rise in the line's voltage. */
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

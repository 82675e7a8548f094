import type { DtmfCountry } from '../messages/dtmf';
import type { Detector, Finding, Report } from './detector';
import { DtmfReceiver } from './dtmf/receiver';
import { FskReceiver } from './fsk/receiver';

/** dB. This receiver has no level setting, so the limit is low enough for a sound card with little gain. */
const LEAST_DTMF_LEVEL = -60;

/** Hears FSK, NTT and DTMF at once, and reports them in the order in which they were known. */
export class CallerIdReceiver implements Detector {
  private readonly fsk: Detector;
  private readonly dtmf: Detector;
  private readonly findings: Finding[] = [];

  constructor(
    private readonly report: Report,
    { country = 'auto' }: { country?: DtmfCountry | 'auto' } = {},
  ) {
    const keep: Report = (finding) => void this.findings.push(finding);
    this.fsk = new FskReceiver(keep);
    this.dtmf = new DtmfReceiver(keep, { country, level: LEAST_DTMF_LEVEL });
  }

  push(samples: Int16Array): void {
    this.fsk.push(samples);
    this.dtmf.push(samples);
    if (this.findings.length > 0) this.reportInOrder();
  }

  flush(): void {
    this.fsk.flush();
    this.dtmf.flush();
    this.reportInOrder();
  }

  private reportInOrder(): void {
    for (const finding of this.findings.splice(0).sort((a, b) => a.position - b.position)) this.report(finding);
  }
}

// A recording is analysed in a thread of its own, since measuring one burst can take longer than a flow may wait.
import { parentPort, workerData } from 'node:worker_threads';
import { Analyser } from '../../lib/analysis/analyser';
import type { Report } from '../../lib/analysis/report';

const reports: Report[] = [];
const analyser = new Analyser((report) => reports.push(report));
analyser.push(workerData as Int16Array);
analyser.flush();
parentPort?.postMessage(reports);

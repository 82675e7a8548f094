import type { RequestHandler } from 'express';
import type { NodeAPI } from 'node-red';
import { asError } from '../common/describe';
import { refuse } from '../common/routes';
import { type Sweeper, sweepers } from './sweeper';

const command =
  (obey: (sweeper: Sweeper, body: Record<string, unknown>) => unknown): RequestHandler =>
  async (request, response) => {
    const sweeper = sweepers.get(String(request.params.id));
    // Another site's page can post a form to an editor that has no login, but not JSON.
    if (!request.is('application/json')) return refuse(response, 415, 'A command must be sent as application/json');
    if (!sweeper) return refuse(response, 404, 'That simulated line is not running: deploy the flow');
    try {
      response.json((await obey(sweeper, request.body)) ?? {});
    } catch (thrown) {
      refuse(response, 400, asError(thrown).message);
    }
  };

export function addRoutes({ auth, httpAdmin }: NodeAPI): void {
  const mayRead = auth.needsPermission('callerid.read');
  const mayWrite = auth.needsPermission('callerid.write');
  httpAdmin.get('/callerid/sweeps', mayRead, (_request, response) => {
    response.json([...sweepers.values()].map(({ view }) => view));
  });
  const start = command((sweeper, plan) => sweeper.startFromEditor(plan));
  const stop = command((sweeper) => sweeper.stop());
  const replay = command((sweeper, { value, seed }) => sweeper.replay(value, seed));
  httpAdmin.post('/callerid/sweeps/:id', mayWrite, start);
  httpAdmin.post('/callerid/sweeps/:id/stop', mayWrite, stop);
  httpAdmin.post('/callerid/sweeps/:id/replay', mayWrite, replay);
}

import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI, NodeMessage } from 'node-red';
import { readUpload, refuse } from '../common/routes';
import type { Capture } from './capture';
import { summaryOf, viewOf, wavOf } from './present';
import type { Store } from './store';
import { MOST_UPLOAD_BYTES } from './views';

/** The longest name that common file systems allow. */
const LONGEST_NAME = 255;

const NO_INPUT = 'That cid-audio-in is not running: deploy the flow, or choose another';

function upload(RED: NodeAPI, request: Request, response: Response): void {
  const id = String(request.params.id);
  const { name } = request.query;
  const line = typeof name === 'string' && name !== '' ? name.slice(0, LONGEST_NAME) : 'recording';
  const isRunning = (): boolean => RED.nodes.getNode(id)?.type === 'cid-audio-in';
  const deliver = (payload: Buffer): void => {
    // A deploy may have come in between.
    if (!isRunning()) refuse(response, 404, NO_INPUT);
    else {
      RED.nodes.getNode(id).receive({ payload, line, filename: line, complete: true } as NodeMessage);
      response.sendStatus(204);
    }
  };

  if (isRunning()) readUpload(request, response, { what: 'recording', mostBytes: MOST_UPLOAD_BYTES }, deliver);
  else refuse(response, 404, NO_INPUT);
}

export function addRoutes(RED: NodeAPI, store: Store): void {
  const mayRead = RED.auth.needsPermission('callerid.read');
  const mayWrite = RED.auth.needsPermission('callerid.write');
  const withRun =
    (answer: (capture: Capture, response: Response) => void): RequestHandler =>
    (request, response) => {
      const capture = store.find(String(request.params.id));
      if (capture) answer(capture, response);
      else refuse(response, 404, 'The scope no longer has this run');
    };

  RED.httpAdmin.get('/callerid/runs', mayRead, (_request, response) => void response.json(store.all.map(summaryOf)));
  RED.httpAdmin.get(
    '/callerid/runs/:id',
    mayRead,
    withRun((capture, response) => response.json(viewOf(capture))),
  );
  RED.httpAdmin.get(
    '/callerid/runs/:id/audio',
    mayRead,
    withRun((capture, response) => response.type('audio/wav').send(wavOf(capture))),
  );
  RED.httpAdmin.post('/callerid/inputs/:id', mayWrite, (request, response) => upload(RED, request, response));
}

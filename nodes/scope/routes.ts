import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI, NodeMessage } from 'node-red';
import type { Capture } from './capture';
import { summaryOf, viewOf, wavOf } from './present';
import type { Store } from './store';
import { MOST_UPLOAD_BYTES } from './views';

/** The longest name that common file systems allow. */
const LONGEST_NAME = 255;

const TOO_LARGE = `The recording is too large: it may be ${MOST_UPLOAD_BYTES / 2 ** 20} MB at most`;
const NO_INPUT = 'That cid-audio-in is not running: deploy the flow, or choose another';

function refuse(response: Response, status: number, message: string): void {
  response.status(status).json({ message });
}

/** Past the limit it keeps nothing, but lets the rest go by: a browser shows no answer to an upload that is cut off. */
function readBody(request: Request, whole: (body: Buffer) => void, tooLarge: () => void): void {
  const pieces: Buffer[] = [];
  let size = 0;
  const finish = (): void => whole(Buffer.concat(pieces));
  const take = (piece: Buffer): void => {
    pieces.push(piece);
    size += piece.length;
    if (size <= MOST_UPLOAD_BYTES) return;
    request.off('data', take).off('end', finish);
    pieces.length = 0;
    tooLarge();
  };
  request.on('data', take).on('end', finish);
}

function upload(RED: NodeAPI, request: Request, response: Response): void {
  const id = String(request.params.id);
  const { name } = request.query;
  const line = typeof name === 'string' && name !== '' ? name.slice(0, LONGEST_NAME) : 'recording';
  const isRunning = (): boolean => RED.nodes.getNode(id)?.type === 'cid-audio-in';
  const tooLarge = (): void => refuse(response, 413, TOO_LARGE);
  const deliver = (payload: Buffer): void => {
    if (payload.length === 0) refuse(response, 400, 'The recording is empty');
    // A deploy may have come in between.
    else if (!isRunning()) refuse(response, 404, NO_INPUT);
    else {
      RED.nodes.getNode(id).receive({ payload, line, filename: line, complete: true } as NodeMessage);
      response.sendStatus(204);
    }
  };

  if (!isRunning()) refuse(response, 404, NO_INPUT);
  else if (request.is('application/octet-stream') === false) {
    refuse(response, 415, 'A recording must be sent as application/octet-stream');
  } else if (Number(request.headers['content-length']) > MOST_UPLOAD_BYTES) tooLarge();
  else readBody(request, deliver, tooLarge);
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

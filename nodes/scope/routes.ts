import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI, NodeMessage } from 'node-red';
import { STANDARDS } from '../../lib/analysis/report';
import type { Engine } from '../../lib/engine/engine';
import { asError } from '../common/describe';
import { readUpload, refuse } from '../common/routes';
import type { Capture } from './capture';
import { LiveLines, MOST_WATCHED } from './live';
import { summaryOf, viewOf, wavOf } from './present';
import { captureRecordings } from './recordings';
import type { Store } from './store';
import { MOST_UPLOAD_BYTES, NOTICE } from './views';

/** The longest name that common file systems allow. */
const LONGEST_NAME = 255;

const NO_INPUT = 'That "audio in" node is not running: deploy the flow, or choose another';

const UPLOAD = { what: 'recording', mostBytes: MOST_UPLOAD_BYTES };
const MOST_UPLOADS = 2;

const nameIn = ({ query: { name } }: Request): string =>
  typeof name === 'string' && name !== '' ? name.slice(0, LONGEST_NAME) : 'recording';

function upload(RED: NodeAPI, request: Request, response: Response): void {
  const id = String(request.params.id);
  const line = nameIn(request);
  const isRunning = (): boolean => RED.nodes.getNode(id)?.type === 'cid-audio-in';
  const deliver = (payload: Buffer): void => {
    // A deploy may have come in between.
    if (!isRunning()) refuse(response, 404, NO_INPUT);
    else {
      RED.nodes.getNode(id).receive({ payload, line, filename: line, complete: true } as NodeMessage);
      response.sendStatus(204);
    }
  };

  if (isRunning()) readUpload(request, response, UPLOAD, deliver);
  else refuse(response, 404, NO_INPUT);
}

/** Takes files for the analyser, a few at a time, and answers each with what it has become in the list. */
function analysing(RED: NodeAPI, store: Store): RequestHandler {
  let underWay = 0;
  return (request, response) => {
    if (underWay >= MOST_UPLOADS) return refuse(response, 429, 'The scope is busy with other recordings: try again');
    underWay++;
    const unwanted = new AbortController();
    response.on('close', () => {
      underWay--;
      unwanted.abort();
    });
    const analyse = async (file: Buffer): Promise<void> => {
      const captures = await captureRecordings(file, nameIn(request), unwanted.signal);
      for (const capture of captures.toReversed()) store.add(capture, true);
      RED.comms.publish(NOTICE, {}, false);
      response.json(captures.map((capture) => summaryOf(capture, [])));
    };
    readUpload(request, response, UPLOAD, (file) => {
      analyse(file).catch((error) => refuse(response, 422, asError(error).message));
    });
  };
}

/** Express does not catch what an async handler throws. */
const guarded =
  (answer: (request: Request, response: Response) => Promise<unknown>): RequestHandler =>
  (request, response) =>
    void answer(request, response).catch((error) => refuse(response, 500, asError(error).message));

export function addRoutes(RED: NodeAPI, store: Store, engine: Engine): void {
  const mayRead = RED.auth.needsPermission('callerid.read');
  const mayWrite = RED.auth.needsPermission('callerid.write');
  const live = new LiveLines(engine);
  const withRun = (
    answer: (capture: Capture, request: Request, response: Response) => Promise<unknown>,
  ): RequestHandler =>
    guarded(async (request, response) => {
      const capture = store.find(String(request.params.id));
      return capture ? answer(capture, request, response) : refuse(response, 404, 'The scope no longer has this run');
    });

  RED.httpAdmin.get('/callerid/runs', mayRead, (_request, response) => {
    response.json(store.all.map((capture) => summaryOf(capture, store.farEndsOf(capture))));
  });
  RED.httpAdmin.delete('/callerid/runs', mayWrite, (_request, response) => {
    store.clear();
    RED.comms.publish(NOTICE, {}, false);
    response.sendStatus(204);
  });
  RED.httpAdmin.get(
    '/callerid/runs/:id',
    mayRead,
    withRun(async (capture, { query }, response) => {
      const standard = STANDARDS.find((name) => name === query.standard);
      if (query.standard && !standard) refuse(response, 400, `The standard must be one of ${STANDARDS.join(', ')}`);
      else response.json(await viewOf(capture, store.farEndsOf(capture), standard));
    }),
  );
  RED.httpAdmin.get(
    '/callerid/runs/:id/audio',
    mayRead,
    // `end`, since `send` would hash megabytes for an ETag.
    withRun(async (capture, _request, response) =>
      response.type('audio/wav').end(await wavOf(capture, store.farEndsOf(capture))),
    ),
  );
  RED.httpAdmin.post('/callerid/inputs/:id', mayWrite, (request, response) => upload(RED, request, response));
  RED.httpAdmin.post('/callerid/recordings', mayWrite, analysing(RED, store));
  RED.httpAdmin.get('/callerid/lines', mayRead, (_request, response) => void response.json(live.all));
  RED.httpAdmin.get(
    '/callerid/lines/:id',
    mayRead,
    guarded(async (request, response) => {
      const id = String(request.params.id);
      if (!live.hasRoomFor(id)) return refuse(response, 429, `At most ${MOST_WATCHED} lines can be watched at once`);
      // A line may end at any moment, so that is no error.
      return response.json((await live.look(id)) ?? null);
    }),
  );
}

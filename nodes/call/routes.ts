import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { LARGEST_FILE_BYTES } from '../../lib/calls/phone-book/file';
import { type CallRecord, displayOf } from '../../lib/calls/record';
import { inSlices } from '../../lib/calls/slices';
import type { Message } from '../common/message';
import { readUpload, refuse } from '../common/routes';
import type { Announcer } from './announcer';
import { carryOut, commandOf } from './commands';
import type { LogView, NodeView, Row } from './views';

const NOT_RUNNING = 'That "call" node is not running: deploy the flow';

/** The deployed cid-call nodes, by id. */
export const running = new Map<string, Announcer>();

function rowOf(call: CallRecord, { screener, plan }: Announcer): Row {
  const { id, event, timestamp, line, blocked, number } = call;
  const contact = screener.nameOf(number);
  const readable = number && (plan.forms(number)?.readable ?? number);
  const now = { contact, readable, display: displayOf(call, plan, contact), isBlockedNow: screener.blocks(call) };
  return { id, event, timestamp, line, blocked, number, ...now };
}

async function viewOf(announcer: Announcer): Promise<LogView> {
  const { store, screener, contacts } = announcer;
  await announcer.sent;
  const { uploaded: book } = contacts;
  const view: LogView = { rows: [], blocked: [], uploaded: book && { people: book.people, numbers: book.size } };
  await inSlices(store.data.calls, (call) => view.rows.push(rowOf(call, announcer)));
  await inSlices(store.data.blocked, (number) => view.blocked.push({ number, contact: screener.nameOf(number) }));
  return view;
}

function runCommand(request: Request, response: Response, msg: Message): void {
  // A deploy may have come during an upload.
  const node = running.get(String(request.params.id));
  const command = commandOf(msg);
  if (!node) refuse(response, 404, NOT_RUNNING);
  else if (!command) refuse(response, 400, 'There is no such command');
  else {
    carryOut(node, command, msg).then(
      (result) => response.json(result ?? {}),
      (error: Error) => refuse(response, 400, error.message),
    );
  }
}

const showLog: RequestHandler = (request, response, next) => {
  const node = running.get(String(request.params.id));
  if (node) viewOf(node).then((view) => response.json(view), next);
  else refuse(response, 404, NOT_RUNNING);
};

export function addRoutes({ auth, httpAdmin }: NodeAPI): void {
  const mayRead = auth.needsPermission('callerid.read');
  const mayWrite = auth.needsPermission('callerid.write');
  httpAdmin.get('/callerid/calls', mayRead, (_request, response) => {
    response.json([...running].map(([id, { host }]): NodeView => ({ id, name: host.node.name ?? '' })));
  });
  httpAdmin.get('/callerid/calls/:id', mayRead, showLog);
  httpAdmin.post('/callerid/calls/:id', mayWrite, (request, response) => {
    // Another site's page can post a form to an editor that has no login, but not JSON.
    if (request.is('application/json')) runCommand(request, response, { ...request.body });
    else refuse(response, 415, 'A command must be sent as application/json');
  });
  httpAdmin.post('/callerid/calls/:id/phonebook', mayWrite, (request, response) => {
    const limit = { what: 'phone book', mostBytes: LARGEST_FILE_BYTES };
    readUpload(request, response, limit, (payload) => runCommand(request, response, { command: 'phonebook', payload }));
  });
}

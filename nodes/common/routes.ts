import type { Request, Response } from 'express';

export function refuse(response: Response, status: number, message: string): void {
  response.status(status).json({ message });
}

/** Takes a file of up to `mostBytes`, or refuses it. `what` names it, such as "recording". */
export function readUpload(
  request: Request,
  response: Response,
  { what, mostBytes }: { what: string; mostBytes: number },
  whole: (body: Buffer) => void,
): void {
  const tooLarge = (): void =>
    refuse(response, 413, `The ${what} is too large: it may be ${mostBytes / 2 ** 20} MB at most`);
  const pieces: Buffer[] = [];
  let size = 0;
  const finish = (): void => (size > 0 ? whole(Buffer.concat(pieces)) : refuse(response, 400, `The ${what} is empty`));
  // Past the limit it keeps nothing, but lets the rest go by: a browser shows no answer to an upload that is cut off.
  const take = (piece: Buffer): void => {
    pieces.push(piece);
    size += piece.length;
    if (size <= mostBytes) return;
    request.off('data', take).off('end', finish);
    pieces.length = 0;
    tooLarge();
  };
  if (request.is('application/octet-stream') === false) {
    refuse(response, 415, `A ${what} must be sent as application/octet-stream`);
  } else if (Number(request.headers['content-length']) > mostBytes) tooLarge();
  else request.on('data', take).on('end', finish);
}

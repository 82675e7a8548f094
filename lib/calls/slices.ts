import { setImmediate as turn } from 'node:timers/promises';

/** How long a long job may keep other flows waiting. */
const SLICE_MS = 8;

/** Does something with each item, and lets the event loop run in between. */
export async function inSlices<Item>(
  items: Iterable<Item>,
  each: (item: Item) => void,
  signal?: AbortSignal,
): Promise<void> {
  let pauseAt = 0;
  for (const item of items) {
    if (performance.now() >= pauseAt) {
      await turn(undefined, { signal });
      pauseAt = performance.now() + SLICE_MS;
    }
    each(item);
  }
}

// No setting may be accepted and do nothing.
const { createHash } = require('node:crypto');
const { deepEqual, notDeepEqual } = require('node:assert/strict');
const { NODES } = require('../../dist/nodes/table');
const { tape } = require('../support/calls');
const { load, unload } = require('../support/flow');
const { proofOf } = require('../support/setting-proofs');

const STATES = NODES.filter(({ outputs }) => outputs.join() === 'done,failed');

/** A state in the middle of a run that a reversal has started, with a call in the payload and its frame. */
function rig(id, type, settings, call = { number: '5550123' }) {
  const state = { id: `${id}.state`, type, ...settings };
  if (type === 'cid-receiver') return [{ ...state, id, wires: [[`${id}.end`], [`${id}.end`]] }];
  const rules = [{ t: 'set', p: 'payload', pt: 'msg', to: JSON.stringify(call), tot: 'json' }];
  const ends = [`${id}.end`, `${id}.out`];
  return [
    { id, type: 'cid-alert', kind: 'reversal', wires: [[`${id}.call`], []] },
    { id: `${id}.call`, type: 'change', rules, wires: [[`${id}.build`]] },
    { id: `${id}.build`, type: 'cid-build', wires: [[`${id}.again`], []] },
    { id: `${id}.again`, type: 'change', rules, wires: [[state.id]] },
    { ...state, wires: [ends, ends] },
    { id: `${id}.out`, type: 'cid-audio-out', wires: [[`${id}.sent`]] },
  ];
}

/** How the state ended, what it read and what it sent. What only repeats a setting, such as `cid.alert`, is left out. */
async function resultOf(flow, id, on = [400]) {
  const events = [...on.filter((part) => typeof part === 'string'), 'reversal'].map((event) => ({ event }));
  const audio = { payload: tape(...on.filter((part) => typeof part !== 'string'), 200) };
  const messages = [...events, audio, { complete: true }].map((msg) => ({ ...msg, line: id }));
  const { thrown } = await flow.play(id, messages);
  return {
    thrown,
    ends: flow.at(`${id}.end`).map(({ cid }) => [cid.position, cid.error?.code, cid.frame, cid.modulation, cid.call]),
    sent: flow.at(`${id}.sent`).map(({ payload }) => createHash('sha1').update(payload).digest('hex')),
  };
}

describe('every setting changes the result of', () => {
  afterEach(unload);

  for (const { type, settings } of STATES) {
    it(type, async () => {
      const proofs = Object.keys(settings).map((name) => [name, proofOf(type, name)]);
      const unproven = proofs.filter(([, proof]) => !proof).map(([name]) => name);
      deepEqual(unproven, [], `Give ${unproven} an input in test/support/setting-proofs.js`);
      const flow = await load(
        proofs.flatMap(([name, proof]) => [
          ...rig(`${name}-default`, type, proof.with, proof.call),
          ...rig(`${name}-changed`, type, { ...proof.with, [name]: proof.to }, proof.call),
        ]),
      );
      for (const [name, { on, mayRefuse }] of proofs) {
        const [usual, changed] = [
          await resultOf(flow, `${name}-default`, on),
          await resultOf(flow, `${name}-changed`, on),
        ];
        deepEqual([...usual.thrown, ...(mayRefuse ? [] : changed.thrown)], []);
        notDeepEqual(changed, usual, `${name} does nothing: ${JSON.stringify(usual.ends)}`);
      }
    });
  }
});

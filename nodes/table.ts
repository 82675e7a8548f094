import { alert } from './alert';
import { analyser } from './analyser';
import { audioIn } from './audio-in';
import { audioOut } from './audio-out';
import { audiosocket } from './audiosocket';
import { build } from './build';
import { call } from './call';
import type { Definition } from './common/definition';
import { dtas } from './dtas';
import { dtasgen } from './dtasgen';
import { dtasteack } from './dtasteack';
import { dtmfdet } from './dtmfdet';
import { dtmfgen } from './dtmfgen';
import { fsk } from './fsk';
import { fskdet } from './fskdet';
import { fskgen } from './fskgen';
import { homeassistant } from './homeassistant';
import { modem } from './modem';
import { monitor } from './monitor';
import { parse } from './parse';
import { r15 } from './r15';
import { r15gen } from './r15gen';
import { receiver } from './receiver';
import { rtp } from './rtp';
import { sas } from './sas';
import { scope } from './scope';
import { signal } from './signal';
import { simulator } from './simulator';
import { sip } from './sip';
import { soundcard } from './soundcard';
import { teack } from './teack';
import { teackdet } from './teackdet';
import { tonedet } from './tonedet';
import { tonegen } from './tonegen';
import { wait } from './wait';

/** Every node of the pack, in the order of the palette. */
export const NODES = [
  receiver,
  call,
  homeassistant,
  scope,
  analyser,
  modem,
  sip,
  monitor,
  soundcard,
  audiosocket,
  rtp,
  audioIn,
  audioOut,
  simulator,
  alert,
  dtas,
  teack,
  fskdet,
  fsk,
  dtmfdet,
  r15,
  sas,
  dtasgen,
  teackdet,
  dtasteack,
  fskgen,
  dtmfgen,
  r15gen,
  tonegen,
  tonedet,
  wait,
  signal,
  parse,
  build,
] as Definition[];

// Recordings as ffmpeg, sox and editcap write them, against what ffmpeg reads in them.
const { execFileSync } = require('node:child_process');
const { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const path = require('node:path');
const { FFMPEG_LIMITS } = require('../../dist/lib/recordings/ffmpeg');
const { dtmf, noisy, pcm, random, silence, wav } = require('../../bench/signals.mjs');
const { ANN_CALL, burst, recording } = require('../support/calls');
const { chain, load, stream, unload } = require('../support/flow');

/** Those that the pack decodes itself. */
const OWN = {
  MP3: '-ar 44100 -ac 2 -f mp3',
  'MP3 with no tag': '-ar 16000 -id3v2_version 0 -write_xing 0 -f mp3',
  FLAC: '-ar 48000 -ac 2 -f flac',
  'FLAC in small frames': '-frame_size 192 -f flac',
  'Ogg Vorbis': '-ar 22050 -c:a libvorbis -f ogg',
  'Ogg Opus': '-c:a libopus -f ogg',
  'Ogg FLAC': '-c:a flac -f ogg',
};
const OTHERS = {
  'a.m4a': '-ar 44100 -c:a aac -f ipod',
  'a.aac': '-ar 22050 -c:a aac -f adts',
  'a.webm': '-c:a libopus -f webm',
  'a.aiff': '-ar 44100 -ac 2 -f aiff',
  'a.au': '-c:a pcm_mulaw -f au',
  'a.caf': '-c:a alac -f caf',
  'a.wma': '-ar 44100 -c:a wmav2 -f asf',
  'a.wv': '-f wv',
  'a.w64': '-f w64',
  'a.spx': '-c:a libspeex -b:a 24k -f ogg',
  'a.mp2': '-ar 44100 -f mp2',
  'a.g722': '-ar 16000 -f g722',
  'a.g726-32': '-c:a g726le -b:a 32k -f g726le',
  'adpcm.wav': '-c:a adpcm_ms -f wav',
  'mp3.wav': '-ar 22050 -c:a libmp3lame -f wav',
};
const TWO_CALLS = recording(300, burst(), 2000, burst(), 200).payload;

describe('compressed recordings', () => {
  let folder;
  before(() => {
    folder = mkdtempSync(path.join(tmpdir(), 'compressed-'));
  });
  after(() => rmSync(folder, { recursive: true }));
  afterEach(unload);

  const run = (program, words, input) =>
    execFileSync(program, words.split(' '), { input, cwd: folder, maxBuffer: 2 ** 28 });
  function encoded(how, input = TWO_CALLS) {
    run('ffmpeg', `-loglevel error -y -i - ${how} file`, input);
    return readFileSync(path.join(folder, 'file'));
  }
  const deploy = () =>
    load(chain('in', { type: 'cid-audio-in', wires: [['in.1']] }, 'cid-fskdet', 'cid-fsk', 'cid-parse'));
  async function secondsOf(msg) {
    const flow = await load([{ id: 'in', type: 'cid-audio-in', wires: [['done']] }]);
    const { done, thrown } = await flow.play('in', { ...msg, complete: true });
    [thrown, flow.calls('in', 'warn')].should.eql([[], []]);
    return done.at(-1).cid.position / 8000;
  }

  for (const [filename, how] of Object.entries({ ...OWN, ...OTHERS })) {
    it(`${filename} gives both its calls, whole and in pieces`, async () => {
      const [flow, payload] = [await deploy(), encoded(how)];
      for (const messages of [{ payload, filename }, stream(payload, 4000, { filename })]) {
        const { done, failed, thrown } = await flow.play('in', messages, { burst: 1000 });
        [done.map((msg) => msg.payload), failed, thrown].should.eql([[ANN_CALL, ANN_CALL], [], []]);
      }
    });
  }

  it("are as long as ffmpeg finds them, to within an MP3's padding, however long", async function () {
    this.timeout(180_000);
    const rng = random('lengths');
    for (const [name, how] of Object.entries(OWN)) {
      for (const [seconds, level] of [
        [rng.range(1, 9), -20],
        [rng.range(60, 100), rng.pick([-60, -200])],
      ]) {
        const payload = encoded(how, wav(pcm(noisy(rng, silence(1000 * seconds), level))));
        const theirs = run('ffmpeg', '-loglevel error -i file -ar 8000 -ac 1 -f u8 -').length / 8000;
        (await secondsOf({ payload })).should.be.approximately(theirs, name.includes('FLAC') ? 0.001 : 0.05, name);
      }
    }
  });

  it('are read to the end where two were joined', async () => {
    const flow = await deploy();
    for (const hows of [
      [OWN.MP3, OWN['MP3 with no tag']],
      [OWN.MP3, OWN.MP3],
      [OWN['Ogg Vorbis'], OWN['Ogg Vorbis']],
      [OWN['Ogg Opus'], OWN['Ogg Opus']],
    ]) {
      const { done, thrown } = await flow.play('in', { payload: Buffer.concat(hows.map((how) => encoded(how))) });
      [hows, done.length, thrown].should.eql([hows, 4, []]);
    }
  });

  it('in the codecs of mobile phones, which spoil FSK, give a DTMF number at its time', async () => {
    const flow = await load(chain('in', 'cid-receiver'));
    const { payload: original } = recording(3000, dtmf(random('keys'), 'A5550123C', { on: 100, off: 300 }), 500);
    for (const [filename, how] of Object.entries({ 'a.gsm': '-t gsm', 'a.amr': '-C 7 -t amr-nb', 'a.wav': '-e gsm' })) {
      run('sox', `- ${how} ${filename}`, original);
      const { done } = await flow.play('in', { payload: readFileSync(path.join(folder, filename)), filename });
      done.map((msg) => msg.payload.number).should.eql(['5550123']);
      (done[0].cid.position / 8000).should.be.approximately(6.35, 0.1);
    }
  });

  it("and packet captures in Wireshark's formats give their call", async () => {
    const flow = await deploy();
    writeFileSync(path.join(folder, 'a.pcap'), readFileSync(path.join(__dirname, '../fixtures/recordings/rtp.pcap')));
    for (const how of ['-F pcapng -a 3:remark', '-F nsecpcap', '-F modpcap', '-F pcapng -C 14 -T rawip']) {
      const { done, thrown } = await flow.play('in', { payload: run('editcap', `${how} a.pcap -`) });
      [how, done.map((msg) => msg.payload.number), thrown].should.eql([how, ['5550123'], []]);
    }
  });

  it('give the calls of each track', async () => {
    const { done } = await (await deploy()).play('in', { payload: encoded('-map 0 -map 0 -c:a flac -f matroska') });
    done.should.have.length(4);
  });

  it('are named when damaged, and the next message works', async () => {
    const flow = await deploy();
    for (const [name, how] of [
      ...['MP3', 'FLAC', 'Ogg Vorbis', 'Ogg Opus'].map((own) => [own, OWN[own]]),
      ['MP4 or M4A', OTHERS['a.m4a']],
      ['WebM or Matroska', OTHERS['a.webm']],
    ]) {
      const { thrown } = await flow.play('in', { payload: encoded(how).fill(7, 40) });
      thrown.should.match([new RegExp(`This ${name} file is damaged`)]).and.have.length(1);
    }
    (await flow.play('in', recording(burst()))).done.should.have.length(1);
  });

  it('cannot make ffmpeg open another file', async () => {
    writeFileSync(path.join(folder, 'other.wav'), TWO_CALLS);
    const list = Buffer.from(`ffconcat version 1.0\nfile '${path.join(folder, 'other.wav')}'\n`);
    const { done, thrown } = await (await deploy()).play('in', { payload: list, filename: 'a.mov', complete: true });
    [done, thrown.length].should.eql([[], 1]);
  });

  it('that are reset while their decoder starts are finished once, and give nothing', async () => {
    const flow = await deploy();
    for (const how of [OWN.FLAC, OTHERS['a.m4a']]) {
      const seen = await flow.play('in', [{ payload: encoded(how), complete: true }, { reset: true }], { burst: 2 });
      await flow.turns(200);
      [seen.done, flow.at('done'), flow.open].should.eql([[], [], 0]);
    }
  });

  it('are given up when ffmpeg hangs, and leave no file behind', async () => {
    const flow = await deploy();
    const [{ PATH }, { silentSeconds }] = [process.env, FFMPEG_LIMITS];
    writeFileSync(path.join(folder, 'ffmpeg'), '#!/bin/sh\nexec sleep 60\n', { mode: 0o755 });
    Object.assign(process.env, { PATH: `${folder}:${PATH}`, TMPDIR: folder });
    FFMPEG_LIMITS.silentSeconds = 0.2;
    try {
      const files = Array.from({ length: 6 }, (_, line) => ({ line, payload: Buffer.from('#!AMR\n'), complete: true }));
      const { thrown } = await flow.play('in', files);
      thrown.should.matchEach(/gave no audio from this AMR file within 0.2 s/).and.have.length(6);
      readdirSync(folder).should.not.matchAny(/callerid-/);
    } finally {
      process.env.PATH = PATH;
      delete process.env.TMPDIR;
      FFMPEG_LIMITS.silentSeconds = silentSeconds;
      rmSync(path.join(folder, 'ffmpeg'));
    }
  });
});

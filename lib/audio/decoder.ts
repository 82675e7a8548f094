import { type ChannelChoice, Downmixer } from './downmixer';
import { ImaAdpcmReader } from './ima-adpcm';
import { PcmReader } from './pcm-reader';
import { checkedChannels, checkedRate, type RawFormat } from './raw-format';
import { joinSamples, NO_SAMPLES } from './samples';
import { type WavFormat, wavFormatOf } from './wav-format';
import { mayStartWav, SIGNATURE_BYTES, unreadable, WavHeaderReader } from './wav-header';

export interface DecoderOptions {
  /** The format of audio that has no header. */
  raw: RawFormat;
  channel: ChannelChoice;
  /** A finished recording, whose header's data length is believed. A stream's is not. */
  whole: boolean;
}

interface Stages {
  reader: PcmReader | ImaAdpcmReader;
  downmixer: Downmixer;
}

/**
 * Turns one recording or stream, WAV or raw, into 8 kHz mono. The samples are the same however the bytes are cut.
 * Once it has thrown for a bad header, it is of no further use.
 */
export class AudioDecoder {
  private format: WavFormat;
  /** The first bytes, while they are too few to tell a header from audio. */
  private opening = new Uint8Array(0);
  private headerReader: WavHeaderReader | undefined;
  private stages: Stages | undefined;
  private bytesLeft = Infinity;

  constructor(private readonly options: DecoderOptions) {
    const { rate, encoding, channels } = options.raw;
    this.format = { rate: checkedRate(rate), encoding, channels: checkedChannels(channels) };
  }

  /** The format in use, such as "48000 Hz s24le, 2 ch". */
  get description(): string {
    const { rate, encoding, channels } = this.format;
    return `${rate} Hz ${encoding}, ${channels} ch`;
  }

  get hasHeader(): boolean {
    return this.headerReader !== undefined;
  }

  /** The result may share memory with `bytes`, which are never modified or kept. */
  push(bytes: Uint8Array): Int16Array {
    if (this.stages) return this.decode(this.stages, bytes);
    return this.headerReader ? this.readHeader(this.headerReader, bytes) : this.open(bytes);
  }

  /** The samples still held back. The stream may go on, and keeps its positions. Throws if it stopped in its header. */
  flush(): Int16Array {
    if (this.stages) return this.stages.downmixer.flush();
    if (this.headerReader) {
      throw unreadable(`it stops after ${this.headerReader.position} bytes; a "fmt " and a "data" chunk must follow`);
    }
    if (this.opening.length === 0) return NO_SAMPLES;
    return joinSamples(this.decode(this.start(), this.opening), this.flush());
  }

  private open(piece: Uint8Array): Int16Array {
    const bytes = this.opening.length === 0 ? piece : Buffer.concat([this.opening, piece]);
    if (!mayStartWav(bytes)) return this.decode(this.start(), bytes);
    if (bytes.length < SIGNATURE_BYTES) {
      this.opening = Uint8Array.from(bytes);
      return NO_SAMPLES;
    }
    this.headerReader = new WavHeaderReader();
    return this.readHeader(this.headerReader, bytes);
  }

  private readHeader(reader: WavHeaderReader, bytes: Uint8Array): Int16Array {
    const before = reader.position;
    const header = reader.push(bytes);
    if (!header) return NO_SAMPLES;
    this.format = wavFormatOf(header);
    // A length of 0 was never filled in.
    if (this.options.whole && header.dataBytes > 0) this.bytesLeft = header.dataBytes;
    return this.decode(this.start(), bytes.subarray(header.dataStart - before));
  }

  private start(): Stages {
    const { format } = this;
    this.stages = {
      reader:
        format.encoding === 'IMA ADPCM'
          ? new ImaAdpcmReader(format.channels, format.blockBytes)
          : new PcmReader(format.channels, format.encoding),
      downmixer: new Downmixer(format.rate, format.channels, this.options.channel),
    };
    return this.stages;
  }

  private decode({ reader, downmixer }: Stages, bytes: Uint8Array): Int16Array {
    const audio = bytes.length > this.bytesLeft ? bytes.subarray(0, this.bytesLeft) : bytes;
    this.bytesLeft -= audio.length;
    const samples = reader.push(audio);
    return samples.length === 0 ? NO_SAMPLES : downmixer.push(samples);
  }
}

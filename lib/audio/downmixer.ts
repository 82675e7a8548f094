import { SAMPLE_RATE } from '../dsp/rate';
import { Resampler } from '../dsp/resampler';
import { ChannelPicker } from './channel-picker';
import { joinSamples, NO_SAMPLES } from './samples';

export const CHANNEL_CHOICES = ['auto', 'left', 'right', 'mix'] as const;
export type ChannelChoice = (typeof CHANNEL_CHOICES)[number];

function channelOf(interleaved: Int16Array, channels: number, channel: number): Int16Array {
  const samples = new Int16Array(interleaved.length / channels);
  for (let n = 0; n < samples.length; n++) samples[n] = interleaved[n * channels + channel];
  return samples;
}

function meanOf(interleaved: Int16Array, channels: number): Int16Array {
  const samples = new Int16Array(interleaved.length / channels);
  for (let n = 0; n < samples.length; n++) {
    let sum = 0;
    for (let channel = 0; channel < channels; channel++) sum += interleaved[n * channels + channel];
    samples[n] = Math.round(sum / channels);
  }
  return samples;
}

/** Turns interleaved samples at any rate into 8 kHz mono. Mono is used whatever the choice of channel. */
export class Downmixer {
  /** One for each channel that is listened to, or none at 8 kHz. */
  private readonly resamplers: Resampler[];
  private readonly picker: ChannelPicker | undefined;

  constructor(
    rate: number,
    private readonly channels: number,
    private readonly choice: ChannelChoice,
  ) {
    const heard = choice === 'auto' ? channels : 1;
    this.picker = heard > 1 ? new ChannelPicker(heard) : undefined;
    this.resamplers = rate === SAMPLE_RATE ? [] : Array.from({ length: heard }, () => new Resampler(rate));
  }

  push(interleaved: Int16Array): Int16Array {
    const { channels, picker } = this;
    if (!picker) return this.resample(this.chosen(interleaved), 0);
    return picker.push(
      Array.from({ length: channels }, (_, channel) =>
        this.resample(channelOf(interleaved, channels, channel), channel),
      ),
    );
  }

  flush(): Int16Array {
    const tails = this.resamplers.map((resampler) => resampler.flush());
    if (!this.picker) return tails[0] ?? NO_SAMPLES;
    return joinSamples(tails.length > 0 ? this.picker.push(tails) : NO_SAMPLES, this.picker.flush());
  }

  private chosen(interleaved: Int16Array): Int16Array {
    const { channels, choice } = this;
    if (channels === 1) return interleaved;
    return choice === 'mix'
      ? meanOf(interleaved, channels)
      : channelOf(interleaved, channels, choice === 'right' ? 1 : 0);
  }

  private resample(samples: Int16Array, channel: number): Int16Array {
    return this.resamplers.length > 0 ? this.resamplers[channel].push(samples) : samples;
  }
}

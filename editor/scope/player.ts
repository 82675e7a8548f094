import { SAMPLE_RATE } from '../../lib/dsp/rate';

/** Plays one WAV file at a time. `progress` gets the samples played so far, and nothing once it has stopped. */
export class Player {
  private audio: HTMLAudioElement | undefined;

  constructor(private readonly progress: (samples: number | undefined) => void) {}

  get isPlaying(): boolean {
    return this.audio !== undefined;
  }

  async play(wav: ArrayBuffer): Promise<void> {
    const audio = new Audio(urlOf(wav));
    this.audio = audio;
    const follow = (): void => {
      if (this.audio !== audio) return;
      this.progress(audio.currentTime * SAMPLE_RATE);
      if (audio.ended) this.stop();
      else requestAnimationFrame(follow);
    };
    follow();
    try {
      await audio.play();
    } catch (error) {
      // Being stopped before it has begun is no fault.
      if (this.audio !== audio) return;
      this.stop();
      throw error;
    }
  }

  stop(): void {
    if (!this.audio) return;
    this.audio.pause();
    URL.revokeObjectURL(this.audio.src);
    this.audio = undefined;
    this.progress(undefined);
  }
}

const urlOf = (wav: ArrayBuffer): string => URL.createObjectURL(new Blob([wav], { type: 'audio/wav' }));

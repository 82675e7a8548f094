/* spandsp's supervisory tones. Each step is "HZ HZ MS", and the audio is raw 8 kHz 16-bit.
 *   supertone send CYCLES STEP...   writes the steps so many times
 *   supertone hear STEP...          prints "heard" each time that it recognises them */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define SPANDSP_EXPOSE_INTERNAL_STRUCTURES
#include <spandsp.h>

static void report(void *unused, int code, int level, int delay) {
  if (code >= 0) puts("heard");
}

static void send_steps(int cycles, int count, char **words) {
  super_tone_tx_step_t *all = super_tone_tx_make_step(NULL, 0, 0, 0, 0, 0, cycles), **link = &all->nest;
  for (int at = 0; at < count; at += 3) {
    *link = super_tone_tx_make_step(NULL, atof(words[at]), -13, atof(words[at + 1]), -13, atoi(words[at + 2]), 1);
    link = &(*link)->next;
  }
  super_tone_tx_state_t *tx = super_tone_tx_init(NULL, all);
  int16_t samples[160];
  for (int length; (length = super_tone_tx(tx, samples, 160)) > 0;) fwrite(samples, 2, length, stdout);
}

static void hear_steps(int count, char **words) {
  super_tone_rx_descriptor_t *tones = super_tone_rx_make_descriptor(NULL);
  int tone = super_tone_rx_add_tone(tones);
  for (int at = 0; at < count; at += 3) {
    int ms = atoi(words[at + 2]);
    /* It counts in blocks of 16 ms. A step of 0 ms goes on. */
    super_tone_rx_add_element(tones, tone, atoi(words[at]), atoi(words[at + 1]), ms ? ms * 0.9 - 32 : 700, ms ? ms * 1.1 + 32 : 0);
  }
  super_tone_rx_state_t *rx = super_tone_rx_init(NULL, tones, report, NULL);
  int16_t samples[160];
  for (size_t length; (length = fread(samples, 2, 160, stdin)) > 0;) super_tone_rx(rx, samples, length);
}

int main(int argc, char **argv) {
  if (strcmp(argv[1], "send") == 0) send_steps(atoi(argv[2]), argc - 3, argv + 3);
  else hear_steps(argc - 2, argv + 2);
  return 0;
}

// PSK31 and its family, for C and C++.
//
// Every pointer must be null, or valid for its type and length. A null one gives PSK31_STATUS_NULL_POINTER, unless its
// length is zero. A handle may move between threads, but only one may use it at a time, and a callback must not use the
// handle that called it. With PSK31_IQ a sample is two numbers, I and Q, and lengths count samples.

#ifndef PSK31_H
#define PSK31_H

// Generated: run `UPDATE=1 cargo test -p psk31-capi` instead of editing it.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Samples are I and Q in turn.
#define PSK31_IQ 1

// The other sideband.
#define PSK31_REVERSE 2

// A receiver or a skimmer uses knowledge of text. It is for single-carrier BPSK and QPSK.
#define PSK31_DEEP 4

// A transmitter announces each over.
#define PSK31_RSID 8

// A receiver stays on its carrier.
#define PSK31_AFC_OFF 16

// A receiver follows a satellite.
#define PSK31_AFC_DOPPLER 32

// A receiver gives whatever the noise spells.
#define PSK31_SQUELCH_OFF 64

// How a call went. More values may be added.
typedef enum Psk31Status {
  // It worked.
  PSK31_STATUS_OK = 0,
  // A pointer was null.
  PSK31_STATUS_NULL_POINTER = 1,
  // No mode has that name.
  PSK31_STATUS_UNKNOWN_MODE = 2,
  // A setting, a flag or a length is out of range.
  PSK31_STATUS_BAD_SETTING = 3,
  // A Morse identification has a character with no code, or does not fit.
  PSK31_STATUS_BAD_MORSE = 4,
  // The library has a fault. Free the handle.
  PSK31_STATUS_INTERNAL = 5,
} Psk31Status;

// What an event is about. More kinds may be added, so ignore those that you do not know.
typedef enum Psk31Kind {
  // An over has begun.
  PSK31_KIND_FOUND = 0,
  // `byte` and `confidence`.
  PSK31_KIND_BYTE = 1,
  // The over has ended: `meters`.
  PSK31_KIND_LOST = 2,
  // A skimmer has no room for the station at `carrier_hz`.
  PSK31_KIND_FULL = 3,
  // A skimmer heard RSID for `mode` at `carrier_hz`. It ended at `sample`. If the skimmer cannot copy that mode,
  // start a receiver, and ignore the skimmer's overs there until the receiver's ends: they are nonsense.
  PSK31_KIND_RSID = 4,
  // A skimmer's next row of a waterfall: `bins` of `decibels`, `bin_hz` apart, from `carrier_hz` up.
  PSK31_KIND_SPECTRUM = 5,
} Psk31Kind;

// Samples in, events out, in any mode.
typedef struct Psk31Receiver Psk31Receiver;

// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd, and reports RSID and the spectrum.
typedef struct Psk31Skimmer Psk31Skimmer;

// Text in, samples out, in any mode. Its queue holds 256 bytes, and its peak is 0.8 of full scale.
typedef struct Psk31Transmitter Psk31Transmitter;

// Measurements of a signal.
typedef struct Psk31Meters {
  // Whether there is a signal. If not, the rest is zero.
  bool valid;
  // From 0 for noise to 100.
  uint8_t quality_percent;
  // Its carrier.
  float frequency_hz;
  // In 2500 Hz.
  float snr_db;
  // NaN until there has been a second of idle, and when noise hides it.
  float imd_db;
  // How much faster the sender's clock is.
  float clock_error_ppm;
} Psk31Meters;

// Something that was heard. It lasts until the callback returns. Fields may be added at the end.
typedef struct Psk31Event {
  // It says which other fields apply. The rest are zero.
  enum Psk31Kind kind;
  // It comes from a stranger, and may be a control character.
  uint8_t byte;
  // About the chance that it is right, in percent.
  uint8_t confidence;
  // When it was on the air, by counting the samples that were given.
  uint64_t sample;
  // As they were when the over was last heard well.
  struct Psk31Meters meters;
  // From a skimmer: a number that no other over has.
  uint64_t over;
  // From a skimmer: the mode's name, as a C string.
  char mode[16];
  // From a skimmer: whether it needs PSK31_REVERSE.
  bool reverse;
  // From a skimmer: its frequency.
  float carrier_hz;
  // The width of a bin.
  float bin_hz;
  // The number of bins.
  size_t bins;
  // The power in each bin, with a full-scale I/Q tone as 0.
  const float *decibels;
} Psk31Event;

// It is given the `context` of the call that it came from. It must not throw or jump out.
typedef void (*Psk31Callback)(void *context, const struct Psk31Event *event);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes a receiver for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
enum Psk31Status psk31_receiver_new(const char *mode,
                                    uint32_t rate_hz,
                                    float carrier_hz,
                                    uint32_t flags,
                                    struct Psk31Receiver **out);

// Frees a receiver. Null is allowed.
void psk31_receiver_free(struct Psk31Receiver *receiver);

// Takes a block of any length, and calls back with each event.
enum Psk31Status psk31_receiver_process(struct Psk31Receiver *receiver,
                                        const int16_t *samples,
                                        size_t length,
                                        Psk31Callback callback,
                                        void *context);

// The same for floats, whose full scale is 1.
enum Psk31Status psk31_receiver_process_float(struct Psk31Receiver *receiver,
                                              const float *samples,
                                              size_t length,
                                              Psk31Callback callback,
                                              void *context);

// Gives up the last bytes at the end of the input, and ends any over.
enum Psk31Status psk31_receiver_flush(struct Psk31Receiver *receiver, Psk31Callback callback, void *context);

// Reads the meters.
enum Psk31Status psk31_receiver_meters(const struct Psk31Receiver *receiver, struct Psk31Meters *out);

// Makes a skimmer for up to 4096 `stations` at once. It searches audio up to 4000 Hz, or all of I/Q. `flags` may have
// PSK31_IQ and PSK31_DEEP.
enum Psk31Status psk31_skimmer_new(uint32_t rate_hz, size_t stations, uint32_t flags, struct Psk31Skimmer **out);

// Frees a skimmer. Null is allowed.
void psk31_skimmer_free(struct Psk31Skimmer *skimmer);

// Takes a block of any length, and calls back with each event.
enum Psk31Status psk31_skimmer_process(struct Psk31Skimmer *skimmer,
                                       const int16_t *samples,
                                       size_t length,
                                       Psk31Callback callback,
                                       void *context);

// The same for floats, whose full scale is 1.
enum Psk31Status psk31_skimmer_process_float(struct Psk31Skimmer *skimmer,
                                             const float *samples,
                                             size_t length,
                                             Psk31Callback callback,
                                             void *context);

// Gives up the last bytes at the end of the input, and ends every over.
enum Psk31Status psk31_skimmer_flush(struct Psk31Skimmer *skimmer, Psk31Callback callback, void *context);

// The cause of this thread's last failure, as one line. It is valid until the next failure.
const char *psk31_last_error(void);

// Makes a transmitter, which is off, for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
enum Psk31Status psk31_transmitter_new(const char *mode,
                                       uint32_t rate_hz,
                                       float carrier_hz,
                                       uint32_t flags,
                                       struct Psk31Transmitter **out);

// Frees a transmitter. Null is allowed.
void psk31_transmitter_free(struct Psk31Transmitter *transmitter);

// Adds text, starting an over if none is under way. The bytes after the first `taken` have to be offered again.
enum Psk31Status psk31_transmitter_queue(struct Psk31Transmitter *transmitter,
                                         const char *text,
                                         size_t length,
                                         size_t *taken);

// Writes `length` samples. The first `written` belong to the transmission, and any others are silence.
enum Psk31Status psk31_transmitter_fill(struct Psk31Transmitter *transmitter,
                                        int16_t *samples,
                                        size_t length,
                                        size_t *written);

// The same for floats, whose full scale is 1.
enum Psk31Status psk31_transmitter_fill_float(struct Psk31Transmitter *transmitter,
                                              float *samples,
                                              size_t length,
                                              size_t *written);

// Takes back the last byte that is waiting. `byte` is set to it, or to -1 if there is none.
enum Psk31Status psk31_transmitter_rub_out(struct Psk31Transmitter *transmitter, int32_t *byte);

// Starts an over with no text yet. It idles until it is finished.
enum Psk31Status psk31_transmitter_start(struct Psk31Transmitter *transmitter);

// Sends all that is queued and the postamble, and then goes off.
enum Psk31Status psk31_transmitter_finish(struct Psk31Transmitter *transmitter);

// Finishes, and then sends `id` in Morse.
enum Psk31Status psk31_transmitter_finish_with_morse(struct Psk31Transmitter *transmitter,
                                                     const char *id,
                                                     size_t length);

// Drops all that is queued, and ramps down.
enum Psk31Status psk31_transmitter_abort(struct Psk31Transmitter *transmitter);

// Sends a steady carrier, until there is text or it is finished.
enum Psk31Status psk31_transmitter_tune(struct Psk31Transmitter *transmitter);

// Moves the carrier, without a jump in phase.
enum Psk31Status psk31_transmitter_retune(struct Psk31Transmitter *transmitter, float carrier_hz);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PSK31_H */

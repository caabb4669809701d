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

// A receiver, a skimmer or a scanner uses knowledge of text. It is for single-carrier BPSK and QPSK.
#define PSK31_DEEP 4

// A transmitter announces each over.
#define PSK31_RSID 8

// A receiver or a scanner stays on its carrier.
#define PSK31_AFC_OFF 16

// A receiver or a scanner follows a satellite.
#define PSK31_AFC_DOPPLER 32

// A receiver gives whatever the noise spells.
#define PSK31_SQUELCH_OFF 64

// A receiver reports each symbol and each bit too.
#define PSK31_SYMBOLS 128

// A transceiver moves to the carrier of each over that it hears.
#define PSK31_HABIT_NET 1

// Its overs wait until it has listened for a second and nobody is on the air.
#define PSK31_HABIT_WAIT_FOR_CLEAR 2

// It moves to the mode and the carrier that an RSID burst announces.
#define PSK31_HABIT_FOLLOW_RSID 4

// How a call went. More values may be added.
enum Psk31Status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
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
  // There is not enough memory. A handle that was given is still good.
  PSK31_STATUS_OUT_OF_MEMORY = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum Psk31Status Psk31Status;
#else
typedef uint32_t Psk31Status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What an event is about. More kinds may be added, so ignore those that you do not know.
enum Psk31Kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // An over has begun.
  PSK31_KIND_FOUND = 0,
  // `byte` and `confidence`.
  PSK31_KIND_BYTE = 1,
  // The over has ended: `meters` and `ending`.
  PSK31_KIND_LOST = 2,
  // A skimmer has no room for the station at `carrier_hz`.
  PSK31_KIND_FULL = 3,
  // A skimmer heard RSID for `mode` at `carrier_hz`. It ended at `sample`. A scanner goes on to copy it.
  // With a skimmer, start a receiver for a mode that it cannot copy. A transceiver has followed it, and gives only
  // `sample`: its state has the rest.
  PSK31_KIND_RSID = 4,
  // A skimmer's next row of a waterfall: `bins` of `decibels`, `bin_hz` apart, from `carrier_hz` up.
  PSK31_KIND_SPECTRUM = 5,
  // With PSK31_SYMBOLS, a point for a tuning display: `point`.
  PSK31_KIND_SYMBOL = 6,
  // With PSK31_SYMBOLS, a bit before the alphabet: `byte` is 0 or 1.
  PSK31_KIND_BIT = 7,
  // A scanner's reading of one station's `meters`, a few times a second.
  PSK31_KIND_METERS = 8,
  // A scanner's whole over, just before its end: `text`, `raw` and `confidences`, from `start` to `sample`,
  // `meters` and `power_db`.
  PSK31_KIND_OVER = 9,
  // A transceiver wants the radio keyed, from `sample` on. That is in the block that was just given.
  PSK31_KIND_KEY = 10,
  // It wants the radio to receive again, from `sample` on.
  PSK31_KIND_UNKEY = 11,
  // It has broken an over off at the time-out. What is unsent is kept.
  PSK31_KIND_TIMED_OUT = 12,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum Psk31Kind Psk31Kind;
#else
typedef uint32_t Psk31Kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why an over ended. More values may be added.
enum Psk31Ending
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The event is not the end of an over.
  PSK31_ENDING_NONE = 0,
  // The station sent a postamble, and stopped.
  PSK31_ENDING_SIGN_OFF = 1,
  // The signal went without one, or another over began.
  PSK31_ENDING_FADE = 2,
  // The input ended, the settings were changed, or the receiver was tuned away.
  PSK31_ENDING_FLUSH = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum Psk31Ending Psk31Ending;
#else
typedef uint32_t Psk31Ending;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Samples in, events out, in any mode.
typedef struct Psk31Receiver Psk31Receiver;

// Does what `psk31 scan` does: it finds and copies every station in every mode, and follows RSID.
typedef struct Psk31Scanner Psk31Scanner;

// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd, and reports RSID and the spectrum. A scanner
// copies every mode.
typedef struct Psk31Skimmer Psk31Skimmer;

// A half-duplex modem: a receiver and a transmitter that take turns. It keys the radio whenever it has something to send.
// At first it nets and follows RSID, its lead and tail are 100 ms, and its time-out is 600 s.
typedef struct Psk31Transceiver Psk31Transceiver;

// Text in, samples out, in any mode. Its queue holds 256 bytes, and its peak is 0.8 of full scale.
typedef struct Psk31Transmitter Psk31Transmitter;

// Reports the spectrum 16 times a second, and nothing else.
typedef struct Psk31Waterfall Psk31Waterfall;

// What a menu needs to know of a mode.
typedef struct Psk31Mode {
  // As a C string.
  char name[16];
  // Symbols a second, on each carrier.
  float baud;
  // To 26 dB down.
  float bandwidth_hz;
  // Of plain English.
  float words_per_minute;
  // How many share the symbols.
  uint8_t carriers;
  // 2, 4 or 8.
  uint8_t phases;
  // Whether a convolutional code protects its bits.
  bool has_code;
  // Whether it is single-carrier BPSK or QPSK, which PSK31_DEEP is for.
  bool is_basic;
} Psk31Mode;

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
  Psk31Kind kind;
  // It comes from a stranger, and may be a control character.
  uint8_t byte;
  // About the chance that it is right, in percent.
  uint8_t confidence;
  // When it was on the air, by counting the samples that were given.
  uint64_t sample;
  // As they were when the over was last heard well.
  struct Psk31Meters meters;
  // From a skimmer or a scanner: a number that no other over has.
  uint64_t over;
  // From a skimmer or a scanner: the mode's name, as a C string.
  char mode[16];
  // From a skimmer or a scanner: whether it needs PSK31_REVERSE.
  bool reverse;
  // From a skimmer or a scanner: its frequency.
  float carrier_hz;
  // The width of a bin.
  float bin_hz;
  // The number of bins.
  size_t bins;
  // The power in each bin, with a full-scale I/Q tone as 0.
  const float *decibels;
  // I and Q. The angle is the phase shift, and a clean point's size is 4096.
  int16_t point[2];
  // An over's mean power, with a full-scale I/Q tone as 0.
  float power_db;
  // The sample at which an over began.
  uint64_t start;
  // An over as a C string of UTF-8, with backspaces obeyed, and no control character but new line and tab.
  const char *text;
  // The number of bytes in `raw`.
  size_t raw_length;
  // The same over as it came, for other character sets. It may hold any byte, and is not followed by a NUL.
  const uint8_t *raw;
  // The `confidence` of each byte in `raw`.
  const uint8_t *confidences;
  // Why the over ended.
  Psk31Ending ending;
} Psk31Event;

// It is given the `context` of the call that it came from. It must not throw or jump out.
typedef void (*Psk31Callback)(void *context, const struct Psk31Event *event);

// How far a transmitter has got.
typedef struct Psk31Progress {
  // Whether it is on the air, or has something to send.
  bool active;
  // The byte that is being sent, or -1.
  int32_t on_air;
  // Bytes that are waiting after that.
  size_t queued;
} Psk31Progress;

// What a transceiver is doing.
typedef struct Psk31State {
  // Whether the radio should be keyed now.
  bool keyed;
  // Carrier detect: whether somebody else is on the air now.
  bool busy;
  // Whether it is on the other sideband.
  bool reverse;
  // The mode's name, as a C string. RSID can change it.
  char mode[16];
  // Where it listens and will send. Netting and RSID can change it.
  float carrier_hz;
  // Those of the over that is being heard.
  struct Psk31Meters meters;
  // That of its transmitter.
  struct Psk31Progress progress;
} Psk31State;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library that is running, such as "0.1.0".
const char *psk31_version(void);

// The number of standard modes.
size_t psk31_mode_count(void);

// Describes the standard mode that has this number, from 0.
Psk31Status psk31_mode(size_t index, struct Psk31Mode *out);

// Makes a receiver for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
Psk31Status psk31_receiver_new(const char *mode,
                               uint32_t rate_hz,
                               float carrier_hz,
                               uint32_t flags,
                               struct Psk31Receiver **out);

// Moves the carrier, without losing text. An over ends if it is then out of reach.
Psk31Status psk31_receiver_retune(struct Psk31Receiver *receiver, float carrier_hz);

// Changes the squelch and the AFC, without losing text. `flags` may have PSK31_SQUELCH_OFF and one PSK31_AFC_ flag.
Psk31Status psk31_receiver_set_flags(struct Psk31Receiver *receiver, uint32_t flags);

// Starts afresh with other settings. Flush it first to get the last text of an over. The count of samples goes on,
// unless PSK31_DEEP changes. After an error, nothing has changed.
Psk31Status psk31_receiver_configure(struct Psk31Receiver *receiver,
                                     const char *mode,
                                     uint32_t rate_hz,
                                     float carrier_hz,
                                     uint32_t flags);

// Frees a receiver. Null is allowed.
void psk31_receiver_free(struct Psk31Receiver *receiver);

// Takes a block of any length, and calls back with each event.
Psk31Status psk31_receiver_process(struct Psk31Receiver *receiver,
                                   const int16_t *samples,
                                   size_t length,
                                   Psk31Callback callback,
                                   void *context);

// The same for floats, whose full scale is 1.
Psk31Status psk31_receiver_process_float(struct Psk31Receiver *receiver,
                                         const float *samples,
                                         size_t length,
                                         Psk31Callback callback,
                                         void *context);

// Gives up the last bytes at the end of the input, and ends any over.
Psk31Status psk31_receiver_flush(struct Psk31Receiver *receiver, Psk31Callback callback, void *context);

// Reads the meters.
Psk31Status psk31_receiver_meters(const struct Psk31Receiver *receiver, struct Psk31Meters *out);

// Carrier detect: whether somebody is on the air now. Events come later than this, since they wait to be sure.
Psk31Status psk31_receiver_busy(const struct Psk31Receiver *receiver, bool *out);

// Makes a scanner for carriers from `low_hz` to `high_hz`. If both are zero, that is audio up to 4000 Hz, or all of I/Q,
// which may have up to 3.2 MS/s. `flags` may have PSK31_IQ, PSK31_DEEP and one PSK31_AFC_ flag.
//
// A call that completes a search can take a tenth of a second, so do not make it from an audio callback.
Psk31Status psk31_scanner_new(uint32_t rate_hz,
                              int32_t low_hz,
                              int32_t high_hz,
                              uint32_t flags,
                              struct Psk31Scanner **out);

// Frees a scanner. Null is allowed.
void psk31_scanner_free(struct Psk31Scanner *scanner);

// Takes a block of any length, and calls back with each event.
Psk31Status psk31_scanner_process(struct Psk31Scanner *scanner,
                                  const int16_t *samples,
                                  size_t length,
                                  Psk31Callback callback,
                                  void *context);

// The same for floats, whose full scale is 1.
Psk31Status psk31_scanner_process_float(struct Psk31Scanner *scanner,
                                        const float *samples,
                                        size_t length,
                                        Psk31Callback callback,
                                        void *context);

// Gives up the last bytes at the end of the input, and ends every over.
Psk31Status psk31_scanner_flush(struct Psk31Scanner *scanner, Psk31Callback callback, void *context);

// Makes a skimmer for up to 4096 `stations` at once. It searches audio up to 4000 Hz, or all of I/Q. `flags` may have
// PSK31_IQ and PSK31_DEEP.
Psk31Status psk31_skimmer_new(uint32_t rate_hz, size_t stations, uint32_t flags, struct Psk31Skimmer **out);

// Frees a skimmer. Null is allowed.
void psk31_skimmer_free(struct Psk31Skimmer *skimmer);

// Takes a block of any length, and calls back with each event.
Psk31Status psk31_skimmer_process(struct Psk31Skimmer *skimmer,
                                  const int16_t *samples,
                                  size_t length,
                                  Psk31Callback callback,
                                  void *context);

// The same for floats, whose full scale is 1.
Psk31Status psk31_skimmer_process_float(struct Psk31Skimmer *skimmer,
                                        const float *samples,
                                        size_t length,
                                        Psk31Callback callback,
                                        void *context);

// Gives up the last bytes at the end of the input, and ends every over.
Psk31Status psk31_skimmer_flush(struct Psk31Skimmer *skimmer, Psk31Callback callback, void *context);

// The cause of this thread's last failure, as one line. It is valid until the next failure.
const char *psk31_last_error(void);

// Makes a transceiver, which is listening. `flags` are those of a receiver and of a transmitter.
Psk31Status psk31_transceiver_new(const char *mode,
                                  uint32_t rate_hz,
                                  float carrier_hz,
                                  uint32_t flags,
                                  struct Psk31Transceiver **out);

// Frees a transceiver. Null is allowed.
void psk31_transceiver_free(struct Psk31Transceiver *transceiver);

// Changes the settings: the receiver's at once, and the transmitter's from the next over. No text is lost: a new mode ends
// the over that is being heard, and calls back with its last events. PSK31_IQ and PSK31_DEEP must stay as they were.
Psk31Status psk31_transceiver_configure(struct Psk31Transceiver *transceiver,
                                        const char *mode,
                                        float carrier_hz,
                                        uint32_t flags,
                                        Psk31Callback callback,
                                        void *context);

// Sets the silence after keying and before unkeying, and the longest that the radio stays keyed.
Psk31Status psk31_transceiver_set_timing(struct Psk31Transceiver *transceiver,
                                         uint32_t lead_ms,
                                         uint32_t tail_ms,
                                         uint32_t time_out_s);

// `habits` is zero, or a sum of the PSK31_HABIT_ flags.
Psk31Status psk31_transceiver_set_habits(struct Psk31Transceiver *transceiver, uint32_t habits);

// Reads what it is doing.
Psk31Status psk31_transceiver_state(const struct Psk31Transceiver *transceiver, struct Psk31State *out);

// Takes a block of samples that were heard, and overwrites each with the one to send, which is zero unless an over is on
// the air. It calls back with each event.
Psk31Status psk31_transceiver_process(struct Psk31Transceiver *transceiver,
                                      int16_t *samples,
                                      size_t length,
                                      Psk31Callback callback,
                                      void *context);

// The same for floats, whose full scale is 1.
Psk31Status psk31_transceiver_process_float(struct Psk31Transceiver *transceiver,
                                            float *samples,
                                            size_t length,
                                            Psk31Callback callback,
                                            void *context);

// Gives up the last bytes at the end of the input, and ends the over that is being heard.
Psk31Status psk31_transceiver_flush(struct Psk31Transceiver *transceiver, Psk31Callback callback, void *context);

// Adds text, and starts no over. The queue holds 256 bytes, and those after the first `taken` have to be offered again.
Psk31Status psk31_transceiver_type(struct Psk31Transceiver *transceiver,
                                   const char *text,
                                   size_t length,
                                   size_t *taken);

// Takes back the last byte that is waiting. `byte` is set to it, or to -1 if there is none.
Psk31Status psk31_transceiver_rub_out(struct Psk31Transceiver *transceiver, int32_t *byte);

// Starts an over, with the text that has been typed. It idles until it is finished.
Psk31Status psk31_transceiver_start(struct Psk31Transceiver *transceiver);

// Sends all that is queued and the postamble, and then listens.
Psk31Status psk31_transceiver_finish(struct Psk31Transceiver *transceiver);

// Finishes, and then sends `id` in Morse.
Psk31Status psk31_transceiver_finish_with_morse(struct Psk31Transceiver *transceiver, const char *id, size_t length);

// Ramps down now, and keeps the text that is waiting for the next over.
Psk31Status psk31_transceiver_break_off(struct Psk31Transceiver *transceiver);

// Ramps down now, and drops the text that is waiting.
Psk31Status psk31_transceiver_abort(struct Psk31Transceiver *transceiver);

// Sends a steady carrier, until an over is started or it is finished.
Psk31Status psk31_transceiver_tune(struct Psk31Transceiver *transceiver);

// Makes a transmitter, which is off, for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
Psk31Status psk31_transmitter_new(const char *mode,
                                  uint32_t rate_hz,
                                  float carrier_hz,
                                  uint32_t flags,
                                  struct Psk31Transmitter **out);

// Changes the settings, and keeps the queue. An over that is under way is ended in good order first. PSK31_IQ takes effect
// at once.
Psk31Status psk31_transmitter_configure(struct Psk31Transmitter *transmitter,
                                        const char *mode,
                                        uint32_t rate_hz,
                                        float carrier_hz,
                                        uint32_t flags);

// Reads how far it has got.
Psk31Status psk31_transmitter_progress(struct Psk31Transmitter *transmitter, struct Psk31Progress *out);

// Frees a transmitter. Null is allowed.
void psk31_transmitter_free(struct Psk31Transmitter *transmitter);

// Adds text, starting an over if none is under way. The bytes after the first `taken` have to be offered again.
Psk31Status psk31_transmitter_queue(struct Psk31Transmitter *transmitter,
                                    const char *text,
                                    size_t length,
                                    size_t *taken);

// Writes `length` samples. The first `written` belong to the transmission, and any others are silence.
Psk31Status psk31_transmitter_fill(struct Psk31Transmitter *transmitter,
                                   int16_t *samples,
                                   size_t length,
                                   size_t *written);

// The same for floats, whose full scale is 1.
Psk31Status psk31_transmitter_fill_float(struct Psk31Transmitter *transmitter,
                                         float *samples,
                                         size_t length,
                                         size_t *written);

// Takes back the last byte that is waiting. `byte` is set to it, or to -1 if there is none.
Psk31Status psk31_transmitter_rub_out(struct Psk31Transmitter *transmitter, int32_t *byte);

// Starts an over with no text yet. It idles until it is finished.
Psk31Status psk31_transmitter_start(struct Psk31Transmitter *transmitter);

// Sends all that is queued and the postamble, and then goes off.
Psk31Status psk31_transmitter_finish(struct Psk31Transmitter *transmitter);

// Finishes, and then sends `id` in Morse.
Psk31Status psk31_transmitter_finish_with_morse(struct Psk31Transmitter *transmitter, const char *id, size_t length);

// Drops all that is queued, and ramps down.
Psk31Status psk31_transmitter_abort(struct Psk31Transmitter *transmitter);

// Sends a steady carrier, until there is text or it is finished.
Psk31Status psk31_transmitter_tune(struct Psk31Transmitter *transmitter);

// Moves the carrier, without a jump in phase.
Psk31Status psk31_transmitter_retune(struct Psk31Transmitter *transmitter, float carrier_hz);

// Makes a waterfall from `low_hz` to `high_hz`, or if both are zero, of audio up to 4000 Hz or all of I/Q. `flags` may
// have PSK31_IQ.
Psk31Status psk31_waterfall_new(uint32_t rate_hz,
                                int32_t low_hz,
                                int32_t high_hz,
                                uint32_t flags,
                                struct Psk31Waterfall **out);

// Frees a waterfall. Null is allowed.
void psk31_waterfall_free(struct Psk31Waterfall *waterfall);

// Takes a block of any length, and calls back with each event.
Psk31Status psk31_waterfall_process(struct Psk31Waterfall *waterfall,
                                    const int16_t *samples,
                                    size_t length,
                                    Psk31Callback callback,
                                    void *context);

// The same for floats, whose full scale is 1.
Psk31Status psk31_waterfall_process_float(struct Psk31Waterfall *waterfall,
                                          const float *samples,
                                          size_t length,
                                          Psk31Callback callback,
                                          void *context);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PSK31_H */

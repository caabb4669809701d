// Uses every kind of handle on a thread with 64 kB of stack. With an argument, it then runs out of memory.
#define _POSIX_C_SOURCE 200809L
#include "psk31.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define CHECK(fact) ((fact) ? (void)0 : (void)(fprintf(stderr, "line %d: %s\n", __LINE__, psk31_last_error()), exit(1)))
#define OK(call) CHECK((call) == PSK31_STATUS_OK)

static const char TEXT[] = "good morning from a small thread";
static int16_t audio[200000];

typedef struct {
    char bytes[100], over[100];
    size_t length, counts[16];
} Heard;

static void note(void *context, const Psk31Event *event) {
    Heard *heard = context;
    heard->counts[event->kind % 16]++;
    if (event->kind == PSK31_KIND_BYTE && heard->length < 99) heard->bytes[heard->length++] = (char)event->byte;
    // Plain text is the same in both forms.
    if (event->kind == PSK31_KIND_OVER && event->raw_length < 100 && strlen(event->text) == event->raw_length &&
        !memcmp(event->text, event->raw, event->raw_length) && event->confidences[event->raw_length - 1] > 90)
        strcpy(heard->over, event->text);
}

static size_t send(const char *mode) {
    Psk31Transmitter *tx;
    Psk31Progress progress;
    size_t length;
    OK(psk31_transmitter_new("bpsk31", 8000, 1000, 0, &tx));
    OK(psk31_transmitter_configure(tx, mode, 8000, 1500, 0));
    OK(psk31_transmitter_queue(tx, TEXT, strlen(TEXT), &length));
    OK(psk31_transmitter_progress(tx, &progress));
    CHECK(progress.active && progress.queued == strlen(TEXT) && progress.on_air == -1);
    OK(psk31_transmitter_finish(tx));
    OK(psk31_transmitter_fill(tx, audio, sizeof audio / sizeof *audio, &length));
    psk31_transmitter_free(tx);
    return length;
}

static void *use_each(void *unused) {
    const char *modes[] = {"bpsk125", "psk250r"};
    for (size_t index = 0; index < 2; index++) {
        size_t length = send(modes[index]);
        Heard tuned = {0}, scanned = {0}, skimmed = {0}, drawn = {0};

        Psk31Receiver *rx;
        OK(psk31_receiver_new("qpsk31", 8000, 700, PSK31_DEEP, &rx));
        OK(psk31_receiver_configure(rx, modes[index], 8000, 900, PSK31_SYMBOLS));
        OK(psk31_receiver_retune(rx, 1500));
        OK(psk31_receiver_set_flags(rx, PSK31_AFC_OFF));
        OK(psk31_receiver_process(rx, audio, length, note, &tuned));
        bool busy;
        OK(psk31_receiver_busy(rx, &busy));
        CHECK(busy);
        OK(psk31_receiver_flush(rx, note, &tuned));
        CHECK(!strcmp(tuned.bytes, TEXT) && tuned.counts[PSK31_KIND_SYMBOL] > 100);
        psk31_receiver_free(rx);

        Psk31Scanner *scanner;
        OK(psk31_scanner_new(8000, 300, 2700, 0, &scanner));
        OK(psk31_scanner_process(scanner, audio, length, note, &scanned));
        OK(psk31_scanner_flush(scanner, note, &scanned));
        CHECK(!strcmp(scanned.bytes, TEXT) && !strcmp(scanned.over, TEXT) && scanned.counts[PSK31_KIND_METERS] > 0);
        psk31_scanner_free(scanner);

        Psk31Skimmer *skimmer;
        OK(psk31_skimmer_new(8000, 8, PSK31_DEEP, &skimmer));
        OK(psk31_skimmer_process(skimmer, audio, length, note, &skimmed));
        OK(psk31_skimmer_flush(skimmer, note, &skimmed));
        CHECK(!strcmp(skimmed.bytes, index == 0 ? TEXT : ""));
        psk31_skimmer_free(skimmer);

        Psk31Waterfall *waterfall;
        OK(psk31_waterfall_new(8000, 0, 0, 0, &waterfall));
        OK(psk31_waterfall_process(waterfall, audio, 8000, note, &drawn));
        CHECK(drawn.counts[PSK31_KIND_SPECTRUM] == 16);
        psk31_waterfall_free(waterfall);

        Psk31Transceiver *modem;
        Heard worked = {0};
        OK(psk31_transceiver_new(modes[index], 8000, 1500, 0, &modem));
        OK(psk31_transceiver_process(modem, audio, length, note, &worked));
        OK(psk31_transceiver_flush(modem, note, &worked));
        CHECK(!strcmp(worked.bytes, TEXT));
        psk31_transceiver_free(modem);
    }
    return unused;
}

int main(int count, char **arguments) {
    Psk31Mode mode;
    OK(psk31_mode(0, &mode));
    CHECK(!strcmp(mode.name, "BPSK31") && mode.phases == 2 && psk31_mode(psk31_mode_count(), &mode) != PSK31_STATUS_OK);

    pthread_attr_t small;
    pthread_t thread;
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 64 * 1024));
    CHECK(!pthread_create(&thread, &small, use_each, NULL) && !pthread_join(thread, NULL));

    if (count > 1) {
        struct rlimit limit = {200 << 20, 200 << 20};
        Psk31Scanner *scanner;
        CHECK(!setrlimit(RLIMIT_AS, &limit));
        CHECK(psk31_scanner_new(3200000, 0, 0, PSK31_IQ, &scanner) == PSK31_STATUS_OUT_OF_MEMORY && !scanner);
    }
    printf("%s: version %s works in 64 kB\n", arguments[0], psk31_version());
    return 0;
}

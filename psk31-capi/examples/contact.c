// Two transceivers make a contact. The one that answers is a little off frequency, and waits for a clear channel.

#include <psk31.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(fact) ((fact) ? (void)0 : (void)(fprintf(stderr, "line %d: %s\n", __LINE__, psk31_last_error()), exit(1)))
#define TRY(call) EXPECT((call) == PSK31_STATUS_OK)

enum { RATE_HZ = 8000, BLOCK = 400 };

typedef struct {
    Psk31Transceiver *modem;
    int16_t block[BLOCK];
    char heard[64];
    size_t length;
    uint64_t keyed_at, unkeyed_at;
    Psk31Ending ending;
} Station;

static void on_event(void *context, const Psk31Event *event) {
    Station *station = context;
    if (event->kind == PSK31_KIND_BYTE && station->length + 1 < sizeof station->heard) {
        station->heard[station->length++] = (char)event->byte;
    } else if (event->kind == PSK31_KIND_LOST) {
        station->ending = event->ending;
    } else if (event->kind == PSK31_KIND_KEY) {
        station->keyed_at = event->sample; // Key the radio here.
    } else if (event->kind == PSK31_KIND_UNKEY) {
        station->unkeyed_at = event->sample;
    }
}

static void say(Station *station, const char *text) {
    size_t taken;
    TRY(psk31_transceiver_type(station->modem, text, strlen(text), &taken));
    EXPECT(taken == strlen(text));
    TRY(psk31_transceiver_start(station->modem));
    TRY(psk31_transceiver_finish(station->modem));
}

// Each hears the block that the other has just sent.
static void pass_time(Station *one, Station *other, int seconds) {
    for (int count = 0; count < seconds * RATE_HZ / BLOCK; count++) {
        TRY(psk31_transceiver_process(one->modem, one->block, BLOCK, on_event, one));
        memcpy(other->block, one->block, sizeof one->block);
        TRY(psk31_transceiver_process(other->modem, other->block, BLOCK, on_event, other));
        memcpy(one->block, other->block, sizeof one->block);
    }
}

int main(void) {
    Station caller = {0}, answerer = {0};
    Psk31State state;
    TRY(psk31_transceiver_new("bpsk63", RATE_HZ, 1000, 0, &caller.modem));
    TRY(psk31_transceiver_new("bpsk63", RATE_HZ, 1012, 0, &answerer.modem));
    TRY(psk31_transceiver_set_habits(answerer.modem, PSK31_HABIT_NET | PSK31_HABIT_WAIT_FOR_CLEAR));

    say(&caller, "CQ de N0CALL k");
    pass_time(&caller, &answerer, 2);
    say(&answerer, "N0CALL de X1ABC");
    pass_time(&caller, &answerer, 1);
    TRY(psk31_transceiver_state(answerer.modem, &state));
    EXPECT(state.busy && !state.keyed && state.progress.queued == 15);
    pass_time(&caller, &answerer, 12);

    TRY(psk31_transceiver_state(answerer.modem, &state));
    printf("%s / %s, on %.1f Hz\n", answerer.heard, caller.heard, state.carrier_hz);
    EXPECT(!strcmp(answerer.heard, "CQ de N0CALL k") && !strcmp(caller.heard, "N0CALL de X1ABC"));
    EXPECT(answerer.keyed_at > 4 * RATE_HZ && answerer.unkeyed_at > answerer.keyed_at);
    EXPECT(caller.ending == PSK31_ENDING_SIGN_OFF && state.carrier_hz < 1001 && !state.busy);

    // The time-out ends a tuning carrier.
    TRY(psk31_transceiver_set_timing(caller.modem, 50, 50, 2));
    TRY(psk31_transceiver_tune(caller.modem));
    pass_time(&caller, &answerer, 3);
    EXPECT(caller.unkeyed_at > caller.keyed_at + RATE_HZ && caller.unkeyed_at <= caller.keyed_at + 2 * RATE_HZ);

    TRY(psk31_transceiver_configure(caller.modem, "psk125r", 1500, 0, on_event, &caller));
    EXPECT(psk31_transceiver_configure(caller.modem, "bpsk31", 900, PSK31_IQ, on_event, &caller) == PSK31_STATUS_BAD_SETTING);
    TRY(psk31_transceiver_state(caller.modem, &state));
    EXPECT(!strcmp(state.mode, "PSK125R") && state.carrier_hz == 1500);
    psk31_transceiver_free(caller.modem);
    psk31_transceiver_free(answerer.modem);
    return 0;
}

// Sends an over, and copies it with each kind of receiver. It is also valid C++.

#include <psk31.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char TEXT[] = "CQ CQ de N0CALL";

typedef struct {
    char text[64];
    size_t length;
    size_t rows;
    bool announced;
} Copy;

static void expect(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s (%s)\n", what, psk31_last_error());
        exit(1);
    }
}

#define EXPECT(condition) expect(condition, #condition)
#define TRY(call) EXPECT((call) == PSK31_STATUS_OK)

static void on_event(void *context, const Psk31Event *event) {
    Copy *copy = (Copy *)context;
    if (event->kind == PSK31_KIND_RSID) {
        printf("RSID for %s at %.0f Hz\n", event->mode, event->carrier_hz);
        copy->announced = true;
    } else if (copy->announced) {
        return; // This over is a receiver's to copy. The skimmer would take it for BPSK.
    } else if (event->kind == PSK31_KIND_BYTE && copy->length + 1 < sizeof copy->text) {
        copy->text[copy->length++] = (char)event->byte;
    } else if (event->kind == PSK31_KIND_LOST) {
        printf("%s at %.1f Hz: %s\n", event->mode[0] ? event->mode : "receiver", event->meters.frequency_hz, copy->text);
    } else if (event->kind == PSK31_KIND_SPECTRUM && event->decibels[event->bins - 1] < 0) {
        copy->rows++;
    }
}

static void round_trip(const char *mode, uint32_t flags) {
    Psk31Transmitter *transmitter;
    Psk31Receiver *receiver;
    Psk31Skimmer *skimmer;
    TRY(psk31_transmitter_new(mode, 8000, 1500, flags, &transmitter));
    TRY(psk31_receiver_new(mode, 8000, 1500, flags, &receiver));
    TRY(psk31_skimmer_new(8000, 4, flags & (PSK31_IQ | PSK31_DEEP), &skimmer));

    size_t count;
    TRY(psk31_transmitter_queue(transmitter, TEXT, strlen(TEXT), &count));
    EXPECT(count == strlen(TEXT));
    TRY(psk31_transmitter_finish(transmitter));

    Copy copy = {"", 0, 0, false}, skim = {"", 0, 0, false};
    Psk31Meters meters;
    bool metered = false;
    do {
        float block[2 * 256]; // room for I/Q
        TRY(psk31_transmitter_fill_float(transmitter, block, 256, &count));
        TRY(psk31_receiver_process_float(receiver, block, count, on_event, &copy));
        TRY(psk31_skimmer_process_float(skimmer, block, count, on_event, &skim));
        TRY(psk31_receiver_meters(receiver, &meters));
        metered |= meters.valid && meters.quality_percent > 90;
    } while (count > 0);
    TRY(psk31_receiver_flush(receiver, on_event, &copy));
    TRY(psk31_skimmer_flush(skimmer, on_event, &skim));
    EXPECT(strcmp(copy.text, TEXT) == 0 && metered && skim.rows > 0);
    EXPECT(flags & PSK31_RSID ? skim.announced : strcmp(skim.text, TEXT) == 0);

    psk31_transmitter_free(transmitter);
    psk31_receiver_free(receiver);
    psk31_skimmer_free(skimmer);
}

static void mistakes(void) {
    Psk31Receiver *receiver;
    EXPECT(psk31_receiver_new("rtty", 8000, 1000, 0, &receiver) == PSK31_STATUS_UNKNOWN_MODE && !receiver);
    EXPECT(psk31_receiver_new("bpsk31", 8000, 14070000, 0, &receiver) == PSK31_STATUS_BAD_SETTING);
    EXPECT(strstr(psk31_last_error(), "carrier") != NULL);
    EXPECT(psk31_receiver_new("bpsk31", 8000, 1000, 1 << 20, &receiver) == PSK31_STATUS_BAD_SETTING);
    EXPECT(psk31_receiver_new(NULL, 8000, 1000, 0, &receiver) == PSK31_STATUS_NULL_POINTER);
    EXPECT(psk31_receiver_new("bpsk31", 8000, 1000, 0, NULL) == PSK31_STATUS_NULL_POINTER);
    EXPECT(psk31_receiver_flush(NULL, on_event, NULL) == PSK31_STATUS_NULL_POINTER);
    TRY(psk31_receiver_new("bpsk31", 8000, 1000, 0, &receiver));
    EXPECT(psk31_receiver_process(receiver, NULL, 9, on_event, NULL) == PSK31_STATUS_NULL_POINTER);
    EXPECT(psk31_receiver_process(receiver, NULL, 0, NULL, NULL) == PSK31_STATUS_NULL_POINTER);
    TRY(psk31_receiver_process(receiver, NULL, 0, on_event, NULL));
    psk31_receiver_free(receiver);
    psk31_receiver_free(NULL);

    Psk31Transmitter *transmitter;
    int16_t block[600];
    size_t count;
    int32_t byte;
    TRY(psk31_transmitter_new("bpsk31", 8000, 1000, 0, &transmitter));
    EXPECT(psk31_transmitter_finish_with_morse(transmitter, "?", 1) == PSK31_STATUS_BAD_MORSE);
    EXPECT(psk31_transmitter_retune(transmitter, 9000) == PSK31_STATUS_BAD_SETTING);
    TRY(psk31_transmitter_rub_out(transmitter, &byte));
    TRY(psk31_transmitter_tune(transmitter));
    TRY(psk31_transmitter_fill(transmitter, block, 512, &count));
    TRY(psk31_transmitter_abort(transmitter));
    TRY(psk31_transmitter_fill(transmitter, block, 600, &count));
    EXPECT(byte == -1 && count == 256 && block[599] == 0);
    psk31_transmitter_free(transmitter);
}

int main(void) {
    round_trip("bpsk31", 0);
    round_trip("qpsk63", PSK31_DEEP | PSK31_IQ | PSK31_REVERSE);
    round_trip("psk125r", PSK31_RSID);
    mistakes();
    return 0;
}

// Plays eight notes on ymfm's YM2414, one in each algorithm, for the benchmark to count cycles.
#include <new>

#include "ymfm_opz.h"

namespace {
ymfm::ymfm_interface *host;
ymfm::ym2414 *chip;

void set(int address, int value) {
    chip->write_address(address);
    chip->write_data(value);
}
}  // namespace

extern "C" void peer_start() {
    host = new ymfm::ymfm_interface;
    chip = new ymfm::ym2414(*host);
    chip->reset();
    set(0x18, 0xC0);  // LFO speed
    set(0x19, 0x20);  // tremolo depth
    set(0x19, 0xA0);  // vibrato depth
    set(0x1B, 0x02);  // triangle
    for (int channel = 0; channel < 8; channel++) {
        set(0x08, channel);  // the channel that a key-on is for
        set(0x28 + channel, 0x30 + channel);
        set(0x38 + channel, 0x41);  // vibrato and tremolo sensitivity
        for (int slot = channel; slot < 32; slot += 8) {
            set(0x40 + slot, 1 + slot / 8);  // ratio
            set(0x60 + slot, 20);            // level
            set(0x80 + slot, 31);            // attack
            set(0xA0 + slot, 0x83);          // tremolo on, slow decay
            set(0xE0 + slot, 0xF4);
        }
        set(0x20 + channel, 0xC0 | 5 << 3 | channel);  // key on, feedback, algorithm
    }
}

// Returns the peak, so that the caller can see that it sounded.
extern "C" int peer_play(int frames) {
    int peak = 0;
    while (frames--) {
        ymfm::ym2414::output_data output;
        chip->generate(&output);
        if (output.data[0] > peak) peak = output.data[0];
    }
    return peak;
}

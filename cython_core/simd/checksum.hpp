// The checksum of HDF5's Fletcher-32 filter. The library's own takes three times as long as
// writing the data, so the store computes it here and writes whole chunks directly.
#pragma once

#include "vec.hpp"

namespace {

// Over big-endian 16-bit words w[0..n): a = sum of w[i] and b = sum of (n - i) w[i], modulo 65535.
uint32_t fletcher32(const unsigned char *bytes, size_t n_bytes) {
    // A lane holds two running sums of 32 bits, which kSteps steps cannot overflow.
    constexpr size_t kStep = sizeof(Bits), kWords = kStep / 2, kSteps = 256;
    constexpr uint64_t kModulus = 65535, kEvenWords = 0x0000ffff0000ffff;
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are summed as little-endian");
    uint64_t a = 0, b = 0;
    bool is_zero = true;
    size_t at = 0;
    while (n_bytes - at >= kStep) {
        Bits sums[2] = {0, 0}, totals[2] = {0, 0};
        size_t steps = 0;
        for (; steps < kSteps && n_bytes - at >= kStep; ++steps, at += kStep) {
            const Bits words = load_bytes(bytes + at);
            UNROLLED for (int odd = 0; odd < 2; ++odd) {
                sums[odd] = sums[odd] + (words >> 16 * odd & kEvenWords);
                totals[odd] = totals[odd] + sums[odd];
            }
        }
        b += a * steps * kWords;
        for (int odd = 0; odd < 2; ++odd) {
            uint32_t sum[kWords / 2], total[kWords / 2];
            __builtin_memcpy(sum, &sums[odd], kStep);
            __builtin_memcpy(total, &totals[odd], kStep);
            for (size_t k = 0; k < kWords / 2; ++k) {
                a += sum[k];
                b += uint64_t(total[k]) * kWords - uint64_t(sum[k]) * (2 * k + odd);
            }
        }
        is_zero = is_zero && a == 0;
        a %= kModulus;
        b %= kModulus;
    }
    for (; at < n_bytes; at += 2) b += a += bytes[at] | bytes[at + 1] << 8;
    if (is_zero && a == 0) return 0;
    // Swapping a word's bytes multiplies it by 256. HDF5 writes a non-zero multiple as 65535.
    const auto finish = [](uint64_t sum) { return uint32_t((sum * 256 + kModulus - 1) % kModulus + 1); };
    return finish(b) << 16 | finish(a);
}

}  // namespace

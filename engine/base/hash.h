/* Checksums. Checkpoints store them, so these functions must never change. */
#ifndef YLEM_BASE_HASH_H
#define YLEM_BASE_HASH_H

#include <stdint.h>
#include <string.h>

/* A change in any bit of either argument changes about half the bits of the result. */
static inline uint64_t ylem_hash(uint64_t seed, uint64_t word) {
  uint64_t bits = (seed + 1) * 0x9e3779b97f4a7c15U ^ word;
  for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 32) * 0xd6e8feb86659fd93U;
  return bits ^ bits >> 32;
}

static inline uint64_t ylem_hash_double(uint64_t seed, double value) {
  uint64_t word = 0;
  memcpy(&word, &value, sizeof word);
  return ylem_hash(seed, word);
}

#endif

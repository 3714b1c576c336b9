/* `vec` is one number for each of LANES neighbouring cells, and reads like a double.
 * The kernel defines YLEM_VECTORISED and gets the widest vectors that its compiler flags allow.
 * Everywhere else `vec` is a double, so the same equations also serve single points. */
#ifndef YLEM_BASE_SIMD_H
#define YLEM_BASE_SIMD_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error "ylem must see non-finite values: compile it without -ffast-math"
#endif

#define INLINE static inline __attribute__((always_inline))
#define OUTLINE static __attribute__((noinline, unused))
#define UNROLL _Pragma("GCC unroll 8")

#if !defined(YLEM_VECTORISED)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#define X86(name) _mm512_##name
#elif defined(__AVX2__)
#define LANES 4
#define X86(name) _mm256_##name
#elif defined(__aarch64__)
#define LANES 2
#define NEON
#include <arm_neon.h>
#else
#define LANES 2
#endif

#ifdef X86
#include <immintrin.h>
#endif

#if LANES == 1
typedef double vec;
typedef int mask;
#define LANE(v, lane) (v)
INLINE vec choose(mask condition, vec yes, vec no) { return condition ? yes : no; }
INLINE vec vabs(vec a) { return fabs(a); }
#else
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef __typeof__((vec){0} < (vec){0}) mask;
#define LANE(v, lane) ((v)[lane])
INLINE vec choose(mask condition, vec yes, vec no) {
  return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}
INLINE vec vabs(vec a) { return (vec)((mask)a & INT64_MAX); }
#endif

#define FOR_LANES(lane) for (int lane = 0; lane < LANES; lane++)

INLINE vec splat(double value) { return value - (vec){0}; }

INLINE mask is_number(vec a) { return vabs(a) >= 0; }

INLINE vec load(const double *from) {
  typedef vec unaligned __attribute__((aligned(sizeof(double))));
  return *(const unaligned *)(const void *)from;
}

/* `to` must be aligned. */
INLINE void store(double *to, vec value) { *(vec *)(void *)to = value; }

#ifdef X86
INLINE vec vmin(vec a, vec b) { return X86(min_pd)(a, b); }
INLINE vec vmax(vec a, vec b) { return X86(max_pd)(a, b); }
INLINE vec vsqrt(vec a) { return X86(sqrt_pd)(a); }
#else
INLINE vec vmin(vec a, vec b) { return choose(a < b, a, b); }
INLINE vec vmax(vec a, vec b) { return choose(a > b, a, b); }
INLINE vec vsqrt(vec a) {
#ifdef NEON
  return (vec)vsqrtq_f64((float64x2_t)a);
#else
  FOR_LANES(lane) LANE(a, lane) = sqrt(LANE(a, lane));
  return a;
#endif
}
#endif

/* Keeps the compiler from merging a product into the sum that follows it. */
INLINE vec rounded(vec a) {
#if defined(__x86_64__)
  __asm__("" : "+x"(a));
#elif defined(__aarch64__)
  __asm__("" : "+w"(a));
#else
  __asm__("" : "+m"(a));
#endif
  return a;
}

/* SLEEF's functions are good to one unit in the last place. In its "finz" ones, no lane's result
 * depends on another lane. They need fused multiply-adds, without which the C library is faster. */
#if LANES == 8
#define SLEEF(name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f
#elif LANES == 4
#define SLEEF(name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2
#elif defined(NEON)
#define SLEEF(name, accuracy) Sleef_finz_##name##d2_##accuracy##advsimd
#endif

#ifdef SLEEF
#include <sleef.h>
#define UNARY(name, accuracy) \
  INLINE vec v##name(vec a) { return SLEEF(name, accuracy)(a); }
#define BINARY(name, accuracy) \
  INLINE vec v##name(vec a, vec b) { return SLEEF(name, accuracy)(a, b); }
#else
#define UNARY(name, accuracy) \
  INLINE vec v##name(vec a) { \
    FOR_LANES(lane) LANE(a, lane) = name(LANE(a, lane)); \
    return a; \
  }
#define BINARY(name, accuracy) \
  INLINE vec v##name(vec a, vec b) { \
    FOR_LANES(lane) LANE(a, lane) = name(LANE(a, lane), LANE(b, lane)); \
    return a; \
  }
#endif

/* vexp, vlog, vpow and so on. */
UNARY(exp, u10)
UNARY(log, u10)
UNARY(sin, u10)
UNARY(cos, u10)
UNARY(tan, u10)
UNARY(asin, u10)
UNARY(acos, u10)
UNARY(atan, u10)
UNARY(tanh, u10)
UNARY(floor, )
BINARY(pow, u10)
BINARY(atan2, u10)
#undef UNARY
#undef BINARY

INLINE double largest_lane(vec a) {
  double largest = LANE(a, 0);
  FOR_LANES(lane) largest = fmax(largest, LANE(a, lane));
  return largest;
}

/* Whether a > b in any lane. */
INLINE bool any_greater(vec a, vec b) {
#if LANES == 8
  return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
#elif LANES == 4
  return _mm256_movemask_pd((vec)(a > b));
#elif defined(NEON)
  return vmaxvq_u32((uint32x4_t)(a > b));
#else
  bool found = false;
  FOR_LANES(lane) found |= LANE(a, lane) > LANE(b, lane);
  return found;
#endif
}

#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else /* gcc has that one only from version 12 */
typedef int64_t lane_numbers __attribute__((vector_size(8 * LANES)));
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (lane_numbers){__VA_ARGS__})
#endif

#if LANES == 8
#define WINDOW(a, b, s) ((vec)_mm512_alignr_epi64((__m512i)(b), (__m512i)(a), s))
#elif LANES == 4
#define WINDOW(a, b, s) SHUFFLE(a, b, s, (s) + 1, (s) + 2, (s) + 3)
#elif LANES == 2
#define WINDOW(a, b, s) SHUFFLE(a, b, s, (s) + 1)
#endif

#if LANES > 1
/* The LANES values that begin `start` lanes into `low` and run on into `high`. */
INLINE vec window(vec low, vec high, int start) {
  switch (start) {
  case 1: return WINDOW(low, high, 1);
  case 2: return WINDOW(low, high, 2 % LANES);
  case 3: return WINDOW(low, high, 3 % LANES);
  case 5: return WINDOW(low, high, 5 % LANES);
  case 6: return WINDOW(low, high, 6 % LANES);
  case 7: return WINDOW(low, high, 7 % LANES);
  default: return low;
  }
}
#endif

#endif

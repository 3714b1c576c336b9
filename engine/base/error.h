/* Reporting failures to the caller. */
#ifndef YLEM_BASE_ERROR_H
#define YLEM_BASE_ERROR_H

#include "ylem.h"

void ylem_describe(ylem_error *error, ylem_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Fills in the error and yields its status. */
#define YLEM_FAIL(error, status, ...) (ylem_describe(error, status, __VA_ARGS__), (status))

/* Passes a failure on to the caller. */
#define YLEM_TRY(call) \
  do { \
    const ylem_status tried = (call); \
    if (tried != YLEM_OK) return tried; \
  } while (0)

#endif

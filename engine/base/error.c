#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void ylem_describe(ylem_error *error, ylem_status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  error->status = status;
}

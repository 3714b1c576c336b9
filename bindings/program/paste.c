/* Telling pasted text from typed keys, by the brackets that a terminal puts round a paste. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program.h"

static const char OPENING[] = "\033[200~", CLOSING[] = "\033[201~";
enum { BRACKET_SIZE = sizeof OPENING - 1, PATIENCE_MS = 20 };

/* What was read ahead, in the hope of a bracket. */
static char ahead[BRACKET_SIZE];
static size_t ahead_count;
static bool is_in_paste;

static bool is_readable(int descriptor, int milliseconds) {
  struct pollfd wanted = {.fd = descriptor, .events = POLLIN};
  return poll(&wanted, 1, milliseconds) > 0;
}

bool is_pasting(void) { return is_in_paste; }

bool has_more_input(int descriptor) {
  return ahead_count > 0 || is_readable(descriptor, PATIENCE_MS);
}

void mark_pastes(bool is_wanted) {
  const char *terminal = getenv("TERM");
  if (!isatty(STDOUT_FILENO) || !terminal || strcmp(terminal, "dumb") == 0) return;
  fputs(is_wanted ? "\033[?2004h" : "\033[?2004l", stdout);
  fflush(stdout);
}

static bool begins_bracket(void) {
  return memcmp(ahead, OPENING, ahead_count) == 0 || memcmp(ahead, CLOSING, ahead_count) == 0;
}

long read_typed(int descriptor, char *byte) {
  while (ahead_count == 0 || (begins_bracket() && is_readable(descriptor, PATIENCE_MS))) {
    const ssize_t count = read(descriptor, ahead + ahead_count, 1);
    if (count < 1) return count;
    if (++ahead_count < BRACKET_SIZE) continue;
    if (!begins_bracket()) break;
    is_in_paste = memcmp(ahead, OPENING, BRACKET_SIZE) == 0;
    ahead_count = 0;
  }
  *byte = ahead[0];
  memmove(ahead, ahead + 1, --ahead_count);
  return 1;
}

#include "io/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

ylem_status ylem_draft_path(const char *path, char draft[YLEM_PATH_SIZE], ylem_error *error) {
  if (!path[0]) return YLEM_FAIL(error, YLEM_INVALID, "the path is empty");
  if (snprintf(draft, YLEM_PATH_SIZE, "%s.partial", path) < YLEM_PATH_SIZE) return YLEM_OK;
  draft[0] = 0;
  return YLEM_FAIL(error, YLEM_INVALID, "the path is too long");
}

/* Returns 0 or an errno. */
static int sync_path(const char *path) {
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno;
  const int failure = fsync(file) == 0 ? 0 : errno;
  close(file);
  return failure;
}

ylem_status ylem_sync_file(const char *path, ylem_error *error) {
  const int failure = sync_path(path);
  return failure ? YLEM_FAIL(error, YLEM_IO, "cannot write %s: %s", path, strerror(failure))
                 : YLEM_OK;
}

void ylem_discard_draft(const char *draft) {
  /* Emptying it frees its space even if it is still open, as it is after a failure to close it. */
  const int file = open(draft, O_WRONLY | O_TRUNC | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (file >= 0) close(file);
  unlink(draft);
}

ylem_status ylem_publish_file(const char *draft, const char *path, ylem_error *error) {
  int failure = sync_path(draft);
  if (!failure && rename(draft, path) != 0) failure = errno;
  if (failure) {
    unlink(draft);
    return YLEM_FAIL(error, YLEM_IO, "cannot write %s: %s", path, strerror(failure));
  }
  char copy[YLEM_PATH_SIZE];
  snprintf(copy, sizeof copy, "%s", path);
  sync_path(dirname(copy)); /* some file systems cannot sync a folder; the file is whole anyway */
  return YLEM_OK;
}

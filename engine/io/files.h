/* Replacing a file so that a crash at any moment leaves either the old one or the new one. */
#ifndef YLEM_IO_FILES_H
#define YLEM_IO_FILES_H

#include "ylem.h"

enum { YLEM_PATH_SIZE = 4096 };

/* The name to write under until the file is whole. */
ylem_status ylem_draft_path(const char *path, char draft[YLEM_PATH_SIZE], ylem_error *error);

/* Waits until a file's contents are on the disk. */
ylem_status ylem_sync_file(const char *path, ylem_error *error);

void ylem_discard_draft(const char *draft);

/* Syncs the draft and gives it its real name. On failure the draft is removed. */
ylem_status ylem_publish_file(const char *draft, const char *path, ylem_error *error);

#endif

/* Every allocation of the engine. Release with free(). */
#ifndef YLEM_BASE_MEMORY_H
#define YLEM_BASE_MEMORY_H

#include "ylem.h"

/* Zeroed memory, aligned for any vector; NULL with an error if there is none. */
void *ylem_allocate(size_t count, size_t size, ylem_error *error);

/* Refuses a need that the machine cannot meet. Linux would grant it, and kill the process later. */
ylem_status ylem_check_memory(double bytes, ylem_error *error);

#endif

/* An HDF5 file that is written or read by all ranks together. Each reads for itself, but only
 * the first writes, since MPI-IO can hang or pass over a short write when the disk fills.
 * The first failure is remembered and later calls do nothing, so callers check once, on closing. */
#ifndef YLEM_IO_STORE_H
#define YLEM_IO_STORE_H

#include "io/files.h"

typedef enum { YLEM_FLOAT64, YLEM_FLOAT32, YLEM_INT64, YLEM_UINT64, YLEM_BYTE } ylem_type;

typedef struct {
  int64_t file;                                     /* HDF5's handle, or negative */
  char path[YLEM_PATH_SIZE], draft[YLEM_PATH_SIZE]; /* no draft when reading */
  bool is_writing;
  ylem_error error;
} ylem_store;

/* Sizes run from the slowest index to the fastest. In memory, YLEM_FLOAT32 is held as doubles. */
typedef struct {
  const char *name;
  ylem_type type;
  int rank;
  int64_t size[3];
  bool compress;
} ylem_array;

/* A compressed array is stored in chunks: this many indices along each axis, but one plane of a
 * volume. A transfer that ends within a chunk has it compressed again by the next. */
enum { YLEM_CHUNK = 512 };

/* The part of an array that this rank writes or reads. */
typedef struct {
  int64_t start[3], size[3];
  bool is_common; /* to all ranks. If not, their parts tile a volume, in whole rows */
} ylem_part;

void ylem_store_create(ylem_store *store, const char *path);
void ylem_store_open(ylem_store *store, const char *path);

/* A new file takes its name only now, and only if nothing has failed. */
ylem_status ylem_store_close(ylem_store *store, ylem_error *error);

/* Whether MPI_Finalize would crash, as it does once a parallel HDF5 has failed to close a file. */
bool ylem_store_breaks_mpi(void);

static inline bool ylem_store_ok(const ylem_store *store) { return store->error.status == YLEM_OK; }

/* Records a failure as "cannot read PATH: reason", unless there is one already. */
void ylem_store_fail(ylem_store *store, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Lets every rank know if one has failed. Returns true if none has. */
bool ylem_store_agree(ylem_store *store);

void ylem_store_group(ylem_store *store, const char *name);
void ylem_store_link(ylem_store *store, const char *existing, const char *name);

/* These write to a new file and read from an old one, so that one routine can describe a format.
 * A count of 0 is a scalar. */
void ylem_store_attribute(ylem_store *store, const char *object, const char *name, ylem_type type,
                          int count, void *values);
void ylem_store_text(ylem_store *store, const char *object, const char *name, char *text,
                     size_t room);

/* Creates an array in a new file; in an old one, checks that it is there with this shape. */
void ylem_store_declare(ylem_store *store, const ylem_array *array);

/* Fills in the rank and size of a named array of an old file. */
void ylem_store_shape(ylem_store *store, ylem_array *array);

/* The name of a group's member in an old file, counting from 0. Returns false past the last. */
bool ylem_store_member(ylem_store *store, const char *group, int index, char *name, size_t room);

/* A NULL part is the whole array, in common. */
void ylem_store_transfer(ylem_store *store, const ylem_array *array, const ylem_part *part,
                         void *values);

#endif

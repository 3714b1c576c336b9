#include "io/store.h"

#include <errno.h>
#include <hdf5.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/ranks.h"

void ylem_store_fail(ylem_store *store, const char *format, ...) {
  if (!ylem_store_ok(store)) return;
  char reason[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(reason, sizeof reason, format, arguments);
  va_end(arguments);
  ylem_describe(&store->error, YLEM_IO, "cannot %s %.400s: %s",
                store->is_writing ? "write" : "read", store->path, reason);
}

bool ylem_store_agree(ylem_store *store) {
  return ylem_ranks_agree(store->error.status, &store->error) == YLEM_OK;
}

/* Notes the failure of an HDF5 call. When writing, the system's reason is the useful one. */
static hid_t checked(ylem_store *store, hid_t result, const char *what) {
  if (result >= 0)
    errno = 0;
  else if (store->is_writing)
    ylem_store_fail(store, "%s", errno ? strerror(errno) : what);
  else
    ylem_store_fail(store, "'%s' is missing or damaged", what);
  return result;
}

/* Whether this rank has the file open, and no rank has failed. */
static bool proceed(ylem_store *store) {
  const bool is_ok = ylem_store_agree(store);
  errno = 0;
  return is_ok && store->file >= 0;
}

static void release(ylem_store *store, hid_t handle) {
  if (handle >= 0) checked(store, H5Idec_ref(handle), "closing");
}

/* The 1.8 format has checksums on all its metadata and, unlike later ones, no open-file flag. */
static hid_t access_properties(void) {
  H5dont_atexit(); /* its clean-up crashes after a close has failed on a full disk */
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  H5Pset_file_locking(access, false, true); /* a finished file never changes */
#endif
  return access;
}

/* Without time stamps, equal runs give equal bytes. */
static hid_t creation_properties(hid_t kind) {
  const hid_t properties = H5Pcreate(kind);
  H5Pset_obj_track_times(properties, false);
  return properties;
}

static void start(ylem_store *store, const char *path) {
  memset(store, 0, sizeof *store);
  store->file = -1;
  snprintf(store->path, sizeof store->path, "%s", path);
}

void ylem_store_create(ylem_store *store, const char *path) {
  start(store, path);
  store->is_writing = true;
  if (ylem_draft_path(path, store->draft, &store->error) != YLEM_OK || ylem_rank() != 0) return;
  const hid_t access = access_properties(), creation = creation_properties(H5P_FILE_CREATE);
  errno = 0;
  store->file =
      checked(store, H5Fcreate(store->draft, H5F_ACC_TRUNC, creation, access), "creating it");
  H5Pclose(access);
  H5Pclose(creation);
}

void ylem_store_open(ylem_store *store, const char *path) {
  start(store, path);
  struct stat status;
  if (stat(path, &status) != 0 || access(path, R_OK) != 0)
    ylem_store_fail(store, "%s", strerror(errno));
  else if (!S_ISREG(status.st_mode))
    ylem_store_fail(store, "it is not a file");
  if (!ylem_store_ok(store)) return;
  const hid_t properties = access_properties();
  store->file = H5Fopen(path, H5F_ACC_RDONLY, properties);
  H5Pclose(properties);
  if (store->file < 0) ylem_store_fail(store, "it is cut short, corrupt, or not an HDF5 file");
}

ylem_status ylem_store_close(ylem_store *store, ylem_error *error) {
  const bool has_draft = store->draft[0] && ylem_rank() == 0;
  errno = 0;
  if (store->file >= 0) checked(store, H5Fclose(store->file), "closing");
  store->file = -1;
  ylem_store_agree(store);
  if (has_draft && ylem_store_ok(store))
    ylem_publish_file(store->draft, store->path, &store->error);
  else if (has_draft)
    ylem_discard_draft(store->draft);
  ylem_store_agree(store);
  *error = store->error;
  return error->status;
}

bool ylem_store_breaks_mpi(void) {
#ifdef H5_HAVE_PARALLEL
  H5dont_atexit();
  return H5Fget_obj_count((hid_t)H5F_OBJ_ALL, H5F_OBJ_FILE) != 0;
#else
  return false;
#endif
}

static hid_t link_properties(void) {
  const hid_t properties = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_char_encoding(properties, H5T_CSET_UTF8);
  return properties;
}

void ylem_store_group(ylem_store *store, const char *name) {
  if (!proceed(store)) return;
  const hid_t link = link_properties(), creation = creation_properties(H5P_GROUP_CREATE);
  release(store, checked(store, H5Gcreate2(store->file, name, link, creation, H5P_DEFAULT), name));
  H5Pclose(link);
  H5Pclose(creation);
}

void ylem_store_link(ylem_store *store, const char *existing, const char *name) {
  if (!proceed(store)) return;
  checked(store, H5Lcreate_hard(store->file, existing, store->file, name, H5P_DEFAULT, H5P_DEFAULT),
          name);
}

static hid_t memory_type(ylem_type type) {
  switch (type) {
  case YLEM_FLOAT32: return H5T_NATIVE_FLOAT;
  case YLEM_INT64: return H5T_NATIVE_INT64;
  case YLEM_UINT64: return H5T_NATIVE_UINT64;
  case YLEM_BYTE: return H5T_NATIVE_UINT8;
  default: return H5T_NATIVE_DOUBLE;
  }
}

static void transfer_attribute(ylem_store *store, const char *object, const char *name, hid_t type,
                               int count, void *values) {
  const hsize_t size = (hsize_t)count;
  hid_t space = -1, attribute = -1;
  if (store->is_writing) {
    space = count ? H5Screate_simple(1, &size, NULL) : H5Screate(H5S_SCALAR);
    attribute = H5Acreate_by_name(store->file, object, name, type, space, H5P_DEFAULT, H5P_DEFAULT,
                                  H5P_DEFAULT);
    checked(store, attribute < 0 ? -1 : H5Awrite(attribute, type, values), name);
  } else {
    attribute = H5Aopen_by_name(store->file, object, name, H5P_DEFAULT, H5P_DEFAULT);
    space = H5Aget_space(attribute);
    const bool fits = H5Sget_simple_extent_npoints(space) == (count ? count : 1);
    checked(store, fits ? H5Aread(attribute, type, values) : -1, name);
  }
  release(store, space);
  release(store, attribute);
}

void ylem_store_attribute(ylem_store *store, const char *object, const char *name, ylem_type type,
                          int count, void *values) {
  if (proceed(store)) transfer_attribute(store, object, name, memory_type(type), count, values);
}

void ylem_store_text(ylem_store *store, const char *object, const char *name, char *text,
                     size_t room) {
  if (!proceed(store)) return;
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, store->is_writing ? strlen(text) + 1 : room);
  H5Tset_cset(type, H5T_CSET_UTF8);
  transfer_attribute(store, object, name, type, 0, text);
  if (!store->is_writing) text[room - 1] = 0;
  H5Tclose(type);
}

static hid_t space_of(int rank, const int64_t size[3]) {
  const hsize_t sizes[3] = {(hsize_t)size[0], (hsize_t)size[1], (hsize_t)size[2]};
  return H5Screate_simple(rank, sizes, NULL);
}

static hid_t create_array(const ylem_store *store, const ylem_array *array, hid_t space) {
  const hid_t link = link_properties(), creation = creation_properties(H5P_DATASET_CREATE);
  if (array->compress) {
    hsize_t chunk[3];
    for (int a = 0; a < array->rank; a++)
      chunk[a] = (hsize_t)(array->size[a] < YLEM_CHUNK ? array->size[a] : YLEM_CHUNK);
    if (array->rank == 3) chunk[0] = 1;
    H5Pset_chunk(creation, array->rank, chunk);
    H5Pset_shuffle(creation);
    H5Pset_deflate(creation, 4);
  }
  const hid_t type = memory_type(array->type);
  const hid_t dataset =
      H5Dcreate2(store->file, array->name, type, space, link, creation, H5P_DEFAULT);
  H5Pclose(link);
  H5Pclose(creation);
  return dataset;
}

void ylem_store_declare(ylem_store *store, const ylem_array *array) {
  if (!proceed(store)) return;
  const hid_t wanted = space_of(array->rank, array->size);
  const hid_t dataset = checked(store,
                                store->is_writing ? create_array(store, array, wanted)
                                                  : H5Dopen2(store->file, array->name, H5P_DEFAULT),
                                array->name);
  const hid_t found = H5Dget_space(dataset);
  if (H5Sextent_equal(wanted, found) <= 0)
    ylem_store_fail(store, "'%s' has another shape", array->name);
  release(store, wanted);
  release(store, found);
  release(store, dataset);
}

void ylem_store_shape(ylem_store *store, ylem_array *array) {
  array->rank = 0;
  if (!proceed(store)) return;
  const hid_t dataset = H5Dopen2(store->file, array->name, H5P_DEFAULT);
  const hid_t space = H5Dget_space(dataset);
  const int rank = H5Sget_simple_extent_ndims(space);
  hsize_t sizes[3] = {0};
  const bool fits = rank >= 1 && rank <= 3 && H5Sget_simple_extent_dims(space, sizes, NULL) == rank;
  if (checked(store, fits ? 0 : -1, array->name) == 0) array->rank = rank;
  for (int a = 0; a < array->rank; a++) array->size[a] = (int64_t)sizes[a];
  release(store, space);
  release(store, dataset);
}

bool ylem_store_member(ylem_store *store, const char *group, int index, char *name, size_t room) {
  H5G_info_t info = {0};
  if (!proceed(store)) return false;
  checked(store, H5Gget_info_by_name(store->file, group, &info, H5P_DEFAULT), group);
  if (!ylem_store_ok(store) || (hsize_t)index >= info.nlinks) return false;
  const ssize_t length = H5Lget_name_by_idx(store->file, group, H5_INDEX_NAME, H5_ITER_INC,
                                            (hsize_t)index, name, room, H5P_DEFAULT);
  return checked(store, length, group) >= 0;
}

static void select_part(hid_t space, const ylem_part *part) {
  hsize_t start[3], size[3];
  for (int a = 0; a < 3; a++) {
    start[a] = (hsize_t)part->start[a];
    size[a] = (hsize_t)part->size[a];
  }
  H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, size, NULL);
}

static void transfer_part(ylem_store *store, const ylem_array *array, const ylem_part *part,
                          void *values) {
  if (!proceed(store)) return;
  const hid_t dataset = H5Dopen2(store->file, array->name, H5P_DEFAULT),
              type = memory_type(array->type == YLEM_FLOAT32 ? YLEM_FLOAT64 : array->type);
  const hid_t in_file = H5Dget_space(dataset), in_memory = space_of(array->rank, part->size);
  select_part(in_file, part);
  checked(store,
          store->is_writing ? H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values)
                            : H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, values),
          array->name);
  release(store, in_memory);
  release(store, in_file);
  release(store, dataset);
}

static void gather_plane(const ylem_array *array, const ylem_part *part, const double *values,
                         int64_t k, double *plane) {
  const int64_t row = array->size[2], count = part->size[1] * row, mine = k - part->start[0];
  const bool has_rows = mine >= 0 && mine < part->size[0];
  ylem_ranks_gather(has_rows ? values + mine * count : values, (size_t)(part->start[1] * row),
                    has_rows ? (size_t)count : 0, plane, (size_t)(array->size[1] * row));
}

/* One plane at a time, so that the first rank never holds the whole of a split volume. */
static void write_gathered(ylem_store *store, const ylem_array *array, const ylem_part *part,
                           const double *values) {
  ylem_part slab = {.size = {1, array->size[1], array->size[2]}};
  const size_t count = ylem_rank() == 0 ? (size_t)(slab.size[1] * slab.size[2]) : 1;
  double *plane = ylem_store_ok(store) ? ylem_allocate(count, sizeof *plane, &store->error) : NULL;
  for (; ylem_store_agree(store) && slab.start[0] < array->size[0]; slab.start[0]++) {
    gather_plane(array, part, values, slab.start[0], plane);
    transfer_part(store, array, &slab, plane);
  }
  free(plane);
}

void ylem_store_transfer(ylem_store *store, const ylem_array *array, const ylem_part *part,
                         void *values) {
  const ylem_part whole = {.size = {array->size[0], array->size[1], array->size[2]}};
  if (part && !part->is_common && store->is_writing)
    write_gathered(store, array, part, values);
  else
    transfer_part(store, array, part ? part : &whole, values);
}

#include "io/store.h"

#include <errno.h>
#include <hdf5.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/ranks.h"

static bool is_writing(const ylem_store *store) { return store->draft[0] != 0; }

void ylem_store_fail(ylem_store *store, const char *format, ...) {
  if (!ylem_store_ok(store)) return;
  char reason[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(reason, sizeof reason, format, arguments);
  va_end(arguments);
  ylem_describe(&store->error, YLEM_IO, "cannot %s %.400s: %s",
                is_writing(store) ? "write" : "read", store->path, reason);
}

void ylem_store_agree(ylem_store *store) { ylem_ranks_agree(store->error.status, &store->error); }

/* Notes the failure of an HDF5 call. When writing, the system's reason is the useful one. */
static hid_t checked(ylem_store *store, hid_t result, const char *what) {
  if (result >= 0)
    errno = 0;
  else if (is_writing(store))
    ylem_store_fail(store, "%s", errno ? strerror(errno) : what);
  else
    ylem_store_fail(store, "'%s' is missing or damaged", what);
  return result;
}

/* Whether to go on. No rank may enter a collective call that another one skips. */
static bool proceed(ylem_store *store) {
  ylem_store_agree(store);
  return ylem_store_ok(store);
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
#if H5_VERSION_GE(1, 10, 7)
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
  char shared[YLEM_PATH_SIZE + 1]; /* the first rank names the file, as it will also publish it */
  snprintf(shared, sizeof shared, "%s", path);
  ylem_ranks_broadcast(shared, sizeof shared);
  if (ylem_draft_path(shared, store->draft, &store->error) != YLEM_OK) return;
  const hid_t access = access_properties(), creation = creation_properties(H5P_FILE_CREATE);
#ifdef YLEM_MPI
  if (ylem_rank_count() > 1) H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
#endif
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
  if (store->file >= 0) checked(store, H5Fclose(store->file), "closing");
  store->file = -1;
  const bool is_whole = proceed(store);
  if (is_writing(store) && ylem_rank() == 0) {
    if (is_whole)
      ylem_publish_file(store->draft, store->path, &store->error);
    else
      unlink(store->draft);
  }
  ylem_store_agree(store);
  *error = store->error;
  return error->status;
}

bool ylem_store_left_open(void) {
  H5dont_atexit();
  return H5Fget_obj_count((hid_t)H5F_OBJ_ALL, H5F_OBJ_FILE) != 0;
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
  if (is_writing(store)) {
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
  H5Tset_size(type, is_writing(store) ? strlen(text) + 1 : room);
  H5Tset_cset(type, H5T_CSET_UTF8);
  transfer_attribute(store, object, name, type, 0, text);
  if (!is_writing(store)) text[room - 1] = 0;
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
      chunk[a] = (hsize_t)(array->size[a] < 512 ? array->size[a] : 512);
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
                                is_writing(store) ? create_array(store, array, wanted)
                                                  : H5Dopen2(store->file, array->name, H5P_DEFAULT),
                                array->name);
  const hid_t found = H5Dget_space(dataset);
  if (H5Sextent_equal(wanted, found) <= 0)
    ylem_store_fail(store, "'%s' has another shape", array->name);
  release(store, wanted);
  release(store, found);
  release(store, dataset);
}

static void select_part(hid_t file_space, hid_t memory_space, const ylem_part *part, bool is_idle) {
  hsize_t start[3], size[3];
  for (int a = 0; a < 3; a++) {
    start[a] = (hsize_t)part->start[a];
    size[a] = (hsize_t)part->size[a];
  }
  H5Sselect_hyperslab(file_space, H5S_SELECT_SET, start, NULL, size, NULL);
  if (!is_idle) return;
  H5Sselect_none(file_space);
  H5Sselect_none(memory_space);
}

/* Left to HDF5, the conversion would make a write independent, which compression does not allow. */
static void narrow_in_place(char *values, size_t count) {
  for (size_t n = 0; n < count; n++) {
    double wide = 0;
    memcpy(&wide, values + n * sizeof wide, sizeof wide);
    const float narrow = (float)wide;
    memcpy(values + n * sizeof narrow, &narrow, sizeof narrow);
  }
}

void ylem_store_transfer(ylem_store *store, const ylem_array *array, const ylem_part *part,
                         void *values) {
  if (!proceed(store)) return;
  const ylem_part whole = {.size = {array->size[0], array->size[1], array->size[2]},
                           .is_common = true};
  if (!part) part = &whole;
  const hid_t dataset = H5Dopen2(store->file, array->name, H5P_DEFAULT),
              type = memory_type(array->type);
  const hid_t in_file = H5Dget_space(dataset), in_memory = space_of(array->rank, part->size);
  const hid_t mode = H5Pcreate(H5P_DATASET_XFER);
  if (array->type == YLEM_FLOAT32 && in_memory >= 0)
    narrow_in_place(values, (size_t)H5Sget_simple_extent_npoints(in_memory));
  select_part(in_file, in_memory, part, is_writing(store) && part->is_common && ylem_rank() != 0);
#ifdef YLEM_MPI
  if (is_writing(store) && ylem_rank_count() > 1) H5Pset_dxpl_mpio(mode, H5FD_MPIO_COLLECTIVE);
#endif
  checked(store,
          is_writing(store) ? H5Dwrite(dataset, type, in_memory, in_file, mode, values)
                            : H5Dread(dataset, type, in_memory, in_file, mode, values),
          array->name);
  release(store, mode);
  release(store, in_memory);
  release(store, in_file);
  release(store, dataset);
}

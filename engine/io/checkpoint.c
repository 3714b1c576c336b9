/* Checkpoints. The routines that describe the format serve for writing and for reading. */
#include "io/checkpoint.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/memory.h"
#include "evolve/mark.h"
#include "fluid/eos.h"
#include "hierarchy/agree.h"
#include "io/volume.h"

#define FORMAT "ylem checkpoint"
enum {
  FORMAT_VERSION = 3, /* version 1 has two more attributes, which are not needed */
  FIRST_WITH_BOXES = 3,
  LIST_SIZE = YLEM_FIELD_LIMIT * YLEM_FULL_NAME_SIZE + 2,
  GROUP_SIZE = 16,
  TEXT_SIZE = 256
};
static const int64_t LONGEST_NOTES = 1 << 30;

/* Returns the version. */
static int64_t transfer_format(ylem_store *store) {
  char format[TEXT_SIZE] = FORMAT, writer[TEXT_SIZE] = YLEM_VERSION;
  int64_t version = FORMAT_VERSION;
  ylem_store_text(store, "/", "format", format, sizeof format);
  if (strcmp(format, FORMAT) != 0) ylem_store_fail(store, "it is a '%s', not a checkpoint", format);
  ylem_store_attribute(store, "/", "format_version", YLEM_INT64, 0, &version);
  ylem_store_text(store, "/", "ylem_version", writer, sizeof writer);
  if (version < 1 || version > FORMAT_VERSION)
    ylem_store_fail(store,
                    "it has format version %lld, from ylem %s; this ylem reads up to version %d",
                    (long long)version, writer, FORMAT_VERSION);
  return version;
}

static void match_numbers(ylem_store *store, const char *name, int count, const double *ours) {
  double theirs[3];
  memcpy(theirs, ours, (size_t)count * sizeof(double));
  ylem_store_attribute(store, "/", name, YLEM_FLOAT64, count > 1 ? count : 0, theirs);
  for (int n = 0; n < count; n++)
    if (theirs[n] != ours[n])
      ylem_store_fail(store, "it has %s = %.16g, but this simulation has %s = %.16g", name,
                      theirs[n], name, ours[n]);
}

static void match_text(ylem_store *store, const char *name, const char *ours) {
  char theirs[TEXT_SIZE];
  snprintf(theirs, sizeof theirs, "%s", ours);
  ylem_store_text(store, "/", name, theirs, sizeof theirs);
  if (strcmp(theirs, ours) != 0)
    ylem_store_fail(store, "its %s is \"%s\", but this simulation's is \"%s\"", name, theirs, ours);
}

/* Values, and not bits: another machine may round the same function differently. */
static void match_eos(ylem_store *store, const ylem_eos *eos) {
  enum { SAMPLES = 2048, PER_OCTAVE = 4 };
  const ylem_array array = {.name = "equation_of_state", .rank = 1, .size = {SAMPLES}};
  double rho0[SAMPLES], theirs[SAMPLES];
  for (int n = 0; n < SAMPLES; n++) {
    rho0[n] = exp2((n - 0.5 * SAMPLES) / PER_OCTAVE);
    theirs[n] = ylem_eos_at(eos, rho0[n]).w;
  }
  ylem_store_declare(store, &array);
  ylem_store_transfer(store, &array, NULL, theirs);
  int worst = 0;
  double largest = 0;
  for (int n = 0; n < SAMPLES; n++) {
    const double difference = fabs(theirs[n] - ylem_eos_at(eos, rho0[n]).w);
    if (difference <= largest) continue;
    largest = difference;
    worst = n;
  }
  if (largest <= 1e-11) return;
  ylem_store_fail(store,
                  "it has another equation of state: at ρ₀ = %.4g its p/ρ₀ is %.12g, but this "
                  "simulation's is %.12g",
                  rho0[worst], theirs[worst], ylem_eos_at(eos, rho0[worst]).w);
}

/* What must be the same for the fields to mean the same. */
static void match_setting(ylem_store *store, const ylem_config *config) {
  static const char *const SYMMETRY[] = {"none", "octant", "axial", "spherical", "planar"};
  match_text(store, "symmetry", SYMMETRY[config->symmetry]);
  match_numbers(store, "n", 3, (const double[]){config->n[0], config->n[1], config->n[2]});
  match_numbers(store, "length", 3, config->length);
  match_numbers(store, "stretch", 1, &config->stretch);
  const char *fluid = config->eos ? "fluid with a tabulated equation of state" : "fluid";
  match_text(store, "matter", config->scheme == YLEM_VACUUM ? "vacuum" : fluid);
  if (config->eos)
    match_eos(store, config->eos);
  else if (config->scheme != YLEM_VACUUM)
    match_numbers(store, "w", 1, &config->w);
}

static void transfer_clock(ylem_store *store, ylem_progress *progress) {
  const struct {
    const char *name;
    ylem_type type;
    int count;
    void *value;
  } entries[] = {{"t", YLEM_FLOAT64, 0, &progress->t},
                 {"dt", YLEM_FLOAT64, 0, &progress->dt},
                 {"steps", YLEM_INT64, 0, &progress->steps},
                 {"repairs", YLEM_INT64, 0, &progress->repairs},
                 {"repair_t", YLEM_FLOAT64, 0, &progress->repair_t},
                 {"repair_site", YLEM_FLOAT64, 3, progress->repair_site}};
  for (size_t n = 0; n < sizeof entries / sizeof *entries; n++)
    ylem_store_attribute(store, "/", entries[n].name, entries[n].type, entries[n].count,
                         entries[n].value);
  if (!(progress->t >= 0 && isfinite(progress->t)) || progress->steps < 0 ||
      progress->steps > INT64_MAX / 2 || progress->repairs < 0 || progress->repairs > INT64_MAX / 2)
    ylem_store_fail(store, "its time or its counts make no sense");
}

static void match_checksum(ylem_store *store, const char *name, uint64_t sum) {
  uint64_t stored = sum;
  ylem_store_attribute(store, name, "checksum", YLEM_UINT64, 0, &stored);
  if (stored != sum) ylem_store_fail(store, "it is corrupt: the checksum of '%s' is wrong", name);
}

/* A sum over cells, so that it is the same however the grid is split. */
static uint64_t field_checksum(const ylem_grid *grid, const double *values) {
  uint64_t sum = 0;
  for (int k = 0; k < grid->axis[2].count; k++)
    for (int j = 0; j < grid->axis[1].count; j++) {
      const uint64_t first = (uint64_t)ylem_grid_cell_number(grid, 0, j, k);
      for (int i = 0; i < grid->axis[0].count; i++)
        sum += ylem_hash_double(first + (uint64_t)i, *values++);
    }
  int64_t halves[2] = {(int64_t)(sum >> 32), (int64_t)(sum & UINT32_MAX)};
  if (grid->is_split) ylem_ranks_add(halves, 2);
  return ((uint64_t)halves[0] << 32) + (uint64_t)halves[1];
}

/* The group that holds a block's fields. */
static const char *group_of(int block, char name[GROUP_SIZE]) {
  snprintf(name, GROUP_SIZE, "box_%d", block);
  return block ? name : "fields";
}

static void transfer_field(ylem_store *store, const ylem_grid *grid, int block, const char *name,
                           double *values) {
  char group[GROUP_SIZE], path[TEXT_SIZE];
  snprintf(path, sizeof path, "%s/%s", group_of(block, group), name);
  ylem_array array = {.name = path};
  const ylem_part part = ylem_shape_like_grid(grid, &array);
  ylem_store_declare(store, &array);
  ylem_store_transfer(store, &array, &part, values);
  match_checksum(store, path, field_checksum(grid, values));
}

/* `size` counts the final zero. */
static void transfer_notes(ylem_store *store, char *notes, int64_t size) {
  const ylem_array array = {.name = "notes", .type = YLEM_BYTE, .rank = 1, .size = {size}};
  ylem_store_declare(store, &array);
  ylem_store_transfer(store, &array, NULL, notes);
  uint64_t sum = 0;
  for (int64_t n = 0; n < size && ylem_store_ok(store); n++)
    sum += ylem_hash((uint64_t)n, (unsigned char)notes[n]);
  match_checksum(store, "notes", sum);
}

static void transfer_extent(ylem_store *store, int block, ylem_extent *extent) {
  char name[GROUP_SIZE];
  const char *group = group_of(block, name);
  int64_t level = extent->level;
  if (store->is_writing) ylem_store_group(store, group);
  ylem_store_attribute(store, group, "level", YLEM_INT64, 0, &level);
  ylem_store_attribute(store, group, "first", YLEM_INT64, 3, extent->first);
  ylem_store_attribute(store, group, "end", YLEM_INT64, 3, extent->end);
  extent->level = level > 0 && level <= YLEM_MAX_LEVELS ? (int)level : 0;
  match_checksum(store, group, ylem_extents_hash(extent, 1));
}

/* Returns how many there are. */
static int transfer_boxes(ylem_store *store, ylem_extent extents[YLEM_MAX_BOXES], int64_t count) {
  ylem_store_attribute(store, "/", "box_count", YLEM_INT64, 0, &count);
  if (count < 0 || count > YLEM_MAX_BOXES)
    ylem_store_fail(store, "its number of boxes makes no sense");
  for (int n = 0; n < count && ylem_store_ok(store); n++)
    transfer_extent(store, n + 1, &extents[n]);
  return ylem_store_ok(store) ? (int)count : 0;
}

static void write_block(ylem_store *store, const ylem_level *level, int block,
                        const double *state) {
  const ylem_layout *layout = &level->storage.layout;
  const ylem_box box = ylem_grid_box(&level->grid);
  double *values = ylem_store_ok(store)
                       ? ylem_allocate((size_t)box.end[0] * (size_t)box.end[1] * (size_t)box.end[2],
                                       sizeof(double), &store->error)
                       : NULL;
  const bool can_write = ylem_store_agree(store) && values;
  for (int slot = 0; can_write && slot < layout->fields.evolved; slot++) {
    ylem_layout_extract(layout, &level->grid, state, slot, values);
    transfer_field(store, &level->grid, block, layout->fields.name[layout->fields.field[slot]],
                   values);
  }
  free(values);
}

/* `kept` are a mark's values, or NULL for the blocks' own. */
static void write_fields(ylem_store *store, const ylem_hierarchy *hierarchy, const double *kept) {
  const ylem_field_set *fields = &ylem_root(hierarchy)->storage.layout.fields;
  char list[LIST_SIZE] = "";
  for (int slot = 0; slot < fields->evolved; slot++)
    snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", slot ? " " : "",
             fields->name[fields->field[slot]]);
  ylem_store_group(store, "fields");
  ylem_store_text(store, "fields", "names", list, sizeof list);
  for (int b = 0; b < hierarchy->count; b++) {
    const ylem_level *level = &hierarchy->blocks[b].level;
    write_block(store, level, b, kept ? kept + level->storage.layout.origin : level->storage.now);
    if (kept) kept += level->storage.layout.size;
  }
}

static ylem_status write_state(const ylem_hierarchy *hierarchy, const double *kept,
                               ylem_progress clock, const char *path, const char *notes,
                               ylem_error *error) {
  ylem_extent extents[YLEM_MAX_BOXES];
  ylem_store store;
  ylem_store_create(&store, path);
  transfer_format(&store);
  match_setting(&store, &hierarchy->model.config);
  transfer_clock(&store, &clock);
  transfer_boxes(&store, extents, ylem_hierarchy_extents(hierarchy, extents));
  write_fields(&store, hierarchy, kept);
  int64_t size = notes ? (int64_t)strlen(notes) + 1 : 1;
  ylem_store_attribute(&store, "/", "notes_size", YLEM_INT64, 0, &size);
  transfer_notes(&store, (char *)(notes ? notes : ""), size); /* which only reads them here */
  return ylem_store_close(&store, error);
}

ylem_status ylem_sim_checkpoint(ylem_sim *sim, const char *path, const char *notes,
                                ylem_error *error) {
  return write_state(&sim->hierarchy, NULL, sim->clock, path, notes, error);
}

/* The mark's blocks are laid out in a trial that is never kept. */
ylem_status ylem_sim_save_mark(ylem_sim *sim, const ylem_mark *mark, const char *path,
                               const char *notes, ylem_error *error) {
  if (!ylem_mark_fits(mark, sim))
    return YLEM_FAIL(error, YLEM_INVALID, "the mark holds another grid or fluid");
  ylem_hierarchy trial = sim->hierarchy;
  ylem_status status = ylem_ranks_agree(
      ylem_trial_lay_out(&trial, &mark->fields, mark->extents, mark->box_count, error), error);
  if (status == YLEM_OK)
    status = write_state(&trial, mark->values, mark->clock, path, notes, error);
  ylem_trial_conclude(&sim->hierarchy, &trial, YLEM_INVALID);
  return status;
}

static bool is_listed(const char *list, const char *name) {
  const size_t length = strlen(name);
  for (const char *at = list; (at = strstr(at, name)); at++)
    if ((at == list || at[-1] == ' ') && (at[length] == ' ' || at[length] == 0)) return true;
  return false;
}

static void read_block(ylem_store *store, const ylem_level *level, int block) {
  const ylem_storage *storage = &level->storage;
  const ylem_field_set *fields = &storage->layout.fields;
  const ylem_box box = ylem_grid_box(&level->grid);
  char list[LIST_SIZE] = "";
  ylem_store_text(store, "fields", "names", list, sizeof list);
  ylem_store_agree(store);
  for (int slot = 0; slot < fields->evolved; slot++) {
    const char *name = fields->name[fields->field[slot]];
    if (fields->field[slot] < YLEM_BETA || is_listed(list, name))
      transfer_field(store, &level->grid, block, name, storage->scratch);
    else
      memset(storage->scratch, 0,
             sizeof(double) * (size_t)box.end[0] * (size_t)box.end[1] * (size_t)box.end[2]);
    ylem_layout_insert(&storage->layout, &level->grid, storage->scratch, slot, storage->next);
  }
}

/* Gives the trial the file's boxes, and drafts their fields. */
static void read_state(ylem_store *store, ylem_hierarchy *trial, ylem_progress *clock) {
  ylem_extent extents[YLEM_MAX_BOXES] = {0};
  ylem_error cause;
  const int64_t version = transfer_format(store);
  match_setting(store, &trial->model.config);
  transfer_clock(store, clock);
  int count = version >= FIRST_WITH_BOXES ? transfer_boxes(store, extents, 0) : 0;
  if (ylem_extents_arrange(&trial->model.grid, extents, &count, &cause) != YLEM_OK)
    ylem_store_fail(store, "%s", cause.message);
  if (!ylem_store_agree(store)) return;
  const ylem_field_set *fields = &ylem_root(trial)->storage.layout.fields;
  if (ylem_trial_rebuild(trial, fields, extents, count, &store->error) != YLEM_OK) return;
  for (int b = 0; b < trial->count; b++) read_block(store, &trial->blocks[b].level, b);
}

ylem_status ylem_sim_restore(ylem_sim *sim, const char *path, ylem_error *error) {
  ylem_hierarchy trial = sim->hierarchy;
  ylem_progress clock = {0};
  ylem_store store;
  ylem_store_open(&store, path);
  read_state(&store, &trial, &clock);
  ylem_status status = ylem_store_close(&store, error);
  if (status == YLEM_OK) status = ylem_commit_drafts(&trial, clock.t, error);
  YLEM_TRY(ylem_trial_conclude(&sim->hierarchy, &trial, status));
  sim->clock = clock;
  return YLEM_OK;
}

ylem_status ylem_checkpoint_notes(const char *path, char **notes, ylem_error *error) {
  int64_t size = 1;
  ylem_store store;
  ylem_store_open(&store, path);
  transfer_format(&store);
  ylem_store_attribute(&store, "/", "notes_size", YLEM_INT64, 0, &size);
  if (size < 1 || size > LONGEST_NOTES) ylem_store_fail(&store, "its notes have no sensible size");
  *notes = ylem_store_ok(&store) ? ylem_allocate((size_t)size + 1, 1, &store.error) : NULL;
  transfer_notes(&store, *notes, *notes ? size : 0);
  const ylem_status status = ylem_store_close(&store, error);
  if (status != YLEM_OK) {
    free(*notes);
    *notes = NULL;
  }
  return status;
}

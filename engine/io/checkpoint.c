/* Checkpoints. The routines that describe the format serve for writing and for reading. */
#include "io/checkpoint.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/memory.h"
#include "evolve/mark.h"
#include "fluid/eos.h"
#include "io/volume.h"
#include "level/draft.h"

#define FORMAT "ylem checkpoint"
enum {
  FORMAT_VERSION = 2, /* version 1 has two more attributes, which are not needed */
  LIST_SIZE = YLEM_FIELD_LIMIT * YLEM_FULL_NAME_SIZE + 2,
  TEXT_SIZE = 256
};
static const int64_t LONGEST_NOTES = 1 << 30;

static void transfer_format(ylem_store *store) {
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

static void transfer_field(ylem_store *store, const ylem_grid *grid, const char *name,
                           double *values) {
  char path[TEXT_SIZE];
  snprintf(path, sizeof path, "fields/%s", name);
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

/* A simulation's state or a mark's. */
typedef struct {
  const ylem_config *config;
  const ylem_layout *layout;
  const double *values;
  ylem_progress clock;
} State;

static void write_fields(ylem_store *store, const ylem_level *level, const State *state) {
  const ylem_field_set *fields = &state->layout->fields;
  char list[LIST_SIZE] = "";
  ylem_store_group(store, "fields");
  for (int slot = 0; slot < fields->evolved; slot++) {
    const char *name = fields->name[fields->field[slot]];
    snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s", slot ? " " : "", name);
    ylem_layout_extract(state->layout, &level->grid, state->values, slot, level->storage.scratch);
    transfer_field(store, &level->grid, name, level->storage.scratch);
  }
  ylem_store_text(store, "fields", "names", list, sizeof list);
}

static ylem_status write_state(const ylem_sim *sim, State state, const char *path,
                               const char *notes, ylem_error *error) {
  ylem_store store;
  ylem_store_create(&store, path);
  transfer_format(&store);
  match_setting(&store, state.config);
  transfer_clock(&store, &state.clock);
  write_fields(&store, &sim->level, &state);
  int64_t size = notes ? (int64_t)strlen(notes) + 1 : 1;
  ylem_store_attribute(&store, "/", "notes_size", YLEM_INT64, 0, &size);
  transfer_notes(&store, (char *)(notes ? notes : ""), size); /* which only reads them here */
  return ylem_store_close(&store, error);
}

ylem_status ylem_sim_checkpoint(ylem_sim *sim, const char *path, const char *notes,
                                ylem_error *error) {
  const State state = {&sim->level.config, &sim->level.storage.layout, sim->level.storage.now,
                       sim->clock};
  return write_state(sim, state, path, notes, error);
}

ylem_status ylem_sim_save_mark(ylem_sim *sim, const ylem_mark *mark, const char *path,
                               const char *notes, ylem_error *error) {
  if (!ylem_mark_fits(mark, sim))
    return YLEM_FAIL(error, YLEM_INVALID, "the mark holds another grid or fluid");
  ylem_config config = mark->config;
  config.eos = sim->level.eos;
  const State state = {&config, &mark->layout, mark->values + mark->layout.origin, mark->clock};
  return write_state(sim, state, path, notes, error);
}

static bool is_listed(const char *list, const char *name) {
  const size_t length = strlen(name);
  for (const char *at = list; (at = strstr(at, name)); at++)
    if ((at == list || at[-1] == ' ') && (at[length] == ' ' || at[length] == 0)) return true;
  return false;
}

static void read_fields(ylem_store *store, const ylem_level *level) {
  const ylem_storage *storage = &level->storage;
  const ylem_field_set *fields = &storage->layout.fields;
  const ylem_box box = ylem_grid_box(&level->grid);
  char list[LIST_SIZE] = "";
  ylem_store_text(store, "fields", "names", list, sizeof list);
  ylem_store_agree(store);
  for (int slot = 0; slot < fields->evolved; slot++) {
    const char *name = fields->name[fields->field[slot]];
    if (fields->field[slot] < YLEM_BETA || is_listed(list, name))
      transfer_field(store, &level->grid, name, storage->scratch);
    else
      memset(storage->scratch, 0,
             sizeof(double) * (size_t)box.end[0] * (size_t)box.end[1] * (size_t)box.end[2]);
    ylem_layout_insert(&storage->layout, &level->grid, storage->scratch, slot, storage->next);
  }
}

ylem_status ylem_sim_restore(ylem_sim *sim, const char *path, ylem_error *error) {
  ylem_progress clock = {0};
  ylem_store store;
  ylem_store_open(&store, path);
  transfer_format(&store);
  match_setting(&store, &sim->level.config);
  transfer_clock(&store, &clock);
  ylem_store_agree(&store);
  if (ylem_store_ok(&store)) read_fields(&store, &sim->level);
  YLEM_TRY(ylem_store_close(&store, error));
  YLEM_TRY(ylem_commit_draft(&sim->level, clock.t, error));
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

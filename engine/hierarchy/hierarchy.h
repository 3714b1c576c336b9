/* The root level and the boxes nested in it, under one gauge. */
#ifndef YLEM_HIERARCHY_HIERARCHY_H
#define YLEM_HIERARCHY_HIERARCHY_H

#include "grid/extent.h"
#include "hierarchy/shell.h"
#include "level/gauge.h"

typedef struct ylem_hierarchy ylem_hierarchy;

enum { YLEM_NO_STAGE = -1, YLEM_MAX_BLOCKS = YLEM_MAX_BOXES + 1 };

/* Sets the lapse, ghosts and all, of a draft or of the state that a stage has made. It comes from
 * the floor above. All ranks fail together. */
typedef struct {
  void *context;
  ylem_status (*solve)(void *context, const ylem_hierarchy *hierarchy, ylem_register which,
                       double t, int stage, ylem_error *error);
  void (*destroy)(void *context);
} ylem_lapse_solver;

/* The root, or a box. */
typedef struct {
  ylem_level level;
  ylem_extent extent;
  ylem_shell shell;
  ylem_parcel restricted; /* on the way to its parent */
  int parent, offset[3];  /* the parent's cell at which it begins */
  int first_child, end_child;
} ylem_block;

struct ylem_hierarchy {
  ylem_level model; /* the root's settings and grid, without storage. Blocks borrow from it */
  ylem_eos *eos;
  ylem_compiled_gauge gauge;
  ylem_lapse_solver lapse_solver; /* or zeros */
  ylem_block *blocks;             /* the root first, and parents before their children */
  ylem_cover *covers;             /* by block: what it covers of its parent */
  int count;
  bool is_split; /* whether any block is */
  double *workspace;
  ptrdiff_t workspace_size;
  int64_t edition; /* changes whenever the blocks may have */
};

#define FOR_BLOCKS(hierarchy, block) \
  for (ylem_block *block = (hierarchy)->blocks; block < (hierarchy)->blocks + (hierarchy)->count; \
       block++)

#define FOR_CHILDREN(hierarchy, block, child) \
  for (ylem_block *child = (hierarchy)->blocks + (block)->first_child; \
       child < (hierarchy)->blocks + (block)->end_child; child++)

static inline const ylem_level *ylem_root(const ylem_hierarchy *hierarchy) {
  return &hierarchy->blocks[0].level;
}

/* Places the root's cells. The blocks come with the first gauge. Release it even after a failure.
 */
ylem_status ylem_hierarchy_init(ylem_hierarchy *hierarchy, const ylem_config *config,
                                ylem_error *error);
void ylem_hierarchy_release(ylem_hierarchy *hierarchy);

ylem_status ylem_hierarchy_fields(const ylem_hierarchy *hierarchy, const ylem_gauge *gauge,
                                  ylem_field_set *fields, ylem_error *error);

/* The boxes, as an arranged list. Returns their number. */
int ylem_hierarchy_extents(const ylem_hierarchy *hierarchy, ylem_extent extents[YLEM_MAX_BOXES]);

/* The bytes that this rank holds. */
double ylem_hierarchy_bytes(const ylem_hierarchy *hierarchy);

/* A change is made in a trial, which starts as a copy of the hierarchy and shares all that it does
 * not replace.
 *
 * `lay_out` gives the trial these fields and these arranged boxes, with no memory for any that are
 * new. `rebuild` also allocates that, and all ranks fail together. */
ylem_status ylem_trial_lay_out(ylem_hierarchy *trial, const ylem_field_set *fields,
                               const ylem_extent *extents, int count, ylem_error *error);
ylem_status ylem_trial_rebuild(ylem_hierarchy *trial, const ylem_field_set *fields,
                               const ylem_extent *extents, int count, ylem_error *error);

/* The block of a hierarchy that shares this one's memory, or NULL. */
const ylem_block *ylem_twin(const ylem_hierarchy *hierarchy, const ylem_block *block);

/* Keeps the trial if the status is YLEM_OK, and frees what the loser alone has. Returns the status.
 */
ylem_status ylem_trial_conclude(ylem_hierarchy *hierarchy, ylem_hierarchy *trial,
                                ylem_status status);

#endif

/* What checkpoints can do beyond the public header. */
#ifndef YLEM_IO_CHECKPOINT_H
#define YLEM_IO_CHECKPOINT_H

#include "ylem.h"

/* Writes the checkpoint that could have been written when the mark was made. The simulation lends
 * its grid and scratch space, and may evolve other fields by now. */
ylem_status ylem_sim_save_mark(ylem_sim *sim, const ylem_mark *mark, const char *path,
                               const char *notes, ylem_error *error);

#endif

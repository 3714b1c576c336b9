/* The ghosts beyond a box's coarse edges, and the parent's cells that they come from. */
#ifndef YLEM_HIERARCHY_SHELL_H
#define YLEM_HIERARCHY_SHELL_H

#include "hierarchy/parcel.h"

/* A step is sampled at the input of each of its four stages, and at its result. */
enum { YLEM_SAMPLES = 5 };

/* A mix of those: the first, plus each later one's difference from it times its weight. */
typedef struct {
  double of[YLEM_SAMPLES];
} ylem_blend;

typedef struct {
  ylem_box ghosts;
  ylem_parcel coarse[YLEM_SAMPLES + 1]; /* the last is for their blend */
} ylem_face;

typedef struct {
  ylem_face faces[6];
  int count;
  double *memory;
} ylem_shell;

/* Lays out the faces, and returns how many doubles they need. */
size_t ylem_shell_plan(ylem_shell *shell, const ylem_level *level);
ylem_status ylem_shell_allocate(ylem_shell *shell, const ylem_level *level, ylem_error *error);

/* Keeps one sample. The box begins at the parent's cell `offset`. */
void ylem_shell_record(const ylem_shell *shell, int sample, const ylem_level *parent,
                       const double *state, const int offset[3]);

/* Fills the ghosts from a blend of the samples; or for NULL, from the first. */
void ylem_shell_fill(const ylem_shell *shell, const ylem_blend *blend, const ylem_level *level,
                     double *state);

/* Sets the lapse in the ghosts by its formula, unless that takes derivatives. */
void ylem_shell_set_lapse(const ylem_shell *shell, const ylem_program *lapse,
                          const ylem_level *level, double *state);

#endif

/* A lapse that solves an elliptic equation at every stage. */
#ifndef YLEM_ELLIPTIC_LAPSE_H
#define YLEM_ELLIPTIC_LAPSE_H

#include "elliptic/equation.h"
#include "hierarchy/hierarchy.h"

/* Makes a solver for ylem_level_set_gauge. */
ylem_status ylem_lapse_solver_create(const ylem_hierarchy *hierarchy, const ylem_equation *equation,
                                     ylem_lapse_solver *solver, ylem_error *error);

#endif

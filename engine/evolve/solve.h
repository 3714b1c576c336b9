/* Elliptic equations on a simulation. */
#ifndef YLEM_EVOLVE_SOLVE_H
#define YLEM_EVOLVE_SOLVE_H

#include "elliptic/equation.h"

/* Replaces a field by the solution that Newton's method finds from its present values. */
ylem_status ylem_sim_solve(ylem_sim *sim, const ylem_equation *equation, ylem_solution *solution,
                           ylem_error *error);

/* Like ylem_sim_set_gauge, with a lapse that solves an equation at every stage. */
ylem_status ylem_sim_set_elliptic_gauge(ylem_sim *sim, const ylem_gauge *gauge,
                                        const ylem_equation *equation, ylem_error *error);

#endif

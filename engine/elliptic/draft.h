/* Solving an equation for a field, in the drafts of a hierarchy: see level/draft.h. */
#ifndef YLEM_ELLIPTIC_DRAFT_H
#define YLEM_ELLIPTIC_DRAFT_H

#include "elliptic/equation.h"
#include "hierarchy/hierarchy.h"

ylem_status ylem_draft_solution(const ylem_hierarchy *hierarchy, double t,
                                const ylem_equation *equation, ylem_solution *solution,
                                ylem_error *error);

#endif

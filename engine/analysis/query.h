/* Queries that the bindings use beside those of ylem.h. */
#ifndef YLEM_ANALYSIS_QUERY_H
#define YLEM_ANALYSIS_QUERY_H

#include "ylem.h"

/* As ylem_sim_summarise, but over what the stored cells stand for in the box: see ylem_reduce_box.
 */
ylem_status ylem_sim_summarise_box(const ylem_sim *sim, const ylem_formula *formula,
                                   ylem_summary *summary, ylem_error *error);

#endif

/* Steps a radiation-filled universe to t = 4, where its scale factor is 3.
 * Build it with: cc universe.c $(pkg-config --cflags --libs ylem) */
#include <stdio.h>
#include <ylem.h>

int main(void) {
  ylem_config config = ylem_default_config();
  config.symmetry = YLEM_OCTANT;

  ylem_error error;
  ylem_sim *sim = NULL;
  ylem_status status = ylem_sim_create(&config, NULL, &sim, &error);
  while (status == YLEM_OK && ylem_sim_progress(sim).t < 4) status = ylem_sim_step(sim, 4, &error);

  /* A formula of one node: the field W, which is 1/a. */
  const ylem_node nodes[] = {{.op = YLEM_OP_FIELD, .a = YLEM_W}};
  const ylem_formula formula = {nodes, 1, (const int[]){1}, 1};
  ylem_summary W;
  if (status == YLEM_OK) status = ylem_sim_summarise(sim, &formula, &W, &error);

  if (status == YLEM_OK)
    printf("a = %.4f\n", 1 / W.mean);
  else
    fprintf(stderr, "%s\n", error.message);
  ylem_sim_destroy(sim);
  return status != YLEM_OK;
}

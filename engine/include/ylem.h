/* The ylem engine: BSSN and a relativistic perfect fluid, in units with G = c = 1.
 *
 * The engine never prints and never exits. A call that can fail returns a status and, unless that
 * is YLEM_OK, describes the cause in its last argument and leaves the simulation as it was.
 * That argument must not be NULL.
 *
 * In an MPI build, first start MPI with MPI_THREAD_FUNNELED. Every rank of MPI_COMM_WORLD then
 * makes the same calls in the same order, and gets the same answers. Leave no receive of
 * MPI_ANY_TAG open.
 *
 * Members named `reserved` are room for later versions. Leave them zero.
 */
#ifndef YLEM_H
#define YLEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define YLEM_VERSION "0.2.0"

/* ---- Errors ---- */

typedef enum {
  YLEM_OK,
  YLEM_INVALID,    /* an argument makes no sense */
  YLEM_NO_MEMORY,  /* the machine cannot hold what was asked for */
  YLEM_BROKE_DOWN, /* the evolution failed; the last good state is kept */
  YLEM_IO          /* a file could not be written or read */
} ylem_status;

typedef struct {
  ylem_status status;
  char message[1024];
} ylem_error;

/* ---- Fields ---- */

enum { YLEM_MAX_OWN = 12, YLEM_NAME_SIZE = 32 };

/* Add 0..2 for a vector's x, y, z, and 0..5 for a symmetric tensor's xx, xy, xz, yy, yz, zz. */
enum {
  YLEM_W = 0,           /* ψ⁻² */
  YLEM_GAMMA = 1,       /* conformal metric γ̄_ij */
  YLEM_K = 7,           /* mean curvature */
  YLEM_A = 8,           /* conformal trace-free curvature Ã_ij */
  YLEM_CONNECTION = 14, /* Γ̄^i */
  YLEM_ALPHA = 17,      /* lapse */
  YLEM_E = 18,          /* √γ ρ */
  YLEM_P = 19,          /* √γ S_i */
  YLEM_BETA = 22,       /* shift */
  YLEM_V = 25,          /* fluid velocity v^i: follows from E and P, and cannot be set */
  YLEM_SOUND = 28,      /* fastest fluid signal along each axis, per unit lapse: likewise */
  YLEM_OWN = 31,        /* the components of the fields that a gauge declares, in order */
  YLEM_FIELD_COUNT = YLEM_OWN + YLEM_MAX_OWN
};

typedef struct {
  const char *name;
  const char *meaning;
  int first; /* the number of its first component */
  int rank;  /* 0 scalar, 1 vector, 2 symmetric tensor */
} ylem_field_info;

/* Describes the built-in fields, from index 0 up. Returns NULL past the last. */
const ylem_field_info *ylem_field_describe(int index);

/* ---- Formulas ---- */

enum { YLEM_MAX_NODES = 8192, YLEM_MAX_OUTPUTS = 64, YLEM_MAX_AVERAGES = 64 };

/* Axes are numbered 1, 2, 3 here. So are nodes, from 1; 0 means none. */
typedef enum {
  YLEM_OP_CONSTANT,        /* value */
  YLEM_OP_TIME,            /* t */
  YLEM_OP_FIELD,           /* field a, differentiated along axes b and c; zero if not evolved */
  YLEM_OP_POSITION,        /* the coordinate along axis a */
  YLEM_OP_SPACING,         /* the cell's width along axis a */
  YLEM_OP_HAMILTONIAN,     /* R + K² − K_ij K^ij − 16πρ */
  YLEM_OP_MOMENTUM,        /* D_j K^j_a − D_a K − 8π S_a */
  YLEM_OP_CONNECTION_RATE, /* (∂t − β·∂) Γ̄^a */
  YLEM_OP_FAR,             /* node a at the far point: see ylem_sim_set_far_point */
  YLEM_OP_MEAN,   /* node a, averaged over the rings, shells or planes of the stored cells */
  YLEM_OP_NEGATE, /* the functions of node a */
  YLEM_OP_ABS,
  YLEM_OP_SQRT,
  YLEM_OP_EXP,
  YLEM_OP_LOG,
  YLEM_OP_SIN,
  YLEM_OP_COS,
  YLEM_OP_TAN,
  YLEM_OP_ASIN,
  YLEM_OP_ACOS,
  YLEM_OP_ATAN,
  YLEM_OP_SINH,
  YLEM_OP_COSH,
  YLEM_OP_TANH,
  YLEM_OP_FLOOR,
  YLEM_OP_ADD, /* the functions of nodes a and b */
  YLEM_OP_SUBTRACT,
  YLEM_OP_MULTIPLY,
  YLEM_OP_DIVIDE,
  YLEM_OP_POW,
  YLEM_OP_ATAN2,
  YLEM_OP_FMOD,
  YLEM_OP_MIN,
  YLEM_OP_MAX,
  YLEM_OP_LESS,  /* 1 if a < b, else 0 */
  YLEM_OP_WHERE, /* b if a > 0, else c */
  YLEM_OP_COUNT
} ylem_op;

/* One operation. Its operands are earlier nodes. */
typedef struct {
  ylem_op op;
  int a, b, c;
  double value;
} ylem_node;

/* An expression graph, and which of its nodes are wanted. */
typedef struct {
  const ylem_node *nodes;
  int node_count;
  const int *outputs;
  int output_count;
} ylem_formula;

/* ---- Gauges ---- */

/* A field that a gauge evolves for its own use. It starts at zero. */
typedef struct {
  char name[YLEM_NAME_SIZE];
  bool is_vector;
} ylem_own_field;

enum { YLEM_MAX_COMPONENTS = 32 }; /* of a gauge's own fields and its matter's, together */

/* Matter besides the fluid, as nodes of the gauge that points to it. The components of its fields
 * are numbered on from the gauge's own, even past YLEM_FIELD_COUNT. The operations for the
 * constraints and for the rate of Γ̄ know only the fluid: a formula adds this stress itself. */
typedef struct {
  ylem_own_field fields[YLEM_MAX_COMPONENTS];
  int field_count;
  int rate[YLEM_MAX_COMPONENTS]; /* one for each component */
  int stress[10];                /* ρ, S_i and S_ij, as the normal observer sees them; or none */
  int reserved[8];
} ylem_matter;

/* The ints below are nodes. A rate is (∂t − β·∂) of its field. All zeros is geodesic slicing. */
typedef struct {
  const ylem_node *nodes;
  int node_count;
  int lapse_rate;
  int lapse;         /* α itself, in place of its rate */
  int shift_rate[3]; /* none keeps the shift at zero, at no cost */
  ylem_own_field own[YLEM_MAX_OWN];
  int own_count;
  int own_rate[YLEM_MAX_OWN]; /* one for each component */
  /* What the time step must respect: */
  int lapse_stiffness; /* (speed along axis i)² / γ^ii */
  int shift_stiffness; /* (speed along axis i)² / γ̄^ii */
  int relaxation;      /* the fastest decay rate of a gauge field */
  int reserved_first;
  const ylem_matter *matter; /* or NULL */
  int reserved[5];
} ylem_gauge;

/* ---- Simulations ---- */

typedef enum {
  YLEM_FULL_BOX,
  YLEM_OCTANT,    /* mirrors at x = 0, y = 0 and z = 0 */
  YLEM_AXIAL,     /* about the z axis; not periodic, but open to a universe outside */
  YLEM_SPHERICAL, /* likewise, about the origin */
  YLEM_PLANAR     /* fields depend on x alone */
} ylem_symmetry;

typedef enum { YLEM_VACUUM, YLEM_CENTRAL, YLEM_SHOCK_CAPTURING } ylem_scheme;

enum { YLEM_EOS_PIECES = 16 };

/* An equation of state, from ρ₀ = 2^first_octave up. Each octave is cut evenly into YLEM_EOS_PIECES
 * pieces. As s runs from 0 to 1 across one, p/ρ₀ = c[0] + c[1] s + c[2] s² + c[3] s³. Beyond either
 * end p/ρ₀ is constant. */
typedef struct {
  int first_octave, octaves;
  const double *cubics; /* c, piece after piece */
} ylem_eos;

/* Start from ylem_default_config(), so that members added later get their defaults. */
typedef struct {
  int n[3];         /* cells across the whole box, whatever the symmetry */
  double length[3]; /* the box is [−length/2, length/2) */
  double stretch;   /* the central spacing is length / (n stretch) */
  ylem_symmetry symmetry;
  ylem_scheme scheme;
  double w;            /* p = w ρ₀ */
  int order;           /* of the differences: 4 or 6 */
  double cfl;          /* cells that the fastest signal crosses in a step */
  double dt;           /* a fixed step, or 0 to follow cfl */
  double dissipation;  /* Kreiss-Oliger strength */
  const ylem_eos *eos; /* or NULL. It is copied, and w is then only a typical p/ρ₀ */
  double reserved[15];
} ylem_config;

typedef struct {
  double t;
  double dt; /* the last step */
  int64_t steps;
  int64_t repairs;       /* how often a cell's fluid had to be made physical again */
  double repair_t;       /* when that last happened, */
  double repair_site[3]; /* and one place where it did */
  double reserved[8];
} ylem_progress;

typedef struct ylem_sim ylem_sim;

ylem_config ylem_default_config(void);

/* The bytes that this rank would hold. `gauge` may be NULL. */
ylem_status ylem_memory_needed(const ylem_config *config, const ylem_gauge *gauge, double *bytes,
                               ylem_error *error);

/* Makes a homogeneous universe with a = H = 1, or flat space in vacuum. `gauge` may be NULL. */
ylem_status ylem_sim_create(const ylem_config *config, const ylem_gauge *gauge, ylem_sim **sim,
                            ylem_error *error);
void ylem_sim_destroy(ylem_sim *sim);

/* Own fields keep their values if their names stay. A shift that is dropped becomes zero. */
ylem_status ylem_sim_set_gauge(ylem_sim *sim, const ylem_gauge *gauge, ylem_error *error);

/* Says where a periodic box is least disturbed. At first that is its corner. An axial or spherical
 * grid has no need of it, and reads far values from the universe outside its box. */
ylem_status ylem_sim_set_far_point(ylem_sim *sim, const double point[3], ylem_error *error);

/* Takes one RK4 step, sized so that repeated calls land exactly on `until`, which may be INFINITY.
 * Finer levels take several. */
ylem_status ylem_sim_step(ylem_sim *sim, double until, ylem_error *error);
ylem_progress ylem_sim_progress(const ylem_sim *sim);

/* Sets fields[i] to the formula's output i, all at once. An unphysical result is refused. */
ylem_status ylem_sim_assign(ylem_sim *sim, const ylem_formula *formula, const int *fields,
                            ylem_error *error);

/* Gives values[i * field_count + f] for the cells at (x[i], y, z), i < count. */
typedef ylem_status (*ylem_row_source)(void *context, const double *x, int count, double y,
                                       double z, double *values, ylem_error *error);

/* Like ylem_sim_assign, with values from a function that is called on this thread, row by row.
 * Each rank calls it for its own rows, so under MPI it must not call the engine. */
ylem_status ylem_sim_fill(ylem_sim *sim, const int *fields, int field_count, ylem_row_source source,
                          void *context, ylem_error *error);

/* ---- Refinement ---- */

enum { YLEM_MAX_LEVELS = 30, YLEM_MAX_BOXES = 256 }; /* besides the root, which is level 0 */

/* A box of cells with half the spacing of the level below. */
typedef struct {
  int level;
  double centre[3], size[3]; /* `size` is its edge */
  double reserved[4];
} ylem_refinement;

/* Replaces all the boxes. Their faces move to the nearest faces of the level below, and boxes of
 * one level that meet become one. Each must then lie four cells inside a box of the level below.
 * Cells that are new are interpolated. All other calls use the finest data at each place. */
ylem_status ylem_sim_refine(ylem_sim *sim, const ylem_refinement *boxes, int count,
                            ylem_error *error);

/* Gives the boxes as they are now, coarsest first, and returns how many there are. */
int ylem_sim_boxes(const ylem_sim *sim, ylem_refinement boxes[YLEM_MAX_BOXES]);

/* ---- Going back ---- */

typedef struct ylem_mark ylem_mark;

/* Copies the state into memory. Rewinding needs a gauge that evolves the same fields. */
ylem_status ylem_sim_mark(const ylem_sim *sim, ylem_mark **mark, ylem_error *error);
ylem_status ylem_sim_rewind(ylem_sim *sim, const ylem_mark *mark, ylem_error *error);
void ylem_mark_destroy(ylem_mark *mark);

/* Writes the state to an HDF5 file, atomically, with a text of the caller's (or NULL). */
ylem_status ylem_sim_checkpoint(ylem_sim *sim, const char *path, const char *notes,
                                ylem_error *error);

/* Loads a checkpoint of the same grid and fluid, with its boxes. Gauge fields that it does not hold
 * become zero. */
ylem_status ylem_sim_restore(ylem_sim *sim, const char *path, ylem_error *error);

/* Reads the text that was saved with a checkpoint. Release it with free(). */
ylem_status ylem_checkpoint_notes(const char *path, char **notes, ylem_error *error);

/* ---- Queries ---- */

/* Interpolates: values[p * output_count + o] is output o at points[3p], [3p + 1], [3p + 2]. */
ylem_status ylem_sim_sample(const ylem_sim *sim, const ylem_formula *formula, const double *points,
                            size_t point_count, double *values, ylem_error *error);

/* If the formula is NaN in any cell, so are all three values, and both sites name such a cell. */
typedef struct {
  double min, max, mean;
  double min_site[3], max_site[3];
} ylem_summary;

/* Summarises the formula's first output over the stored cells. */
ylem_status ylem_sim_summarise(const ylem_sim *sim, const ylem_formula *formula,
                               ylem_summary *summary, ylem_error *error);

/* ---- Surfaces and horizons ---- */

/* Integrals over a closed surface. Expansions are averaged by area. */
typedef struct {
  double area;
  double outgoing, ingoing; /* the null expansions Θ₊ and Θ₋ */
  double hawking_mass;      /* on a sphere of symmetry, the Misner-Sharp mass */
  double spin[3];           /* angular momentum */
} ylem_surface_measures;

/* Measures `count` coordinate spheres about one centre, resolving harmonics up to `degree`. */
ylem_status ylem_sim_measure_spheres(const ylem_sim *sim, const double centre[3], int degree,
                                     const double *radii, int count,
                                     ylem_surface_measures *measures, ylem_error *error);

enum { YLEM_MAX_DEGREE = 16, YLEM_MAX_MODES = (YLEM_MAX_DEGREE + 1) * (YLEM_MAX_DEGREE + 1) };

/* r = Σ modes[l² + l + m] Y_lm(θ, φ), in real harmonics scaled so that Y_00 = 1. */
typedef struct {
  double centre[3];
  int degree; /* the largest l */
  double modes[YLEM_MAX_MODES];
} ylem_surface;

typedef enum {
  YLEM_HORIZON_FOUND,
  YLEM_HORIZON_COSMOLOGICAL, /* marginal, but the ingoing rays expand: not a black hole */
  YLEM_HORIZON_SHRANK,       /* the trial surface fell below the size of a cell */
  YLEM_HORIZON_ESCAPED,      /* it outgrew the box */
  YLEM_HORIZON_UNCONVERGED
} ylem_horizon_outcome;

typedef struct {
  ylem_horizon_outcome outcome;
  int iterations;
  double residual; /* rms of Θ₊ times the areal radius */
  ylem_surface surface;
  ylem_surface_measures measures;
  double min_radius, max_radius;
  double circumference[3]; /* in the planes through the centre normal to x, y and z */
  double reserved[16];
} ylem_horizon;

/* Looks for a surface with Θ₊ = 0, starting from `guess` and moving the centre along with it. */
ylem_status ylem_sim_find_horizon(const ylem_sim *sim, const ylem_surface *guess,
                                  ylem_horizon *horizon, ylem_error *error);

/* ---- The machine ---- */

/* "avx512", "avx2" or "baseline": the best that this processor runs, unless the environment
 * variable YLEM_KERNEL names another. Returns NULL with an error if that one cannot run. */
const char *ylem_kernel_name(ylem_error *error);

#ifdef __cplusplus
}
#endif
#endif

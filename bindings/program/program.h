/* The parts of the `ylem` program that the Lua module does not have. */
#ifndef YLEM_PROGRAM_H
#define YLEM_PROGRAM_H

#include "module.h"

/* The Lua module `ylem.editor`: line editing, history and completion. */
int luaopen_ylem_editor(lua_State *L);

/* Between these, a signal that ends or stops the process first restores the terminal's modes. */
void guard_terminal(void);
void restore_terminal(void);

/* Starts MPI, if this build has it and a launcher started the program. */
void start_job(int *argc, char ***argv);

/* Ends the process on all ranks. A message (or NULL) is printed once, however many ranks have it.
 */
_Noreturn void end_job(int status, const char *message);

/* Asks the terminal to bracket pasted text, or to stop doing so. */
void mark_pastes(bool is_wanted);

/* Like a read of one byte, with those brackets taken out. */
long read_typed(int descriptor, char *byte);
bool is_pasting(void);

/* Whether more is already on its way, as it is in a paste that has no brackets. */
bool has_more_input(int descriptor);

#endif

/* Reading lines from a terminal, through libedit's readline interface. */
#include <stdio.h>
/* stdio.h must come first */
#include <editline/readline.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "program.h"

enum { COMPLETER_INDEX = 2, HISTORY_LINES = 1000 };

/* libedit passes no context to its callbacks. Both are set only while a line is being read. */
static lua_State *reader;
static int next_match;

static char *next_completion(const char *word, int is_continuing) {
  (void)word;
  next_match = is_continuing ? next_match + 1 : 1;
  lua_rawgeti(reader, -1, next_match);
  char *match = lua_type(reader, -1) == LUA_TSTRING ? strdup(lua_tostring(reader, -1)) : NULL;
  lua_pop(reader, 1);
  return match;
}

/* libedit counts characters. */
static size_t bytes_in(const char *line, int characters) {
  size_t bytes = 0;
  for (; characters > 0 && line[bytes]; characters--) {
    const int size = mblen(line + bytes, MB_CUR_MAX);
    bytes += size > 0 ? (size_t)size : 1;
  }
  return bytes;
}

/* Asks the Lua completer, with the word, the text before it and how it came, for a list of matches.
 */
static char **complete(const char *word, int start, int end) {
  (void)end;
  rl_attempted_completion_over = 1;
  rl_completion_append_character = 0;
  lua_pushvalue(reader, COMPLETER_INDEX);
  lua_pushstring(reader, word);
  lua_pushlstring(reader, rl_line_buffer, bytes_in(rl_line_buffer, start));
  lua_pushstring(reader, is_pasting()                   ? "pasted"
                         : has_more_input(STDIN_FILENO) ? "hurried"
                                                        : "typed");
  const bool has_matches = lua_pcall(reader, 3, 1, 0) == 0 && lua_istable(reader, -1);
  char **matches = has_matches ? rl_completion_matches(word, next_completion) : NULL;
  lua_pop(reader, 1);
  return matches;
}

/* One character. libedit's own handlers are off, so this makes up for two things that they do:
 * following the window's size, and drawing the line again after Ctrl-Z. */
static int read_key(FILE *input) {
  for (mbstate_t state = {0};;) {
    char byte = 0;
    wchar_t key = 0;
    const ssize_t count = read_typed(fileno(input), &byte);
    if (count < 0 && errno == EINTR) {
      fputs("\r", stdout);
      rl_forced_update_display();
      continue;
    }
    if (count < 1) return EOF;
    rl_resize_terminal();
    const size_t size = mbrtowc(&key, &byte, 1, &state);
    if (size <= 1) return (int)key;
    if (size == (size_t)-1) state = (mbstate_t){0};
  }
}

/* read_line(prompt, completer) returns the line; nil at the end of input; or nil and a signal. */
static int read_line(lua_State *L) {
  const char *prompt = luaL_checkstring(L, 1);
  luaL_checktype(L, COMPLETER_INDEX, LUA_TFUNCTION);
  if (reader) return luaL_error(L, "a line is already being read");
  reader = L;
  guard_terminal();
  mark_pastes(true);
  char *line = begin_reading() ? readline(prompt) : NULL;
  end_reading();
  mark_pastes(false);
  restore_terminal();
  reader = NULL;
  if (line && line[0]) add_history(line);
  const int results = push_line(L, line, line ? strlen(line) : 0);
  free(line);
  return results;
}

static int load_history(lua_State *L) {
  read_history(check_path(L, 1));
  return 0;
}

static int save_history(lua_State *L) {
  write_history(check_path(L, 1));
  return 0;
}

int luaopen_ylem_editor(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"read_line", read_line},
                                       {"load_history", load_history},
                                       {"save_history", save_history},
                                       {NULL, NULL}};
  static char word_breaks[] = " \t\n\"'()[]{}=,;+-*/^%<>~#";
  rl_catch_signals = 0; /* libedit's handlers pass each signal on to the whole process group */
  rl_getc_function = read_key;
  rl_readline_name = "ylem";
  rl_basic_word_break_characters = rl_completer_word_break_characters = word_breaks;
  rl_attempted_completion_function = complete;
  using_history();
  stifle_history(HISTORY_LINES);
  lua_newtable(L);
  luaL_register(L, NULL, FUNCTIONS);
  return 1;
}

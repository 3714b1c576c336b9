/* Giving the terminal back as it was found, whatever ends or stops the editing of a line. */
#include <errno.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#include "program.h"

enum { SIGNAL_COUNT = 4 };
static const int SIGNALS[SIGNAL_COUNT] = {SIGINT, SIGQUIT, SIGHUP, SIGTSTP};

/* Signal handlers can reach only globals. */
static struct sigaction usual_actions[SIGNAL_COUNT];
static struct termios usual_modes;

/* Lets the signal do what it usually does, in the usual modes. Editing goes on if the process does.
 */
static void on_signal(int number) {
  const int earlier = errno;
  int index = 0;
  while (index + 1 < SIGNAL_COUNT && SIGNALS[index] != number) index++;
  struct termios editing_modes = usual_modes;
  struct sigaction ours;
  tcgetattr(STDIN_FILENO, &editing_modes);
  tcsetattr(STDIN_FILENO, TCSANOW, &usual_modes);
  sigaction(number, &usual_actions[index], &ours);
  raise(number);
  sigaction(number, &ours, NULL);
  tcsetattr(STDIN_FILENO, TCSANOW, &editing_modes);
  errno = earlier;
}

void guard_terminal(void) {
  struct sigaction action = {.sa_flags = SA_NODEFER};
  action.sa_handler = on_signal;
  tcgetattr(STDIN_FILENO, &usual_modes);
  for (int n = 0; n < SIGNAL_COUNT; n++) sigaction(SIGNALS[n], &action, &usual_actions[n]);
}

void restore_terminal(void) {
  tcsetattr(STDIN_FILENO, TCSANOW, &usual_modes);
  for (int n = 0; n < SIGNAL_COUNT; n++) sigaction(SIGNALS[n], &usual_actions[n], NULL);
}

"""Steers run.lua, in the current folder, through a real pseudo-terminal. Usage: steer.py PROGRAM"""
import os
import pty
import select
import signal
import sys
import time


class Terminal:
    def __init__(self, *arguments, shell=None):
        command = (["/bin/sh", "-c", shell] if shell else []) + [sys.argv[1], *arguments]
        self.child, self.device = pty.fork()
        if self.child == 0:
            os.execve(command[0], command, {**os.environ, "HOME": os.getcwd(), "TERM": "xterm"})
        self.screen = ""

    def expect(self, text):
        deadline = time.time() + 60
        while text not in self.screen:
            assert time.time() < deadline, f"no '{text}' in: {self.screen}"
            if select.select([self.device], [], [], 0.1)[0]:
                self.screen += os.read(self.device, 65536).decode(errors="replace")
        self.screen = self.screen[self.screen.index(text) + len(text) :]

    def enter(self, line, answer=""):
        self.expect("ylem> ")
        self.type(line + "\n")
        self.expect(answer)

    def type(self, keys):
        os.write(self.device, keys.encode())

    def status(self):
        return os.waitstatus_to_exitcode(os.waitpid(self.child, 0)[1])


terminal = Terminal("run.lua")
terminal.expect("million cells/s")
terminal.type("\x03")
terminal.expect("paused at t")
terminal.enter("sim:set_sl\t(ylem.slicing.harm\t())")
terminal.enter("sim:gauge().slicing", "u.alpha * u.alpha")
terminal.enter("sim:max('hamilt\t') >= 0", "true")
terminal.enter("nonsense()", "attempt to call")
terminal.enter("eta = 3")
terminal.enter("sim:set('K', function(u)", "  ... ")
terminal.type("return 1.001 * u.K end)\n")
terminal.enter("sim:step(2)")
terminal.enter("6 * 7", "42")
terminal.enter("\x1b[A + 1", "43")
terminal.enter("last = sim.steps + 20")
terminal.enter("continue", "finished")
assert terminal.status() == 0

terminal = Terminal("run.lua", "output=second")
terminal.expect("million cells/s")
terminal.type("\x03")
terminal.expect("ylem> ")
for keys in ("half a li", "if true then\n"):  # Ctrl-C clears what was typed, and the run stays paused
    terminal.type(keys)
    terminal.expect("half a li" if "half" in keys else "  ... ")
    terminal.type("\x03")
    terminal.enter("6 * 7", "42")
    terminal.expect("ylem> ")
terminal.type("function spin() while true do end end\n")
for endless in ("while true do end", "while true do pcall(spin) end", "while true do sim:step() end", "sim:run()"):
    terminal.enter("print('go' .. 'ne') " + endless, "gone")
    time.sleep(0.2)
    terminal.type("\x03")
    terminal.expect("interrupted")
terminal.enter("\x1b[200~f = function(u)\n\treturn\tu.K\tend s = 'hamilt\t'\x1b[201~")
terminal.enter("function g(u) return\tu.alpha,\t'a\tb' end")  # from a terminal that does not bracket a paste
terminal.enter("sim:max(f) == sim:max 'K' and s == 'hamilt\\t' and select(2, g {}) == 'a\\tb'", "true")
terminal.enter("1 != 2", "~=")
terminal.enter("eta = 2 last = sim.steps + 5")
terminal.enter("exit", "--resume goes on from")
assert terminal.status() == 0
for arguments in (["--resume", "run.lua", "output=second"], ["second/replay.lua"]):
    terminal = Terminal(*arguments)
    terminal.expect("finished\ttrue")
    assert terminal.status() == 0
assert open("second/final.h5", "rb").read() == open("second/replay/final.h5", "rb").read()

terminal = Terminal("run.lua", "output=third")
terminal.expect("million cells/s")
terminal.type("\x03")
terminal.expect("ylem> ")
time.sleep(0.5)  # until it waits for a key
os.kill(terminal.child, signal.SIGUSR1)
terminal.expect("--resume goes on from")
assert terminal.status() == 0

# A signal at the prompt reaches ylem alone: the shell that started it, in the same process group, lives on.
for name in ("TERM", "USR1"):
    terminal = Terminal("run.lua", "output=" + name, shell='"$0" "$@" 2>&1; echo "the shell saw $?"')
    terminal.expect("million cells/s")
    child = int(open(f"/proc/{terminal.child}/task/{terminal.child}/children").read())
    os.kill(child, signal.SIGINT)
    terminal.enter("last = sim.steps + 5; eta = 4")
    terminal.expect("ylem> ")
    os.kill(child, getattr(signal, "SIG" + name))
    terminal.expect("--resume goes on from")
    terminal.expect("the shell saw 0")
    assert terminal.status() == 0
    terminal = Terminal("--resume", "run.lua", "output=" + name)
    terminal.expect("finished\ttrue")
    assert terminal.status() == 0

"""The REPL, through a real pseudo-terminal whose screen is emulated."""

import fcntl
import os
import select
import signal
import struct
import termios

import pyte
import pytest
from harness import spawn

ROWS, COLUMNS = 200, 120


class Terminal:
    def __init__(self, folder, *words):
        self.descriptor, theirs = os.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.screen.write_process_input = self.type
        self._stream = pyte.ByteStream(self.screen)
        variables = os.environ | {"TERM": "xterm", "XDG_STATE_HOME": str(folder / "state")}
        self.process = spawn(
            *words, stdin=theirs, stdout=theirs, stderr=theirs, env=variables, cwd=folder, preexec_fn=_take_terminal
        )
        os.close(theirs)
        self.prompt = words[1] + ">" if words[:1] == ("--dialect",) else "fx>"
        self.wait(lambda: self.lines()[-1:] == [self.prompt])

    def lines(self):
        rows = [self.screen.buffer[row] for row in range(self.screen.cursor.y + 1)]
        return ["".join(row[column].data for column in range(COLUMNS)).rstrip() for row in rows]

    def type(self, text):
        os.write(self.descriptor, text.encode())

    def wait(self, condition):
        while not condition():
            assert select.select([self.descriptor], [], [], 90)[0], "\n".join(self.lines())
            try:
                self._stream.feed(os.read(self.descriptor, 1 << 16))
            except OSError:
                pytest.fail("the REPL has ended:\n" + "\n".join(self.lines()))

    def enter(self, text):
        """Types some lines, and gives what is shown between them and the next prompt."""
        start = len(self.lines()) + text.count("\r")
        self.type(text + "\r")
        self.wait(lambda: len(self.lines()) > start and self.lines()[-1] == self.prompt)
        return "\n".join(self.lines()[start:-1])


def _take_terminal():
    os.setsid()
    fcntl.ioctl(0, termios.TIOCSCTTY, 0)
    signal.signal(signal.SIGINT, signal.SIG_DFL)


@pytest.fixture
def terminal(tmp_path):
    opened = Terminal(tmp_path, "--stack-size", "4M", "--max-memory", "64M")
    yield opened
    opened.process.kill()
    opened.process.wait()
    os.close(opened.descriptor)


def test_definitions_and_redefinitions(terminal):
    assert terminal.enter("1+2*3") == "9"
    assert terminal.enter("f: ?(x){x+k}; k: 1; g: f(1)") == ""
    assert terminal.enter("g") == "2"
    assert terminal.enter("k: 10; {f(1), g}") == "{11,11}"
    assert terminal.enter("sign: ?(x){\rx<0: -1,\r1}") == ""
    assert terminal.enter('sign(-4); "two\rlines"') == "-1\ntwo\nlines"
    assert terminal.enter("p+p: ?(a,b){a.v+b.v}; one: id(p{v:k}); one") == "p{v:10}"
    assert terminal.enter("{q{w:0}, one+p{u:0,v:1}}") == "{q{w:0},11}"
    assert terminal.enter("a: 1; b: a; b") == "1"
    assert terminal.enter("a: ?(x){x}") == ""
    assert terminal.enter('a: right(print("again"),2); b') == "again\n2"
    terminal.type("\x04")
    assert terminal.process.wait(60) == 0


def test_failures_leave_the_definitions_and_their_values(terminal):
    assert terminal.enter('k: 1; noisy: right(print("effect"), range(0,k+4)); len(noisy)') == "effect\n5"
    assert "unknown name 'oops'" in terminal.enter("k: oops")
    assert "<input 3>:1:2: error: _num+_str is undefined." in terminal.enter('k+"a"')
    assert "--stack-size" in terminal.enter("down: ?(n){1+down(n)}; down(0)")
    assert "--max-memory" in terminal.enter('grow: ?(s){grow(s+s)}; grow("ab")')
    terminal.type('spin: ?(x){spin(x)}; print("spinning"+"!"); spin(0)\r')
    terminal.wait(lambda: "spinning!" in terminal.lines())
    terminal.type("\x03")
    terminal.wait(lambda: terminal.lines()[-1] == "fx>")
    assert terminal.enter("k: 2; {k, noisy}") == "{2,{0,1,2,3,4}}"


def test_commands(terminal, tmp_path):
    (tmp_path / "lib.fx").write_text('cube(x to the third): ?(x){x*x*x}; print("not run")')
    assert terminal.enter(":load lib.fx") == "defined cube"
    assert terminal.enter(":doc cube") == "cube(x)\n  x to the third"
    assert "exact remainder" in terminal.enter(":doc mod")
    assert "did you mean 'filter'" in terminal.enter(":doc filtre")
    assert terminal.enter(":time cube(3)").startswith("27\nran in ")
    assert "fmul double" in terminal.enter(":llvm cube(0.5)")
    assert "cannot read" in terminal.enter(":load absent.fx")
    assert "no command" in terminal.enter(":what")
    terminal.type("exit(4)\r")
    assert terminal.process.wait(60) == 4


def test_completion_highlighting_and_history(terminal, tmp_path):
    terminal.enter("wonderful: 5")
    terminal.type("1+wond\t")
    terminal.wait(lambda: terminal.lines()[-1] == "fx> 1+wonderful")
    row = terminal.screen.buffer[terminal.screen.cursor.y]
    assert row[4].fg != row[0].fg
    assert terminal.enter("") == "6"
    assert terminal.enter("40+2") == "42"
    later = Terminal(tmp_path)
    later.type("\x1b[A")
    later.wait(lambda: later.lines()[-1] == "fx> 40+2")
    later.process.kill()
    later.process.wait()


TALKS = {
    "fx2": [("half: (n)=>{n/2} |", ""), ("half(7\\4)", "1.5")],
    "fx1": [("half: (n)=>{\rn/2};", ""), ("{2,4}$half<-max", "2")],
    "cyx": [
        ("list xs int step = 2", ""),
        ("fun grow(n) {\rxs = xs + n * step }", ""),
        ("for (int i = 1; i < 3; i++) grow(i)", ""),
        ("xs[5]", "<input 4>:1:3: error: no index 5 in a list of length 2"),
        ("fun grow(n) { xs = xs + 0.5 } grow(1) xs", "[2,4,0.5,]"),
    ],
    "fms": [("g={\r+1}", ""), ("f={U~g*2}; A=1.2", ""), ("g={+L}", ""), ("L=5; A%f", "[12,14]")],
}


@pytest.mark.parametrize("dialect", TALKS)
def test_the_other_languages(dialect, tmp_path):
    terminal = Terminal(tmp_path, "--dialect", dialect)
    try:
        assert [terminal.enter(text) for text, _ in TALKS[dialect]] == [answer for _, answer in TALKS[dialect]]
    finally:
        terminal.process.kill()
        terminal.process.wait()

"""What makes Fx at home in interactive Python: captured output, help, the cache, and the `%%fx` cell."""

import contextlib
import inspect
import io
import pydoc
import subprocess
import sys

import nbformat
import pytest
from harness import ROOT
from IPython.core.interactiveshell import InteractiveShell
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient

import fxjit

SOURCE = """
say(prints x,
    and gives it): ?(x,from){right(print(x)+fputs("stderr","e"),x)};
fail: ?(x){right(puts("é"), exit(x))};
norm: ?(xs){sqrt(sum(map(xs,square)))};
square: ?(x){x*x};
"""


def test_output_reaches_a_replaced_stream(capfd):
    program, out, err = fxjit.compile(SOURCE), io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit):
        program.fail(len(program.say("日" * 30_000, 0)) % 7)
    assert (out.getvalue(), err.getvalue(), *capfd.readouterr()) == ("日" * 30_000 + "\né", "e", "", "")


def test_output_before_a_limit_is_not_lost():
    program = fxjit.compile('f: ?(n){right(puts("so far"), g(n))}; g: ?(n){1+g(n)}', stack_size=1 << 20)
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        pytest.raises(fxjit.LimitError, match=r"in g.*<string>:1:42"),
    ):
        program.f(1)
    assert out.getvalue() == "so far"


def test_a_function_describes_itself():
    program = fxjit.compile(SOURCE)
    assert (program.say.__doc__, program.norm.__doc__) == ("prints x, and gives it", None)
    assert str(inspect.signature(program.say)) == "(x, from_)"
    assert "say(x, from_)\n    prints x, and gives it" in pydoc.render_doc(program.say, renderer=pydoc.plaintext)
    assert "fmul double" in program.norm.llvm([0.5])
    explanation = program.norm.explain([0.5])
    assert ("norm(xs: list[num]) -> num" in explanation, "say" in explanation) == (True, False)


def test_a_second_process_needs_no_optimiser(tmp_path):
    script = f"""
import fxjit
from fxjit.core.stages import SECONDS
program = fxjit.compile({SOURCE + f'unique: "{tmp_path}"; f: ?(p){{{{norm(p.v), unique}}}}'!r})
print(program.norm([3, 4]), program.f(fxjit.Object("p", v=[1.5]))[0], "LLVM's optimiser" in SECONDS)"""
    outputs = [subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout for _ in range(2)]
    assert outputs == ["5.0 1.5 True\n", "5.0 1.5 False\n"]


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell()
    shell.run_line_magic("load_ext", "fxjit")
    return shell


def test_cells_share_their_definitions_with_python(shell, capsys):
    shell.user_ns["xs"] = [1, 2]
    for cell in ("xs:; k: 10; scale: ?(x){k*x}; ys: map(xs,scale); mine: 1; ys", "k: 3; scale(2)"):
        assert shell.run_cell("%%fx\n" + cell).success
        shell.user_ns["mine"] = "Python's"
    assert capsys.readouterr().out == "{10,20}\n6\n"
    assert shell.ev("scale(5), ys, xs, mine") == (15, [3, 6], [1, 2], "Python's")
    assert shell.run_cell("%%fx --arrays\nzs: range(0,3)").success
    assert shell.ev("zs.shape") == (3,)


def test_a_cell_takes_the_value_that_a_variable_has_then(shell):
    shell.user_ns["xs"] = [1, 2]
    assert shell.run_cell("%%fx\nxs:; total: ?(k){k*sum(xs)}").success
    assert shell.ev("xs.append(9), total(1)") == (None, 3)


def test_a_cell_that_is_run_again_leaves_what_it_left(shell, tmp_path, monkeypatch):
    def after(cell, identity=None):
        assert shell.run_cell("%%fx\n" + cell, cell_id=identity).success
        return (tmp_path / "r").read_text()

    monkeypatch.chdir(tmp_path)
    head, rows = 'fputs("r","["); fputs("r","]")', 'fputs("r",1)'
    assert [after(cell) for cell in (head, head, rows, rows, head, rows)] == ["[]", "[]", "[]1", "[]1", "[]", "[]1"]
    assert [after(f'fputs("r","{text}")', "edited") for text in ("long", "x")] == ["[]1long", "[]1x"]
    assert after('add: ?(x){fputs("r",x)}; len(fgets("r"))', "edited") == "[]1x"
    shell.ev("add(2), add(3)")
    assert (tmp_path / "r").read_text() == "[]1x23"


@pytest.mark.parametrize(
    ("cell", "report"),
    [("f: ?(x){y}", "<cell 1>:1:9: error: unknown name 'y'"), ("p{x:1}.y", "no member y: this p has x")],
)
def test_a_mistake_in_a_cell_has_no_traceback(shell, capsys, cell, report):
    assert not shell.run_cell("%%fx\n" + cell).success
    out, err = capsys.readouterr()
    assert (out, report in err, "Traceback" in err) == ("", True, False)


def test_the_example_notebook_draws_its_picture():
    notebook = nbformat.read(ROOT / "examples/mandelbrot.ipynb", 4)
    NotebookClient(notebook, timeout=120, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any(output.get("text") == "{255,2}\n" for output in outputs)
    assert len(outputs[-1]["data"]["image/png"]) > 10_000


def test_a_kernel_can_be_interrupted():
    manager, client = start_new_kernel()
    try:
        client.execute_interactive("%load_ext fxjit", timeout=120)

        def interrupt_when_ready(message):
            if "ready" in message["content"].get("text", ""):
                manager.interrupt_kernel()

        cell = '%%fx\nspin: ?(x){x=0: 0, spin(x)}; print("ready"); spin(1)'
        reply = client.execute_interactive(cell, timeout=120, output_hook=interrupt_when_ready)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        client.execute_interactive("pass", timeout=120)
        assert client.execute_interactive("assert spin(0) == 0", timeout=120)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

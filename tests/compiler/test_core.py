"""The parts of core that Fx has no syntax for, and the rules of the project's own structure."""

import ast
import mmap
import os
import tomllib

import pytest
from harness import ROOT, run_objects

from fxjit.codegen.subset import translate_runtime
from fxjit.core import nodes as core
from fxjit.core.limits import Limits
from fxjit.core.literals import Int32
from fxjit.core.primitives import PRIMITIVES
from fxjit.core.printer import print_program
from fxjit.core.source import Place, Source
from fxjit.engine.compiling import compile_program
from fxjit.engine.loading import load_objects
from fxjit.frontend.fx.loader import load_program
from fxjit.interpreter.budget import Budget
from fxjit.interpreter.containers import budgeted_primitives
from fxjit.interpreter.evaluator import PURE_PRIMITIVES, interpret
from fxjit.interpreter.streams import Streams
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target

PLACE = Place(Source("built", ""), 0)
i, j, total, cell = map(core.Variable, ["i", "j", "total", "cell"])


def do(name, *arguments):
    wrapped = [core.Constant(each) if isinstance(each, float | str | Int32) else each for each in arguments]
    return core.Primitive(PRIMITIVES[name], wrapped, PLACE)


def when(test, then, otherwise):
    return core.Cases([(test, then)], otherwise, PLACE)


def then(first, second):
    return core.Let(core.Variable("done"), first, second)


def summing(variable, stop, carried, start, step):
    loop = core.Join([variable, carried])
    loop.scope = core.Jump(loop, [core.Constant(0.0), start])
    loop.body = when(do("less", variable, stop), core.Jump(loop, [do("add", variable, 1.0), step]), carried)
    return loop


def counting(variable, stop, start, step):
    return summing(variable, stop, total, start, step)


def nested_loops():
    inner_total = core.Variable("inner")
    inner = summing(j, i, inner_total, total, do("add", inner_total, when(do("less", j, 2.0), i, j)))
    return counting(i, 5.0, core.Constant(0.0), inner)


def assigned_global():
    target = core.Global("text", PLACE, assignable=True)
    target.body = core.Constant("")
    longer = do("concatenate", core.Read(target, PLACE), do("show", i))
    return then(counting(i, 4.0, core.Constant(0.0), core.Assign(target, longer)), core.Read(target, PLACE))


def assigned_local():
    held = core.Variable("held")
    bump = core.Function("bump", [held], do("write_cell", held, do("add", do("read_cell", held), 2.0)), PLACE)
    calls = counting(i, 3.0, core.Constant(0.0), core.Call(bump, [cell], PLACE))
    return core.Let(cell, do("new_cell", 1.0), then(calls, do("read_cell", cell)))


def wrapping_integers():
    product = counting(
        i, 40.0, core.Constant(Int32(1)), do("int32_add", do("int32_multiply", total, Int32(31)), Int32(7))
    )
    rest = [
        do("int32_subtract", do("int32_of", 2.0**31), Int32(1)),
        do("int32_value", do("int32_remainder", Int32(-7), Int32(3))),
    ]
    return core.MakeList([product, *rest, do("is_int32", Int32(0)), do("type_name", Int32(0))])


def primitive_in_a_branch_that_is_never_taken():
    """Its operand is known to be of the wrong type, but the test that rules that out is not one that folds."""
    return counting(
        i, 4.0, core.Constant(0.0), when(do("equal", total, 0.25), do("length", total), do("add", total, 0.5))
    )


WRAPPED = (31**40 + 7 * (31**40 - 1) // 30 + 2**31) % 2**32 - 2**31


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (nested_loops, "26"),
        (assigned_global, '"0123"'),
        (assigned_local, "7"),
        (primitive_in_a_branch_that_is_never_taken, "2"),
        (wrapping_integers, f'{{{WRAPPED},2147483647,-1,_true,"_int32"}}'),
    ],
)
def test_imperative_core(build, expected, engine, capfd):
    program = load_program(Source("built", "0"))
    work = core.Function("work", [core.Variable("unused")], build(), PLACE)
    shown = do("emit", do("show", core.Call(work, [core.Constant(0.0)], PLACE)))
    program.steps = [core.Function("step", [], shown, PLACE)]
    if engine == "--interpret":
        code = interpret(program, [], Limits())
    else:
        code = run_objects(
            load_objects(compile_program(program, NO_PROFILE, Target(int(engine[-1]), is_checking=True)).objects)
        )
    assert (code, capfd.readouterr().out) == (0, expected)
    assert "jump " in print_program(program)


@pytest.mark.parametrize("triple", ["aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu"])
def test_the_runtime_translates_for_other_machines(triple):
    assert PRIMITIVES.keys() <= translate_runtime(False, triple, profiling=True).functions.keys()


def test_every_primitive_has_a_function_on_both_engines():
    budget = Budget(Limits())
    interpreted = PURE_PRIMITIVES | budgeted_primitives(budget) | Streams([], budget).primitives()
    assert interpreted.keys() == PRIMITIVES.keys()
    native = translate_runtime(False, "x86_64-unknown-linux-gnu").functions
    for name, row in PRIMITIVES.items():
        assert len(native[name].parameters) == native[name].takes_run + len(row.parameters) + ("placed" in row.traits)


LAYERS = {
    "fxjit": "core frontend interpreter specialize codegen engine tools lsp api cli",
    "fxjit/specialize": "ir pieces profile analysis target rules evaluator passes pipeline reports",
    "fxjit/engine": "structs watch tuning llvm placing loading linking cache process stock compiling pickling "
    "sightings learning optimiser tiering settling",
    "fxjit/lsp": "names project renaming fixes suggestions inference positions capabilities session server",
    "runtime": "machine system run memory values calls io threads host python",
}


def imported_modules(path):
    """As paths. The runtime's forward declarations of structs do not count."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in tree.body if path.is_relative_to(ROOT / "runtime") else ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            package = (path.parents[node.level - 1] if node.level else ROOT).joinpath(*(node.module or "").split("."))
            yield from (package / each.name for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (ROOT.joinpath(*each.name.split(".")) for each in node.names)


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_point_one_way(folder):
    layers, top = LAYERS[folder].split(), ROOT / folder
    for path in top.rglob("*.py"):
        own = path.relative_to(top).with_suffix("").parts[0]
        if not own.startswith("__"):
            used = {each.relative_to(top).parts[0] for each in imported_modules(path) if top in each.parents}
            assert used <= {*layers[: layers.index(own) + 1], "__version__"}, os.fspath(path)


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [path.parent for name in ("fxjit", "runtime", "stdlib") for path in (ROOT / name).rglob("__init__.py")]
    names = [".".join(each.relative_to(ROOT).parts) for each in found]
    assert set(listed) == {name if name.startswith("fxjit") else "fxjit." + name for name in names}


def test_the_halves_of_a_program_may_be_loaded_far_apart(capfd):
    """A process that has made and dropped runs has holes among its mappings, gigabytes from each other."""
    source = Source("far", "pair+pair: ?(a,b){pair{x:a.x+b.x}}; sum(map(range(0,9), ?(x){x})); pair{x:1}+pair{x:2}")
    objects = compile_program(load_program(source), NO_PROFILE, Target(is_checking=True)).objects
    kept = []
    for _ in range(12):
        # Each hole has room for the program's half, and not for the base.
        hole = mmap.mmap(-1, 48 << 10)
        kept.append(mmap.mmap(-1, 3 << 30, prot=0))
        hole.close()
        kept.append(load_objects(objects))
    assert (run_objects(kept[-1]), capfd.readouterr().out) == (0, "36\npair{x:3}\n")

"""An edited program keeps the code that still holds, and no other: each run is compared with the interpreter's."""

import multiprocessing
import os
import random
import signal
from pathlib import Path

import pytest
from generators.edits import FORMS, KINDS, versions
from harness import captured, command, own_cache
from profiles import as_if_large
from ways import differences_after_edits, save_all

import fxjit
from fxjit.core import files, store
from fxjit.core.limits import SWITCH_VARIABLE, VERIFYING_VARIABLE
from fxjit.engine import llvm
from fxjit.engine.learning import Learner

HOT = "spin: ?(n){for(0,n,0,?(a,i){mod(a*3+turn(i),1001)})}; turn: ?(i){mod(i,7)};"
OTHER_HOT = "count: ?(n){for(0,n,0,?(a,i){a+odd(i)})}; odd: ?(i){mod(i,2)};"
COLD = 'usage: ?(args){"takes no arguments"};'
MAIN = "main: ?(args){len(args)>0: usage(args), {spin(3000),count(3000)}}"


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", own_cache(tmp_path))
    monkeypatch.delenv(SWITCH_VARIABLE)
    monkeypatch.chdir(tmp_path)
    with as_if_large():
        yield tmp_path / "cache/fxjit"


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Gives what LLVM has been handed since the last time: for its optimiser, and in all."""
    logs, real = (tmp_path / "optimised", tmp_path / "all"), llvm.object_files

    def logged(modules, *others):
        for text, level in modules:
            heads = [line for line in text.splitlines() if line.startswith("define") and ".entry" not in line]
            for log in logs[level == 0 :]:
                with log.open("a", encoding="utf-8") as file:
                    file.writelines(heads)
        return real(modules, *others)

    def taken():
        texts = [log.read_text(encoding="utf-8") if log.exists() else "" for log in logs]
        for log in logs:
            log.write_text("")
        return texts

    monkeypatch.setattr(llvm, "object_files", logged)
    return taken


def run_as_interpreted(name="main.fx", times=1):
    expected = command(name, "--interpret")
    assert [command(name, "--threads", 1) for _ in range(times)] == [expected] * times


def warm(compiled, **texts):
    save_all({f"{name}.fx": text for name, text in texts.items()})
    run_as_interpreted(times=3)
    optimised, _ = compiled()
    assert "spin" in optimised
    assert "count" in optimised


@pytest.mark.parametrize("seed", range(2))
def test_sequences_of_edits(seed):
    rng = random.Random(seed)
    assert differences_after_edits(rng, rng.sample(KINDS, len(KINDS))) == []


def test_every_form_of_the_generator_is_a_program():
    """One that was refused would test nothing."""
    for kind in FORMS:
        for version in versions(random.Random(0), [kind] * 6):
            save_all(version)
            assert command("check", "main.fx", "--no-warnings").code == 0


def test_an_edit_elsewhere_costs_no_optimised_code(compiled):
    warm(compiled, main=HOT + OTHER_HOT + COLD + MAIN)
    Path("main.fx").write_text("extra: ?(x){pair{a:x}};\n" + HOT + OTHER_HOT + "usage: ?(args){extra(args)};" + MAIN)
    run_as_interpreted()
    optimised, everything = compiled()
    assert (optimised, "extra" in everything, "spin" in everything, "count" in everything) == ("", True, False, False)


def test_an_edit_of_hot_code_costs_only_what_rests_on_it(compiled):
    warm(compiled, main=HOT + OTHER_HOT + COLD + MAIN)
    Path("main.fx").write_text(HOT.replace("mod(i,7)", "mod(i,8)") + OTHER_HOT + COLD + MAIN)
    run_as_interpreted(times=2)
    optimised, everything = compiled()
    assert ("spin" in optimised, "count" in optimised, "usage" in everything) == (True, False, False)


def test_an_edit_undone_compiles_nothing(compiled):
    warm(compiled, main=HOT + OTHER_HOT + COLD + MAIN)
    Path("main.fx").write_text(HOT.replace("mod(i,7)", "mod(i,8)") + OTHER_HOT + COLD + MAIN)
    run_as_interpreted()
    compiled()
    Path("main.fx").write_text(HOT + OTHER_HOT + COLD + MAIN)
    run_as_interpreted()
    assert compiled() == ["", ""]


def test_programs_share_the_code_of_what_they_import(compiled):
    warm(compiled, main="@lib;" + COLD + MAIN, lib=HOT + OTHER_HOT, tests="@lib; spin(3001)>0; count(3001)")
    run_as_interpreted("tests.fx")
    optimised, everything = compiled()
    assert (optimised, "spin" in everything) == ("", False)


NULLS = """
nulls: ?(xs){fold(xs,0,?(a,x){type(x)="none": a+1, a})};
spin: ?(xs,n){for(0,n,0,?(xs,a,i){a+nulls(xs)}(xs))};
spin(%s+{p{x:1}},500)"""
PAD = "pad: {" + ",".join(f"{each}+1" for each in range(900)) + "};"
MARKED = """
g: ?(x){type(x)="_num": x*0.5, s{a:1,b:"c"}};
total: ?(xs){fold(xs,0,?(t,o){t+o.a})};
xs: tabulate(3000,?(i){s{a:i%s,b:"c"}}); total(xs); %s"""
USES_G = ("len({" + ",".join(["g(.5)"] * 400) + "});") * 2 + "total(xs)"
HELD = """
k: len(str(12345)); a: ?(x){mod(x*3+k,101)}; b: ?(x){mod(x*5+1,103)};
make: ?(i){i>1000: %s, cfg{f:b,n:i}};
spin: ?(cs,n){for(0,n,0,?(cs,s,i){c: at(cs,mod(i,len(cs))); c.n>9999: c.f(s), mod(s+c.n+%d,1001)}(cs))};
%s; spin(tabulate(500,make),5000)"""
HISTORIES = {
    "the library comes to make an object": [NULLS % '{1,"a",{2},dict({})}', NULLS % 'parse_json("[1,null,[2],{}]")'],
    "a hot function lies unused while marks change": [
        PAD + MARKED % each for each in [("", USES_G), ("/7", "1"), ("/7", "2"), ("/7", USES_G)]
    ],
    "a function that was stored is reached no more": [HELD % ("cfg{f:a,n:i}", 0, "a(1)"), HELD % ("0", 1, "1")],
}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_history(name):
    for text in HISTORIES[name]:
        Path("main.fx").write_text(text)
        run_as_interpreted(times=2)


@pytest.mark.parametrize("step", ["inherit", "learns_from"])
def test_what_was_kept_is_given_up_if_the_compiler_fails_on_it(step, compiled, monkeypatch):
    def failing(learner, periods):
        assert step == "learns_from" and not periods
        return real(learner, periods)

    warm(compiled, main=HOT + OTHER_HOT + COLD + MAIN)
    Path("main.fx").write_text(HOT.replace("mod(i,7)", "mod(i,8)") + OTHER_HOT + COLD + MAIN)
    with monkeypatch.context() as patch:
        real = getattr(Learner, step)
        patch.setenv(VERIFYING_VARIABLE, "")
        patch.setattr(Learner, step, failing)
        run_as_interpreted()
    run_as_interpreted()
    assert "count" in compiled()[0]


def test_a_wrong_guess_is_not_made_again():
    source = "f: ?(n){fold(for(0,n,{},?(xs,i){push(xs,i*i*i*1e4)}),0,max)}; for(0,400,0,?(a,i){a+f(%d)})"
    env, counts = {"FXJIT_COUNT_FAILURES": "1"}, []
    for length in (90, 90, 90, 91):
        Path("main.fx").write_text(source.replace("?(n){", f"?(n){{n>{length}: 0, ") % 80)
        counts.append(int(command("main.fx", "--threads", 1, env=env).err.split()[-2]))
    assert counts[-1] <= counts[-2]


def test_a_second_python_process_compiles_no_function_again(compiled):
    def work():
        program = fxjit.load("lib.fx", threads=1)
        return int([program.spin(3000) for _ in range(3)] != [expected] * 3)

    Path("lib.fx").write_text(HOT + OTHER_HOT)
    expected = float(command("-e", "@lib; spin(3000)", "--interpret").out)
    assert captured(work).code == 0
    assert "turn" in compiled()[1]
    assert captured(work).code == 0
    optimised, everything = compiled()
    assert (optimised, "turn" in everything) == ("", False)


def test_processes_that_edit_one_project_on_one_cache():
    """Each has its own main file, so all go on from the code of whichever ran last."""

    def edit_and_run(number):
        name = f"main{number}.fx"
        for modulus in range(2 + number, 5 + number):
            Path(name).write_text(f"@lib; turn: ?(i){{mod(i,{modulus})}}; spin(2000); count(2000)")
            run_as_interpreted(name)

    Path("lib.fx").write_text(HOT.partition(" turn: ")[0] + OTHER_HOT)
    processes = [multiprocessing.get_context("fork").Process(target=edit_and_run, args=[each]) for each in range(3)]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0] * 3


@pytest.mark.parametrize("last_write", [1, 2, 3, 6])
def test_a_run_that_is_killed_while_it_writes(last_write, monkeypatch):
    Path("main.fx").write_text(HOT + OTHER_HOT + COLD + MAIN)
    run_as_interpreted()
    Path("main.fx").write_text(HOT.replace("mod(i,7)", "mod(i,8)") + OTHER_HOT + COLD + MAIN)
    writes, real = [], files.write_all

    def dying(descriptor, data):
        writes.append(data)
        real(descriptor, data[: len(data) // 2] if len(writes) == last_write else data)
        if len(writes) == last_write:
            os.kill(os.getpid(), signal.SIGKILL)

    with monkeypatch.context() as patch:
        patch.setattr(files, "write_all", dying)
        assert command("main.fx", "--threads", 1).code == -signal.SIGKILL
    run_as_interpreted()


@pytest.mark.parametrize("harm", [Path.unlink, lambda entry: entry.write_bytes(entry.read_bytes()[1:])])
def test_any_entries_may_be_damaged_or_lost(harm, cache):
    rng, lasting = random.Random(0), set(cache.iterdir())
    for version in versions(rng, ["body", "constant", "undone"]):
        save_all(version)
        run_as_interpreted()
        for entry in sorted(set(cache.iterdir()) - lasting, key=lambda each: each.stat().st_size)[::3]:
            harm(entry)


def test_the_cache_keeps_its_bound(cache, monkeypatch):
    monkeypatch.setattr(store, "MAX_BYTES", bound := sum(entry.stat().st_size for entry in cache.iterdir()))
    for constant in range(2, 7):
        Path("main.fx").write_text(HOT.replace("mod(i,7)", f"mod(i,{constant})") + OTHER_HOT + COLD + MAIN)
        run_as_interpreted()
        assert bound // 4 < sum(entry.stat().st_size for entry in cache.iterdir()) <= bound

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import command, finished, own_cache, spawn

from fxjit.core import store
from fxjit.engine import learning


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A cache of the test's own, with the base already in it, and a program to run."""
    monkeypatch.setenv("XDG_CACHE_HOME", own_cache(tmp_path))
    monkeypatch.chdir(tmp_path)
    Path("main.fx").write_text("@lib; value+1 0")
    Path("lib.fx").write_text("value: 1")
    return tmp_path / "cache/fxjit"


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Gives how often a program has been compiled."""
    log, real = tmp_path / "compiles", learning.compile_program
    log.touch()

    def counted(*arguments):
        log.write_text(log.read_text() + "x")
        return real(*arguments)

    monkeypatch.setattr(learning, "compile_program", counted)
    return lambda: len(log.read_text())


def new_entry(cache, words=("main.fx",), result="11\n"):
    """That of the code. The other one, of the text, is smaller."""
    before = set(cache.iterdir())
    assert command(*words).out == result
    return max(set(cache.iterdir()) - before, key=lambda entry: entry.stat().st_size)


@pytest.mark.parametrize("path", [os.environ["PATH"], ""], ids=["with a linker", "without"])
def test_a_second_run_is_cached_with_its_warnings(path, cache, compiles):
    first, second = command("main.fx", env={"PATH": path}), command("main.fx", env={"PATH": path})
    assert first == second
    assert first.out == "11\n"
    assert "warning" in first.err
    assert compiles() == 1


def test_an_edit_is_seen_even_with_the_same_size_and_time(cache):
    command("main.fx")
    for name, text, result in [("lib.fx", "value: 2", "12\n"), ("main.fx", "@lib; value+2 0", "22\n")]:
        status = os.stat(name)
        Path(name).write_text(text)
        os.utime(name, ns=(status.st_atime_ns, status.st_mtime_ns))
        assert command("main.fx").out == result


def test_a_removed_import_is_missed(cache):
    command("main.fx")
    os.unlink("lib.fx")
    assert command("main.fx").code == 2


def test_a_new_file_that_changes_what_an_import_means(cache):
    Path("main.fx").write_text("@lib; @alias; value")
    os.symlink("lib.fx", "alias.fx")
    assert command("main.fx").out == "1\n"
    os.unlink("alias.fx")
    shutil.copy("lib.fx", "alias.fx")
    assert "defined twice" in command("main.fx").err


def test_the_same_text_in_another_folder(cache, tmp_path):
    command("main.fx")
    os.mkdir("other")
    shutil.copy("main.fx", "other")
    Path("other/lib.fx").write_text("value: 5")
    assert command("main.fx", cwd="other").out == "15\n"


def test_options_have_entries_of_their_own(cache, compiles):
    Path("lib.fx").write_bytes('value: len("é")'.encode())
    runs = [[], ["-O0"], ["--encoding", "latin-1"], []]
    assert [command("main.fx", *words).out for words in runs] == ["11\n", "11\n", "12\n", "11\n"]
    assert compiles() == 3


def test_another_compiler_shares_nothing(cache, tmp_path, monkeypatch):
    (tmp_path / "package").mkdir()
    (tmp_path / "package/pass.py").write_text("one")
    monkeypatch.setattr(store, "PACKAGE", str(tmp_path / "package"))
    assert store.Store().write(b"key", b"data")
    assert store.Store().read(b"key") == b"data"
    (tmp_path / "package/pass.py").write_text("other")
    assert store.Store().read(b"key") is None


@pytest.mark.skipif(not shutil.which("valgrind"), reason="needs valgrind")
def test_code_for_this_processor_is_not_given_to_the_one_that_valgrind_pretends_to_be():
    script = (
        "from fxjit.core.system import cpu_identity; from llvmlite.binding import get_host_cpu_features as features;"
        "print(cpu_identity()); print(features().flatten())"
    )
    (ours, llvms), (our_other, llvms_other) = (
        subprocess.run([*tool, sys.executable, "-c", script], capture_output=True, check=True).stdout.splitlines()
        for tool in ([], ["valgrind", "--tool=none"])
    )
    assert llvms == llvms_other or ours != our_other


def test_every_core_has_one_identity():
    def identity_on(core):
        script = f"import os; os.sched_setaffinity(0, [{core}]); import fxjit.core.system as s; print(s.cpu_identity())"
        return subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout

    assert len({identity_on(core) for core in sorted(os.sched_getaffinity(0))[:4]}) == 1


def flip(data, index):
    return data[:index] + bytes([data[index] ^ 1]) + data[index + 1 :]


@pytest.mark.parametrize(
    "damage", [lambda d: b"", lambda d: d[: len(d) // 2], lambda d: flip(d, len(d) // 2), lambda d: d + b"x"]
)
def test_a_damaged_entry_is_rebuilt(damage, cache, compiles):
    entry = new_entry(cache)
    entry.write_bytes(damage(entry.read_bytes()))
    assert [command("main.fx").out for _ in range(2)] == ["11\n", "11\n"]
    assert compiles() == 2


def test_every_file_damaged_and_two_runs_at_once(cache):
    for entry in cache.iterdir():
        entry.write_bytes(flip(entry.read_bytes(), entry.stat().st_size // 2))
    processes = [spawn("main.fx") for _ in range(2)]
    assert [finished(process)[:2] for process in processes] == [(0, "11\n")] * 2
    assert all(entry.suffix == store.SUFFIX for entry in cache.iterdir())


def test_an_entry_under_another_name_is_not_used(cache):
    entry = new_entry(cache)
    shutil.copy(new_entry(cache, ("-e", "7"), "7\n"), entry)
    assert command("main.fx").out == "11\n"


@pytest.mark.parametrize("failure", ["full", "read-only"])
def test_a_folder_that_takes_no_more(failure, cache, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    if failure == "full":
        monkeypatch.setattr("fxjit.core.files.write_all", refuse)
    else:
        monkeypatch.setattr(os, "access", lambda path, mode, **_: mode != os.W_OK)
    before = set(cache.iterdir())
    assert command("main.fx")[:2] == (0, "11\n")
    assert set(cache.iterdir()) == before


def test_the_cache_is_private(cache, compiles):
    assert cache.stat().st_mode & 0o077 == new_entry(cache).stat().st_mode & 0o077 == 0
    cache.chmod(0o777)
    assert command("main.fx").out == "11\n"
    assert compiles() == 2


def test_the_oldest_entries_make_room(cache, monkeypatch):
    monkeypatch.setattr(store, "MAX_BYTES", 3500)
    store.clear()
    keeper = store.Store()
    for key in b"abc":
        keeper.write(bytes([key]), bytes(1000))
        for entry in cache.iterdir():
            os.utime(entry, (0, entry.stat().st_mtime - 10))
    keeper.read(b"a")
    keeper.write(b"d", bytes(1000))
    assert [key for key in (b"a", b"b", b"c", b"d") if keeper.read(key)] == [b"a", b"c", b"d"]


def test_no_cache_writes_nothing_and_clear_empties(cache, compiles):
    new_entry(cache)
    before = set(cache.iterdir())
    assert command("main.fx", "--no-cache").out == "11\n"
    assert compiles() == 2
    assert set(cache.iterdir()) == before
    (cache / "notes.txt").touch()
    assert command("cache", "clear").code == 0
    assert [entry.name for entry in cache.iterdir()] == ["notes.txt"]

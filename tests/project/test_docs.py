"""The manual, the examples and the benchmark programs are true to the product."""

import re
import shlex
import shutil
import subprocess

import pytest
from harness import ROOT, command, run
from library_reference import PAGE, reference

from fxjit.cli.options import HELP, SWITCHES, TAKE_A_VALUE
from fxjit.frontend.fx.library import LIBRARY_FILES, SUPPORT_FILES, library_definitions
from fxjit.frontend.languages import OTHER_LANGUAGES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def samples(language):
    return [
        pytest.param(sample, id=f"{page.name}-{number}")
        for page in PAGES
        for number, sample in enumerate(re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S))
    ]


README_COMMANDS = re.findall(r"^fxjit (\S.*?) +#", PAGES[0].read_text(encoding="utf-8"), re.M)
SMALL_SIZES = {"tak": 3, "rod": 1, "mandelbrot": 8, "ray": 6, "bodies": 2}
SMALL_SIZES |= dict.fromkeys(("fannkuch", "queens", "trees", "board", "towers", "fft", "dijkstra", "langford"), 5)
BENCHMARKS = [path for path in sorted(ROOT.glob("bench/programs/*/*.fx")) if path.stem == path.parent.name]
EXAMPLES = {
    "fib.fx": (["20"], "", "6765\n"),
    "queens.fx": (["4"], "", ". Q . .\n. . . Q\nQ . . .\n. . Q .\n2 solutions\n"),
    "fractions.fx": ([], "", "7381/2520\n1/3 1/2 3/4\n'Create object error'\n"),
    "maze.fx": (["4", "3"], "", "o o o #\n    o o\n#     o\n    # o\n6 steps\n"),
    "julia.fx": (["1", "/dev/null"], "", ""),
    "summary.fx": (
        ["town", "sum"],
        ' Town ;SUM\r\n"a,b";1\r\nc;5\r\n"a,b";2\r\n',
        '[{"name":"c","count":1,"total":5,"least":5,"median":5,"most":5},'
        '{"name":"a,b","count":2,"total":3,"least":1,"median":1.5,"most":2}]\n',
    ),
    "wordcount.fx": (["2"], "To be, or not to be.\nBe quick!", "3 be\n2 to\n"),
}


def test_the_library_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "run python tests/library_reference.py"


def test_every_library_definition_has_a_note():
    assert all(each.note for name in (*LIBRARY_FILES, *SUPPORT_FILES) for each in library_definitions(name))


def test_every_option_is_documented():
    manual = (ROOT / "docs/command.md").read_text(encoding="utf-8")
    assert [option for option in TAKE_A_VALUE + SWITCHES if option not in manual or option not in HELP] == []


@pytest.mark.parametrize("sample", samples("fx"))
def test_a_sample_prints_what_it_says(sample, engine):
    code, out, err = run(sample, engine)
    assert (code, out.splitlines(), err) == (0, re.findall(r"// => (.*)", sample), "")


@pytest.mark.parametrize("sample", samples("fx"))
def test_a_sample_passes_check(sample):
    assert command("check", "-e", sample) == (0, "", "")


@pytest.mark.parametrize(
    ("language", "sample"),
    [pytest.param(name, *each.values, id=each.id) for name in OTHER_LANGUAGES for each in samples(name)],
)
def test_a_sample_in_another_language_prints_what_it_says(language, sample, engine):
    code, out, err = run(sample, engine, "--dialect", language)
    assert (code, out.splitlines(), err) == (0, re.findall(r"(?://|#) => (.*)", sample), "")


@pytest.mark.parametrize("sample", samples("fx1") + samples("fx2"))
def test_the_sample_in_an_earlier_edition(sample, engine):
    assert run(sample, engine) == (0, "{6,24}\n", "")


@pytest.mark.parametrize("sample", samples("python"))
def test_a_python_sample_prints_what_it_says(sample, capfd, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(sample, {})
    assert capfd.readouterr().out.splitlines() == re.findall(r"# => (.*)", sample)


def test_the_commands_in_the_readme(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    expected = ["102334155", "5050", '@"fib(int)"', "agree", "copy:", "73712 solutions", "", "", ""]
    for line, shown in zip(README_COMMANDS, expected, strict=True):
        code, out, _ = command(*shlex.split(line), cwd=tmp_path)
        assert (code, shown in out) == (0, True), line
    assert subprocess.run([tmp_path / "fib", "10"], capture_output=True).stdout == b"55\n"


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.fx")), ids=lambda path: path.name)
def test_an_example(path, engine):
    words, given, expected = EXAMPLES[path.name]
    assert command(engine, "--no-cache", path, *words, stdin=given) == (0, expected, "")


def test_the_image_of_the_julia_set(tmp_path):
    assert command(ROOT / "examples/julia.fx", 20, cwd=tmp_path) == (0, "", "")
    header, _, pixels = (tmp_path / "julia.ppm").read_bytes().partition(b"\n")
    assert (header, len(pixels), pixels[:3], max(pixels)) == (b"P6 20 20 255", 1200, bytes([0, 0, 40]), 255)


def test_the_summary_names_the_row_that_it_refuses():
    code, _, err = command(ROOT / "examples/summary.fx", "a", "b", stdin="a,b\nx,1\n\ny,n/a\nz,2\n")
    assert (code, 'row 4: "n/a" is not a number' in err) == (1, True)


@pytest.mark.parametrize("path", BENCHMARKS, ids=lambda path: path.name)
@pytest.mark.sampled
def test_a_benchmark_program_gives_the_same_on_every_engine(path):
    size = SMALL_SIZES.get(path.stem, 14)
    expected = command("--interpret", path, size)
    assert (expected.code, expected.err) == (0, "")
    assert [command(level, "--no-cache", path, size) for level in ("-O0", "-O3")] == [expected] * 2


def test_the_listings_of_typed_core_in_the_architecture_page(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    (tmp_path / "halve.fx").write_text(re.search(r"```fx\n(.*?)```", page, re.S)[1], encoding="utf-8")
    listings = re.findall(r"```\n\$ fxjit (--pass .*?)\n(.*?)```", page, re.S)
    assert len(listings) == 3
    for words, shown in listings:
        printed = re.sub(r"^  ; .*\n", "", command(*words.split(), cwd=tmp_path).err, flags=re.M)
        assert [each for each in shown.split("...\n") if each not in printed] == []

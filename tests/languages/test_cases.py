"""Small programs with their expected output, each run on every engine.

In `cases/*.txt` a case starts with `=== name`, and its text is `main.fx`. A line `-- title --` starts a section:
`stdout`, `stdin`, `args`, `exit`, `stderr` (each line must occur, in any letter case), or a file of that name.
The first file is the one that is run, and each `// => text` in it is a line of the expected output.
"""

import re
import shlex

import pytest
from harness import EVERY_PASS, FORCED, ROOT, command


def cases(name="*"):
    for path in sorted((ROOT / "tests/cases").glob(f"{name}.txt")):
        parts = re.split(r"^=== (.*)\n", path.read_text(encoding="utf-8"), flags=re.M)
        for title, body in zip(parts[1::2], parts[2::2], strict=True):
            first, *rest = re.split(r"^-- (\S+) --\n", body.rstrip("\n") + "\n", flags=re.M)
            sections = ({"main.fx": first} if first else {}) | dict(zip(rest[::2], rest[1::2], strict=True))
            yield pytest.param(sections, id=f"{path.stem}: {title}")


@pytest.mark.parametrize("sections", list(cases()))
def test_case(sections, engine, tmp_path):
    """Few cases have a loop, so the optimiser is made to see what runs once too. At -O0 each pass is verified."""
    check(
        sections,
        [engine, *["--pass", "seldom-run=off"] * (engine == "-O3")],
        tmp_path,
        EVERY_PASS if engine == "-O0" else None,
    )


@pytest.mark.parametrize("sections", list(cases("parallel")))
@pytest.mark.parametrize("words", [["-O0", "--threads", "4"], ["-O3", "--threads", "2"]], ids=" ".join)
def test_case_with_every_loop_spread(sections, words, tmp_path):
    check(sections, words, tmp_path, FORCED)


def check(sections, options, tmp_path, env=None):
    files = {name: text for name, text in sections.items() if "." in name}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    entry = next(iter(files))
    words = [*options, "--no-cache", entry, *shlex.split(sections.get("args", ""))]

    code, out, err = command(*words, stdin=sections.get("stdin", ""), cwd=tmp_path, env=env)

    assert code == int(sections.get("exit", 0)), err
    assert out.splitlines() == re.findall(r"// => ?(.*)", files[entry]) + sections.get("stdout", "").splitlines()
    for expected in sections.get("stderr", "").splitlines():
        assert expected.lower() in err.lower()
    assert code or "stderr" in sections or not err

"""`fxjit fmt`: the layout, what it must keep, and what it does to files."""

import codecs
import os
import random
import re

import pytest
from generators.general import generate
from generators.state import generate_stateful
from harness import ROOT, command
from hypothesis import given, settings
from hypothesis import strategies as st

from fxjit.core.depth import deep_recursion
from fxjit.core.printer import print_program
from fxjit.core.source import Source
from fxjit.frontend.fx.grammar import tokens_of
from fxjit.frontend.fx.loader import load_program
from fxjit.tools.formatter import formatted

LONG = "long_name_" * 5


def fmt(text):
    with deep_recursion():
        return formatted(Source("a.fx", text))


LAYOUTS = {
    "f : ? ( a , b ) { a + b*2 } ; f( 1,2 )": "f: ?(a, b){a+b*2};\nf(1, 2)\n",
    "1 000 000 < = 0x FF; p { x : - 1 } . { x:'it''s' } . x": "1 000 000<=0x FF;\np{x: -1}.{x: 'it''s'}.x\n",
    'f( a  "note" ) : "a  \n  b"': 'f( a  "note" ): "a  \n  b"\n',
    "$ stdio . fx;@mine;x:?;y:;p + ? :left;- p:id": "$stdio.fx;\n@mine;\nx: ?;\ny:;\np+?: left;\n-p: id\n",
    "#!/usr/bin/env fxjit\n\n\n\n// one \n  // two\n1; // three\n\n\n2\n\n// end": (
        "#!/usr/bin/env fxjit\n\n// one\n// two\n1;  // three\n\n2\n\n// end\n"
    ),
    "f:?(x){y:x*2;y+1}": "f: ?(x){\n  y: x*2;\n  y+1}\n",
    "f:?(x){x=0:1, // zero\n2 // else\n}": "f: ?(x){\n  x=0: 1,  // zero\n  2  // else\n}\n",
    f"{LONG}+{LONG}*{LONG}": f"{LONG}\n  +{LONG}\n  *{LONG}\n",
    f"{LONG}+{LONG}+{LONG}": f"{LONG}+{LONG}\n  +{LONG}\n",
    f"map({LONG},?(x){{x>0:{LONG},{LONG}}})": f"map({LONG}, ?(x){{\n  x>0: {LONG},\n  {LONG}}})\n",
    f"x:{{{LONG},{LONG},{LONG}}}": f"x: {{\n  {LONG}, {LONG},\n  {LONG}}}\n",
    f"s.{{a:{LONG}}}.{{b:{LONG}}}.{{c:{LONG}}}": f"s.{{a: {LONG}}}.{{b: {LONG}}}\n  .{{c: {LONG}}}\n",
    " \n": "",
    "t:{{1,-2},\n{3,4},{5,6}};u:{a,\nb}": "t: {{1, -2},\n  {3, 4}, {5, 6}};\nu: {a, b}\n",
    "f:?[ a,b ] (x){{p,q}:x;1+( p>0:a,b )}": "f: ?[a, b](x){\n  {p, q}: x;\n  1+(p>0: a, b)}\n",
}


@pytest.mark.parametrize("text", LAYOUTS, ids=range(len(LAYOUTS)))
def test_the_layout(text):
    assert fmt(text) == LAYOUTS[text] == fmt(LAYOUTS[text])


def scattered(text, gaps, chance):
    """The same tokens, with other things between them."""
    spellings = [token.place.text for token in tokens_of(Source("", text)) if token.type != "DEFINE"]
    return "".join(each + chance.choice(gaps).replace("#", str(number)) for number, each in enumerate(spellings))


def core_of(text):
    with deep_recursion():
        return print_program(load_program(Source("a.fx", text)))


@settings(max_examples=20)
@given(st.integers(0, 10**9), st.sampled_from([generate, generate_stateful]))
def test_formatting_is_idempotent_and_keeps_core_and_comments(seed, generate):
    chance = random.Random(seed)
    plain = generate(chance)
    text = scattered(plain, [*[""] * 30, " ", "\t", "\n", "\n\n\n", " // c#\n", "\n// c#\n\n// d#\n"], chance)
    once = fmt(text)
    assert fmt(once) == once
    assert core_of(once) == core_of(plain)
    assert re.sub(r"\s", "", once) == re.sub(r"\s", "", text)
    # Line ends count only in a list of literals.
    blanks = ["", " ", "\u00a0", "\n"][: 3 if re.search(r"\{\{*[-\d\"'_.]", plain) else 4]
    assert fmt(scattered(plain, blanks, chance)) == fmt(scattered(plain, [""], chance))


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from("+-*/^<=&|"), st.sampled_from(["x", "-1", LONG])), min_size=2, max_size=9))
def test_no_part_of_a_chain_is_set_closer_than_another(links):
    text = fmt("x" + "".join(f" {symbol}{operand}" for symbol, operand in links))
    assert not any(" " in line.strip() for line in text.splitlines())
    if len({symbol for symbol, _ in links}) > 1:
        assert len(text.splitlines()) in (1, len(links) + 1)


def test_the_examples_and_the_library_are_formatted():
    paths = [*ROOT.glob("examples/*.fx"), *ROOT.glob("stdlib/*.fx")]
    assert len(paths) > 20
    assert command("fmt", "--check", *map(str, paths)) == (0, "", "")


def test_deep_nesting_is_formatted():
    assert fmt("(" * 3000 + " 1 " + ")" * 3000).count("(") == 3000


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding", "option"),
    [
        (b"", "utf-8", ()),
        (codecs.BOM_UTF8, "utf-8", ()),
        (codecs.BOM_UTF16_BE, "utf-16-be", ()),
        (b"", "utf-16-le", ()),
        (codecs.BOM_UTF32_LE, "utf-32-le", ()),
        (b"", "cp1252", ("--encoding", "cp1252")),
        (b"", "utf-8", ("--encoding", "utf-8-sig")),
    ],
)
def test_line_ends_and_the_encoding_are_kept(tmp_path, end, mark, encoding, option):
    path = tmp_path / "a.fx"
    path.write_bytes(mark + f'x : "é{end}€";{end}  x'.encode(encoding))
    assert command("fmt", str(path), *option) == (0, "", "")
    assert path.read_bytes() == mark + f'x: "é{end}€";{end}x{end}'.encode(encoding)


def test_a_file_keeps_its_mode_and_its_links_and_is_not_rewritten_needlessly(tmp_path):
    real, link = tmp_path / "real.fx", tmp_path / "link.fx"
    real.write_text("1 + 2")
    real.chmod(0o775)
    link.symlink_to(real)
    assert command("fmt", str(link)) == (0, "", "")
    first = real.stat()
    assert command("fmt", str(link)) == (0, "", "")
    assert (real.read_text(), first.st_mode & 0o777, link.is_symlink()) == ("1+2\n", 0o775, True)
    assert (real.stat().st_ino, len(os.listdir(tmp_path))) == (first.st_ino, 2)


def test_what_cannot_be_formatted_is_left_alone_and_the_rest_is_done(tmp_path):
    texts = {"bad.fx": "f( 1", "old.fx": "f : (x)=>{x}| f(1)", "c.cyx": "x = 1", "good.fx": "1 + 2"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    code, _, said = command("fmt", "absent.fx", *texts, cwd=tmp_path)
    assert (code, {name: (tmp_path / name).read_text() for name in texts}) == (2, texts | {"good.fx": "1+2\n"})
    assert all(each in said for each in ("absent.fx: No such", "bad.fx:1:5: error", "old.fx is fx2", "c.cyx is cyx"))


def test_check_changes_nothing_and_a_dash_is_a_filter(tmp_path):
    (tmp_path / "a.fx").write_text("1 + 2")
    assert command("fmt", "--check", "a.fx", cwd=tmp_path) == (1, "", "a.fx: not formatted\n")
    assert (tmp_path / "a.fx").read_text() == "1 + 2"
    assert command("fmt", "-", stdin=b"1 + 2") == (0, "1+2\n", "")
    assert command("fmt", "-", stdin=b"1 +")[:2] == (2, "")


def test_a_program_called_fmt_still_runs(tmp_path):
    (tmp_path / "fmt").write_text("6*7")
    assert command("fmt", cwd=tmp_path) == (0, "42\n", "")

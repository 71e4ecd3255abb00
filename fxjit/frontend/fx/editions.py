"""How the three editions of Fx differ in their text. What they share is in `lexer` and `grammar`."""

from typing import NamedTuple

MINUS = "[-–−]"
LISTS = "lists are written {1,2,3}, and at(xs,i) gives an element"
FOREIGN_EVERYWHERE = {
    "==": "Fx spells equality =",
    "!=": "Fx spells inequality /=",
    "<>": "Fx spells inequality /=",
    "**": "Fx spells a power ^",
    ":=": "a definition is written name: value",
    "<<": "use shl(a,n) to shift",
    ">>": "use shr(a,n) to shift",
    "%": "use mod(a,b) for a remainder",
    "!": "Fx spells 'not' -, as in -(a<b)",
    "[": LISTS,
    "]": LISTS,
}
NO_ESCAPES = "Fx has no backslash escapes: double a quote to write it, and use nl for a line feed"
SLASHES = "a comment starts with // and runs to the end of the line"
LOCAL_NAMES = "a local name is written {name}: value; before a clause, as in ?(x){{{name}: x*2; {name}+1}}"
ELEMENT_NAMES = "the elements of a list are named as in ?(pair){{a,b}: pair; a+b}"
LISTED_NAMES = "the names that a function is to see are listed as in ?[k,c](x){k*x+c}"
QUERY_FUNCTIONS = "a function is written ?(x){x+1}"
ARROW_FUNCTIONS = "a function is written (x)=>{x+1}"
OLD_LOGIC = {**dict.fromkeys(("&&", "&"), "this edition spells 'and' /\\"), "||": "this edition spells 'or' \\/"}


class Edition(NamedTuple):
    """In the patterns, a space stands for any blanks. `foreign` has hints for spellings that the edition lacks."""

    name: str
    separator: str
    operators: str
    heads: str
    function_hint: str
    foreign: dict[str, str]


FX3 = Edition(
    "fx3",
    ";",
    r"[/<>] =|[+*^<>=&|]|/(?!/)",
    r"{type} {operator} {type}|{minus} {type}|{word}",
    QUERY_FUNCTIONS,
    {
        **FOREIGN_EVERYWHERE,
        "&&": "Fx spells 'and' &",
        "||": "Fx spells 'or' |",
        "=>": QUERY_FUNCTIONS,
        "->": QUERY_FUNCTIONS,
        "/*": SLASHES,
        "#": SLASHES,
        "\\": NO_ESCAPES,
    },
)
FX2 = Edition(
    "fx2",
    "|",
    r"/ \\|\\ /|[/<>] =|[+*/^<>=\\]",
    r"{word} {operator} {word}|(?:{minus}|\?) {word}|{word}",
    ARROW_FUNCTIONS,
    {**FOREIGN_EVERYWHERE, **OLD_LOGIC, "//": "fx2 has no comments", ";": "fx2 separates its items with |"},
)
FX1 = Edition(
    "fx1",
    ";",
    rf"/ {MINUS} >|{MINUS} >|< {MINUS}|/ \\|\\ /|[/<>] =|[+*/^<>=\\$]",
    r"{word} {operator} {word}|{minus} {word}|{word}",
    ARROW_FUNCTIONS,
    {**FOREIGN_EVERYWHERE, **OLD_LOGIC, "//": "a comment is an item of its own, written #like this#"},
)

# In the order in which a file is tried.
EDITIONS = {edition.name: edition for edition in (FX3, FX2, FX1)}

# What fx3 calls the operators that it has too.
RESPELLED = {"/\\": "&", "\\/": "|"}

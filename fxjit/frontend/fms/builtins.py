"""The words and signs of FMS, and the library's function for each."""

from fxjit.core.literals import Scalar

# These bind looser than the rest. `&` and `|` have no function, since they may leave their right side unevaluated.
SEPARATORS = {
    "+": "_fms_add",
    "-": "_fms_subtract",
    "<": "_fms_less",
    ">": "_fms_greater",
    "eq": "_fms_equal",
    "&": "",
    "|": "",
}
BINARY = {
    "*": "_fms_multiply",
    "/": "_fms_divide",
    "%": "_fms_modulo",
    "^": "_fms_raise",
    "`": "_fms_filter",
    "\\": "_fms_fraction",
    ",": "_fms_range",
    ".": "_fms_pair",
    "tr": "_fms_translate",
}
POSTFIX = {
    "!": "_fms_not",
    "rv": "_fms_reverse",
    "ch": "_fms_char_or_code",
    "uq": "_fms_unique",
    "sz": "_fms_size",
    "ty": "_fms_type",
    "ta": "_fms_to_array",
    "ts": "_fms_to_string",
    "tn": "_fms_to_number",
    "tc": "_fms_to_char",
    "tf": "_fms_to_function",
    "js": "_json_text",
    "jp": "_json_parse",
    "p": "_fms_print",
}
OPERATORS = SEPARATORS | BINARY | POSTFIX
# Most words, and fractions, are not worth the time that specialising them would take.
GENERIC = {"\\", *filter(str.isalpha, OPERATORS)} - {"eq", "sz", "ch", "ts"}

PRESET: dict[str, Scalar] = {"L": 100.0, "N": "\n", "S": " ", "X": 0.0, "Z": 0.0}
IDENTITY = "I"
LAST_VALUE = "X"
ARGUMENT_LIST = "N"
# No call passes so many, so the names past this need not be told apart.
MOST_ARGUMENTS = 1 << 30


def argument_index(name: str) -> int | None:
    """U, V, W, UU, UV, ... count from 0."""
    if name.strip("UVW"):
        return None
    number = 0
    for letter in name:
        number = min(3 * number + "UVW".index(letter) + 1, MOST_ARGUMENTS)
    return number - 1

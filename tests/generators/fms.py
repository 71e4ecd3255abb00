"""Random FMS programs that end. Expressions are built for a wanted type, and now and then one is of another."""

import re

LEAVES = {
    "n": ["0", "1", "2", "3", "7", "(1/2)", "(0-4)", "(2^53)", "(3^40)", "(7^400)", "num", "num"],
    "k": ["1", "2", "3"],
    "s": ['""', '"ab c"', '"é,b"', '"12"', "'a", "text", "text"],
    "a": ["(1.2.3)", "(0,6)", "(5,1%{/2})", "(0,40%{*7%11})", "row", "row"],
    "m": ["[]", '(1."b".\'c)', '("b"."a")', "(1.2.(3.4))", "(0,6%2)", "(text ta)"],
}
# <t> is an expression of that type. <t:u> is a function, in which U is of the first type.
FORMS = {
    "n": """<n>+<n> <n>-<n> <n>*<n> <n>/(<k>) <n>%<k> <n>%(7^30) <n>/(3^39) <n>^<k> <a>sz <s>sz <a>/~+ <a>/<n:n> <n><<n>
        <s><<s> <a>><a> <x>eq<x> <x>! <n>^<a> <s>^<s> <x>^<m> <n>&<n> <n>|<n> <x>?<n>:<n> <n>~twice <n>ts·tn num=<n>%99
        (<s>+'a)tc·ch""",
    "s": """<s>+<s> <s>+<n> <s>-<s> <s>*<k> <a>*<s> <m>*<s> <s>rv <s>uq <x>ts <x>js <x>ty <s>%<s:s> <s>`<s:n> <s>^<s:s>
        <s>tr(<s>.<s>) (<k>+97)ch text=<s>uq <x>?<s>:<s>""",
    "a": """<a>+<a> <a>+<n> <a>.<n> <a>-<n> <a>rv <a>uq <a>%<n:n> <a>`<n:n> <a>^<n:n> <a>*<k> <k>,9 <a>js·jp row=<a>uq
        <a>tr(<a>.<a>) <a>%<k>*[] <s>+'a%~ch""",
    "m": """<a>%<k> <a>/<k> <s>%<k> <s>/<s> <a>/<a> <a>*<n:n> <s>*<s:s> <s>ta <m>+<x> <m>.<x> <m>rv <m>uq <m>%<x:x>
        <m>`<x:n> <m>^~ts <m>js·jp <m>*<a> <s>%<s:x>ta""",
}
FORMS = {name: [form.replace("·", " ") for form in text.split()] for name, text in FORMS.items()}
HOLE = re.compile(r"<(?:(\w):)?(\w)>")
PRELUDE = 'num=U; text="xy z"; row=0,U; twice={*2}\n'


def expression(random, kind, depth, argument=None):
    if kind == "x" or random.random() < 0.01:
        kind = argument if argument == "x" and random.random() < 0.5 else random.choice("nnsam")
    if kind in (argument, "x") and random.random() < 0.5 + 0.5 * (kind == "x"):
        return "(U)"
    if depth == 0 or kind == "k":
        return f"({random.choice(LEAVES[kind])})"

    def fill(hole):
        if hole[1]:
            return "{" + expression(random, hole[2], depth - 1, hole[1]) + "}"
        return expression(random, hole[2], random.randrange(depth), argument)

    return "(" + HOLE.sub(fill, random.choice(FORMS[kind])) + ")"


def generate(random):
    """It takes a small number as its argument. The loop has its expressions specialised."""
    lines = [f"{expression(random, random.choice('nsam'), 3, 'n')}p" for _ in range(3)]
    return PRELUDE + "1,3%{" + ";".join(lines) + "}sz"

"""FMS's built-ins beside the same work in Fx, and its big integers beside CPython's. Each pair must print the same."""

import argparse
import sys

from bench.languages import compared
from bench.measuring import FXJIT, machine, prepare, publish, table

SIZE = 2_000_000
NUMBERS = "A=0,U%{*7919%100003}; ", "a: tabulate(n, ?(i){mod(i*7919,100003)}); "
TEXT = 'A="the quick fox "*(U/2); ', 'a: join(repeat("the quick fox ",n/2), ""); '
PUSH = "?(d,x){update_or(d, mod(x,100), {}, flip(push,x))}"
BUILT_INS = {
    "sort by a key": (NUMBERS, "A^{%1000}sz", "len(sort_by(a, ?(x){mod(x,1000)}))"),
    "sort words": (
        TEXT,
        "A%(U/2)%{/S^I sz}/~+",
        'sum(map(tabulate(14, ?(a,k,i){slice(a,i*k,i*k+k)}(a,n/2)), ?(s){len(sort_by(split(s," "),id))}))',
    ),
    "filter and fold": (NUMBERS, "A`{%3}/~+", "sum(filter(a, ?(x){mod(x,3)/=0}))"),
    "group": (NUMBERS, "A*{%100}sz", f"len(fold(a, dict({{}}), {PUSH}))"),
    "distinct": (NUMBERS, "A uq sz", "len(fold(a, dict({}), ?(d,x){put(d,x,1)}))"),
    "reverse and search": (
        NUMBERS,
        "0,20%{(0-U-1)^(A rv)}/~+",
        "sum(tabulate(20, ?(a,i){find(reverse(a),-1-i)+1}(a)))",
    ),
    "chunks": (NUMBERS, "A%2sz", "len(tabulate(n/2, ?(a,i){slice(a,2*i,2*i+2)}(a)))"),
    "join": (NUMBERS, 'A*","sz', 'len(join(map(a,str), ","))'),
    "JSON": (NUMBERS, "A js jp sz", "len(parse_json(to_json(a)))"),
    "split": (TEXT, "A/S sz", 'len(split(a," "))'),
    "reverse text": (TEXT, "A rv sz", "len(reverse(a))"),
    "map text": (TEXT, "A%~ch/~+", "sum(map(chars(a),ord))"),
    "filter text": (TEXT, "A`{(eq S)!}sz", 'len(join(filter(chars(a), ?(c){c/=" "}), ""))'),
    "translate": (TEXT, 'A tr("eo"."ip")sz', 'len(join(map(chars(a), ?(c){c="e": "i", c="o": "p", c}), ""))'),
}
INTEGERS = {
    "a power of 477,000 digits": ("(3^1000000)%1000007", "3**1000000 % 1000007"),
    "a product of a million": ("(3^1047000*(7^591000))%1000007", "3**1047000 * 7**591000 % 1000007"),
    "a million by half a million": ("(3^2095000%(7^591000))%1000007", "3**2095000 % 7**591000 % 1000007"),
    "printing 500,000": ("3^1047000ts sz", "len(str(3**1047000))"),
    "30,000 factorial, step by step": (
        "1,30001/~*%1000000007",
        "functools.reduce(int.__mul__, range(1, 30001)) % 1000000007",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    fms, rows = [*FXJIT, "-O3", "--dialect", "fms", "-e"], []
    for name, ((data, twin_data), text, twin) in BUILT_INS.items():
        in_fx = f"main: ?(args){{n: num(head(args)); {twin_data}{twin}}}"
        rows.append(compared(name, "Fx", [*fms, data + text, SIZE], [*FXJIT, "-O3", "-e", in_fx, SIZE], 2))
    for name, (text, twin) in INTEGERS.items():
        python: list[object] = [sys.executable, "-X", "int_max_str_digits=0", "-c", f"import functools; print({twin})"]
        rows.append(compared(name, "CPython", [*fms, text], python, 1))
    text = table(["FMS", "twin", "twin, s", "FMS ÷ twin"], rows)
    publish("fms", f"{text}\nBest of 2, from a warm cache. {machine()}.\n", options.write)


if __name__ == "__main__":
    main()

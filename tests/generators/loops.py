"""Random loops written as recursion. They count up or down, by one or by more, and end in a result or in an error.

Each threads a list that it changes on some iterations only, and reads back by the counter. So what a pass has proved
of the counter, of the list's length or of the exit is put to the test near the ends.
"""

from generators.templates import filled

HOLES = {
    "index": ["i", "i", "i", "i", "i-1", "i+1", "i+2", "i-k", "n-i", "k", "2*i", "len(out)-1", "mod(i,7)"],
    "element": ["at(xs,<index>)", "at(out,<index>)", "at(out,<index>)", "last(out)", "i", "len(out)"],
    "number": ["<element>", "<element>", "<element>", "<element>+<element>", "<element>*3", "<element>+2147483640"],
    "test": ["at(xs,i)>0", "at(xs,i)>0", "at(xs,i)=0", "<element><at(xs,i)", "mod(i,3)=1", "i>k", "i<(n-3)"],
    "change": [
        *["push(out,at(out,<index>))"] * 4,
        *["push(out,<number>)"] * 3,
        *["set(out,<index>,<number>)"] * 2,
        *["push(push(out,<number>),i)", "pop(out)", "swap(out,0,<index>)"],
    ],
    "other": ["out", "out", "out", "<change>"],
    "ending": ["out", "{i,out}", "error(show(out))", "error(show(out))", "error(show({i,sum(out)}))", "at(out,-1-i)"],
    "list": ["range(0,<size>)", "range(0,<size>)", "tail(range(0,<size>))", "repeat(.5,<size>)", "numbers(<size>)"],
    "size": ['num("3")', 'num("10")', 'num("10")', 'num("33")', 'num("90")'],
}
# The first value of the counter, the test that ends the loop, and the step.
COUNTS = [
    *[("0", "i>=len(xs)", "+1")] * 6,
    *[("0", "i>=n", "+1"), ("1", "i=n", "+1"), ("0", "i>=n", "+2"), ("1", "i+2>=len(xs)", "+3")],
    *[("n-1", "i<0", "-1"), ("n-1", "i<=k", "-1"), ("n", "i<1", "-2"), ("n-1", "i<0", "-3")],
]
BODIES = [
    *["<done>: <ending>, <test>: <again><change>), <again><other>)"] * 4,
    "<done>: <ending>, <again><change>)",
    "<done>: <ending>, <element>>99: <ending>, <test>: <again><change>), <again><other>)",
    # These end only when an index is out of range, and no guard is true.
    "at(xs,i)>0: <again><change>), at(xs,i)<=0: <again><other>)",
    "at(xs,i)<9: <again><change>)",
]


def generate_loop(random):
    text = "numbers: ?(n){tabulate(n,?(i){mod(i*i+i,5)-1})};\n"
    for name in "fg":
        first, done, step = random.choice(COUNTS)
        holes = HOLES | {"done": [done], "again": [f"{name}(xs,n,k,i{step},"]}
        text += f"{name}: ?(xs,n,k,i,out){{{filled(random.choice(BODIES), holes, random)}}};\n"
        text += f"{name}_from: ?(n,k,out){{{name}(numbers(n),n,k,{first},out)}};\n"
    for name in "ffgg":
        count, offset = random.choice([0, 7, 40, 40, 85]), random.choice([0, 1, 2, -1])
        text += filled(f'{{{name}_from(floor(num("{count}")),floor(num("{offset}")),<list>)}};\n', HOLES, random)
    return text

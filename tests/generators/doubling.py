"""Small programs in which something doubles, or worse, at each of n steps: a value, a type, or the calls to inline.

Each takes `random` and n. What would take long to run stands behind a guard that is never true.
"""

WRAPPERS = ["{x,x}", "{x,x,x,x}", "o{a:x,b:x,c:x,d:x}", "{o{a:x,b:1},x}", "{x,left(x),{x}}", "o{a:{x,x},b:x}"]
LOOPS = ["fold({1,2,3,i},a,?(a,i){", "for(0,i,a,?(a,i){", "fold(range(0,i),a,?(a,i){"]


def nested(function, n, innermost):
    return f"{function}(" * n + innermost + ")" * n


def never(call):
    return f"g: ?(n){{n>5: {call}, n}}; tabulate(2,g)"


def value(random, n):
    use = random.choice(["type({})", "len(tabulate(3,?(n){{{}}}))", "len(for(0,2,{{}},?(xs,n){{push(xs,{})}}))"])
    start = random.choice(["1", 'num("1")']) if "?(" not in use else "n"
    return f"d: ?(x){{{random.choice(WRAPPERS)}}}; " + use.format(nested("d", n, start))


def globals_(random, n):
    wrapper = random.choice(WRAPPERS)
    steps = "".join(f"a{i + 1}: {wrapper.replace('x', f'a{i}')};" for i in range(n))
    return f"a0: 1; {steps} len(tabulate(2,?(i){{{{a{n},i}}}}))"


def calls(random, n):
    first, step, argument = random.choice(
        [
            ("x+1", "F(F(x))", "n"),
            ("x/2", "x>1: F(x)+F(x-1), F(2)", "n"),
            ("st{g:set(x.g,0,x.n),n:head(x.g)}", "st{g:F(F(x)).g,n:head(x.g)}", "st{g:{n},n:1}"),
        ]
    )
    steps = "".join(f"f{i + 1}: ?(x){{{step.replace('F', f'f{i}')}}};" for i in range(n))
    return f"f0: ?(x){{{first}}}; {steps}" + never(f"f{n}({argument})")


def closures(random, n):
    return random.choice(["t: ?(f){compose(f,f)};", "t: ?(f,x){f(f(x))};"]) + never(nested("t", n, "abs") + "(n)")


def loops(random, n):
    return "f: ?(a,i){" + "".join(random.choice(LOOPS) for _ in range(n)) + "a+i" + "})" * n + "};" + never("f(0,n)")


def alternatives(random, n):
    operand = random.choice(["m(i)", "at({1,2},i)", "or_else(m(i).x,m(i))"])
    mixed = 'm: ?(i){i=0: 1, i=1: "a", i=2: {1}, i=3: _true, p{x:1}};'
    return f"{mixed} tabulate(2,?(i){{or_else({'+'.join([operand] * n)},0)}})"


SHAPES = [value, globals_, calls, closures, loops, alternatives]

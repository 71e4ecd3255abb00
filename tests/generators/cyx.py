"""Random CYX programs that end: every loop counts, and a function calls only those before it."""

NUMBERS = ("a", "b", "c")
CONSTANTS = ("0", "1", "2", "3", "7", "-5", "65537", "2147483647", "0.5", "-2.25")


class Generator:
    def __init__(self, random):
        self.random = random
        self.functions = []
        self.names = 0

    def pick(self, *makers):
        return self.random.choice(makers)()

    def number(self, depth):
        choice = self.random.choice
        if depth <= 0:
            return choice(NUMBERS + NUMBERS + CONSTANTS)

        def inner():
            return self.number(depth - 1)

        return self.pick(
            inner,
            lambda: f"({inner()} {choice('++--**/')} {inner()})",
            lambda: f"({inner()} {choice('+-*')} {inner()})",
            lambda: f"({inner()} % {choice(('3', '-7', '2.5'))})",
            lambda: f"({choice(('{}++', '--{}')).format(choice(NUMBERS))})",
            self.element,
            lambda: f"({choice(NUMBERS)} = {inner()})",
            lambda: f"([{choice(NUMBERS)}]({inner()}) => {inner()})",
            lambda: f"{choice(self.functions)}({inner()}, xs)" if self.functions else inner(),
        )

    def element(self):
        first, second = self.random.choices(("0", "1", "1/2", "n % 2", "n & 1"), k=2)
        return self.random.choice((f"xs[{first}]", f"grid[{first}][{second}]"))

    def test(self):
        choice = self.random.choice
        compared = f"{self.number(1)} {choice(('<', '<=', '==', '!=', '>'))} {self.number(1)}"
        return choice((compared, f"{compared} {choice(('&&', '||'))} {self.number(1)}", f"!({compared})"))

    def block(self, depth, in_loop):
        return "{ " + " ".join(self.statement(depth, in_loop) for _ in range(self.random.randint(1, 4))) + " }"

    def function(self, depth):
        self.names += 1
        name = f"f{self.names}"
        known = [*self.functions]
        text = f"fun {name}({self.random.choice(NUMBERS)}, xs) {{ {self.block(depth, False)} return {self.number(1)} }}"
        self.functions = [*known, name]
        return text

    def statement(self, depth, in_loop):
        choice, known = self.random.choice, [*self.functions]
        simple = (
            lambda: f"{choice(('', '', 'var '))}{choice(NUMBERS)} = {self.number(2)};",
            lambda: f"{self.element()} = {self.number(2)};",
            lambda: f"{choice(('xs = xs', 'grid[1] = grid[1]', 'grid[0] = grid[1]'))} + {self.number(1)};",
            lambda: choice(("xs = grid[1];", "grid[0] = xs;", "var xs = xs + a;", "var grid = grid;")),
            lambda: choice(("xs = [a] + xs;", "xs = turned(xs, 0, 1);", "xs = turned(turned(xs, 1, 0) + b, 0, 2);")),
            lambda: choice(("ints = seen(ints);", "ints = ints + n;", "ints[1] = ints[0] * 65537;", "xs = ints;")),
            lambda: f"ints[n & 1] = {self.number(1)};",
            lambda: f"println({choice((self.number(2), 'xs - a', 'grid', repr('t') + ' + b'))});",
            lambda: f"if ({self.test()}) {choice(('break', 'continue')) if in_loop else 'return a'};",
        )
        nested = (
            lambda: f"if ({self.test()}) {self.block(depth - 1, in_loop)} else {self.block(depth - 1, in_loop)}",
            lambda: f"for (int n = 0; n < 3; n++) {self.block(depth - 1, True)}",
            lambda: f"{{ {self.function(depth - 1)} {self.block(depth - 1, in_loop)} }}",
        )
        text = self.pick(*simple, *(nested * 2 if depth else ()))
        self.functions = known
        return text


def generate(random):
    generator = Generator(random)
    lines = ["var a = 1; var b = 2; var c = 3; var n = 1; var xs = [4, 5]; var grid = [[1, 2], [3, 4.5]];"]
    lines += ["list ints = [6, -7]; fun seen(v) { v[0] = v[0] + 1; return v + ints[0] }"]
    lines += ["fun turned(v, i, j) { var t = v[i] v[i] = v[j] v[j] = t return v }"]
    lines += [generator.function(2) for _ in range(2)]
    lines += [generator.statement(2, False) for _ in range(4)]
    return "\n".join([*lines, "println(a, b, c, xs, grid, ints, f1(a, xs));"])

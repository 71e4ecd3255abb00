"""Random programs whose effects are hidden: behind the library's operators, in functions that give functions, in
validators and in globals. They stand where the compiler would like to skip, move, fuse or spread a call without any.
"""

from generators.templates import filled

INPUT = "".join(f"line {number}\n" for number in range(40))
PRELUDE = """
say: ?(tag,x){right(<effect>,x)};
v: ?(x){v{x:x}};
v<v: ?(a,b){<loudly>(a.x<b.x)};
v+v: ?(a,b){<loudly>(v(a.x+b.x))};
_num<v: ?(a,b){<loudly>(a<b.x)};
-v: ?(a){<loudly>(v(-a.x))};
v*_num: ?(a){?(a,k){<loudly>(v(a.x*k))}(a)};
v/v: flip(?(b,a){<loudly>(a.x/b.x)});
is_checked: ?(c){<loudly>(c.x>=0)};
add: ?(a){?(a,x){<loudly>(a+x)}(a)};
less: ?(a){?(a,b){<loudly>(a<b)}(a)};
twice: ?(f,x){f(f(x))};
bump: add(1);
once: say("once",2);
flag: ?(b){b: 1, 0};
"""
HOLES = {
    "effect": [
        *['puts(tag+show(x)+" ")'] * 3,
        'fputs("log.txt",tag+show(x)+nl)',
        'fputs("log.txt",show(x)+read_line(tag))',
        'puts(tag+show(len(or_else(fgets("log.txt"),"")))+fputs("log.txt",tag))',
    ],
    "loudly": ['say("a")', 'say("b")', 'say("c")', "id"],
    "small": ["i", "i", "1", "2", "len(xs)", "at(xs,i)", "at(xs,i)"],
    "comparison": ["<", ">", ">", "=", "/=", "<=", ">="],
    "truth": [
        *["(v(<small>)<comparison>v(<small>))"] * 3,
        *["({v(<small>)}<comparison>{v(<small>)})", "({{v(i)},1}<{{v(1)},2})", "(v(<small>)>1)"],
        *["(<number>><small>)", "any({<small>},less(1))", "is_err(checked{x:<small>-1})", "is_err(repeat(0,v(i)))"],
    ],
    "number": [
        *["fold({<small>},0,add)", "for(0,2,<small>,add)", "flip(add,<small>,1)", "compose(add,id,<small>,1)"],
        *["last(scan({<small>,1},0,add))", "head(sort({<small>,1},less))", "head(heap_push({1},<small>,less))"],
        *["twice(bump,<small>)", "bump(<small>)", "id(add)(1,<small>)", "at({bump,id},mod(i,2))(<small>)"],
        *["(once+<small>)", "head(update({<small>},0,bump))", "while(<small>,flip(less,3),bump)"],
        *["min(v(<small>),v(1)).x", "maximum({v(i),v(1)}).x", "sum({v(<small>),v(1)}).x", "(-v(<small>)).x"],
        *["head(sort_by({i,1},v))", "(v(<small>)*2).x", "(v(<small>)/v(2))", "flag(<truth>)", "flag(<truth>)"],
        *['say("n",<small>)', 'say("m",<small>)', "<small>"],
    ],
    "function": ["?(xs,i){<number>}(xs)"],
    "test": ["?(xs,i){<truth>}(xs)"],
    "source": ["range(0,3)", "xs", "tabulate(3,<function>)", "map(xs,<function>)", "filter(xs,<test>)"],
    "use": [
        *["i<k&<truth>: 1, 0"] * 3,
        *["i<len(xs)&(<number>>at(xs,i)): 1, 0", "i<k&(i>=0)&<truth>: <number>, i>=k: 0"],
        *["map(map(<source>,<function>),<function>)"] * 2,
        *["sum(map(<source>,<function>))", "len(filter(<source>,<test>))", "fold(<source>,0,add)"],
        *["fold(filter({0,1,2},<test>),0,add)", "any(range(0,3),<test>)", "tabulate(2,<function>)"],
        "ys: map(xs,<function>); n: <number>; {n,sum(ys)}",
        *["tabulate(5,<function>)", "filter(range(0,5),<test>)"],
        *["{set(xs,0,<number>),<number>+len(xs)}", "{push(xs,<number>),at(xs,mod(<number>,2))}"],
        "ys: set(xs,0,<number>); <truth>: ys, {len(xs),<number>}",
        "m: {xs,{1,2}}; set(m,mod(<number>,2),push(at(m,mod(<number>,2)),<number>))",
    ],
}


def generate_effects(random):
    text = PRELUDE + "".join(f"{name}: ?(xs,i,k){{<use>}};\n" for name in "fg")
    for name in "ffgg":
        size, index, limit = (f'floor(num("{random.choice(each)}"))' for each in ([1, 3, 3], [0, 1, 4], [0, 2]))
        text += f"{{{name}(range(0,{size}),{index},{limit})}};\n"
    return filled(text, HOLES, random) + '{read_line("> "),fgets("log.txt")}'

"""Random loops over `u64`s, `big`s, bytes and vectors, which meet each other, plain numbers and errors."""

from generators.templates import filled

HOLES = {
    "start": ['u64("0xcbf29ce484222325")', "u64(-1)", "u64(n)", "u64(2^63)", "big(n)^30", "big(-7)", "n"],
    "operand": [
        *["x", "x", "i", "<expression>", "<expression>", "at(bytes,mod(i,len(bytes)))"] * 2,
        "<start>",
        "<odd>",
    ],
    "odd": ["-1", "0", "2^53", "2^64", "0x100000001b3", "(i=9: 0.5, 3)", "(i=7: 'seven', i)", "(i>5: big(i), u64(i))"],
    "count": ["1", "13", "63", "mod(i,64)", "i*7", "u64(3)"],
    "expression": [
        *["(<operand>+<operand>)", "(x-<operand>)", "(x*<operand>)", "bit_xor(x,<operand>)", "bit_and(x,<operand>)"],
        *["bit_or(<operand>,x)", "shl(x,<count>)", "shr(x,<count>)", "div(x,<operand>)", "mod(x,<operand>)", "(-x)"],
        *["popcount(x)", "trailing_zeros(x)", "gcd(x,i)", "pow_mod(x,i,1000003)", "mul_mod(x,x,u64(-59))", "abs(x)"],
        *["(x<<operand>: x+1, x-1)", "(x=<operand>: 1, x)", "max(x,i)", "num(mod(x,1000))", "u64(x)", "big(x)"],
    ],
    "next": ["u64(<expression>)", "or_else(u64(<expression>),x)", "or_else(mod(<expression>,big(10)^400+7),x)"],
    "bytes": ['utf8("héllo")', "utf8(str(n^20))", 'slice(utf8("a long enough line of text, and more"),n,36)'],
    "more": ["i", "i*30", "0.5", "-0", "255", "bit_and(num(mod(x,1000)),255)"],
    "grown": [
        *[
            "push(<data>,<more>)",
            "<data>+{<more>}",
            "<data>+{128}+repeat(0,mod(i,3))",
            "{<more>}+<data>",
            "<data>+bytes",
        ],
        *["set(<data>,0,<more>)", "tail(push(<data>,<more>))", "bytes+<data>", "(i=4: {}, <data>)", "reverse(<data>)"],
    ],
    "data": ["s", "s", "s", "s", "bytes"],
    "vector": [
        *["{<next>,a,b,c,d,e}", "{e,a+1,b,c,<expression>,d}", "{a,b,c,d,e,at(s,mod(i,6))}", "(i=3: s, {x,a,b,c,d,e})"],
        *["set({x,a,b,c,d,e},mod(i,6),<next>)", "map({x,a,b,c,d,e},u64)", "(i=8: {a,b}, {i,i,i,i,i,len(s)})"],
    ],
    "loop": [
        "for(0,n*3,<start>,?[bytes,n](x,i){<next>})",
        "tabulate(n,?[bytes,n](i){x: <start>; <expression>})",
        "for(0,n*3,repeat(<start>,4),?[bytes,n](s,i){x: at(s,mod(i,4)); set(s,mod(i*3,4),<next>)})",
        "for(0,n*3,st{x:<start>,k:0},?[bytes,n](s,i){x: s.x; s.{x:<next>,k:s.k+1}})",
        "for(0,n*3,dict({}),?[bytes,n](d,i){x: <start>; update_or(d,or_else(<expression>,0),0,?(k){k+1})})",
        "for(0,n*2,<bytes>,?[bytes,n](s,i){x: <start>; <grown>})",
        "for(0,n*3,repeat(<start>,6),?[bytes,n](s,i){{a,b,c,d,e,x}: s; <vector>})",
        'tabulate(n,?[bytes,n](i){x: <start>; pad_left(hex(<expression>),20,".")})',
    ],
}
PROGRAM = """
go: ?(n){bytes: <bytes>; {<loop>, <loop>, <loop>}};
{go(floor(num("5")))}
"""


def generate_integers(random):
    return filled(PROGRAM, HOLES, random)

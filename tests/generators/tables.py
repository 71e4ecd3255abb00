"""Random loops over tables. Their rows may be shared, ragged, of another kind, or the very row that is being changed.

The counter goes by any step, and indexes follow it, stay fixed, wrap round or are clamped. So each demand of a main
loop is met in some calls and not in others, and many stop being met half way.
"""

from generators.templates import filled

HOLES = {
    "row": [*["i"] * 4, "k", "k", "i-1", "i+1", "0", "j", "mod(j,5)", "mod(i+1,len(t))", "max(i-1,0)", "at(v,i)"],
    "column": [
        *["j"] * 6,
        "j-1",
        "j+1",
        "k",
        "i",
        "7",
        "j-k",
        "n-1-j",
        "2*j",
        "mod(j+k,n)",
        "mod(j-1,40)",
        "<clamped>",
    ],
    "clamped": ["min(j+1,n-1)", "max(j-2,0)", "bit_and(j+3,31)", "div(j,k+1)", "mod(j*7,n)", "at(v,j)"],
    "read": [*["cell(t,<row>,<column>)"] * 4, "cell(u,<row>,<column>)", "at(v,<column>)", "at(head(u),<column>)", "j"],
    "number": [
        *["<read>+<read>"] * 3,
        *["<read>", "min(<read>,<read>+<read>)", "max(<read>,<read>-3)", "<read>*.5+<read>", "<read>+2147483640"],
        *["<read>*j*9999999", "mod(<read>+<read>,<modulus>)", "mod(<read>*77-j,<modulus>)", "div(<read>-9,<modulus>)"],
    ],
    "modulus": ["m", "m", "m+k", "k", "1031", "wide"],
    "test": ["j=k", "j=0|(j=(n-1))", "i=0|(j<2)", "j>=k", "j<(n-3)", "i=k", "<read>>3", "<read><<read>", "j/=7"],
    "change": [
        *["with(t,i,j,<number>)"] * 5,
        *["with(t,<row>,<column>,<number>)"] * 3,
        "with(with(t,i,j,<number>),<row>,<column>,<number>)",
        "with(with(t,i,j,cell(t,k,j)),k,j,cell(t,i,j))",
        "update(t,i,?(j,x,row){set(row,j,x)}(j,<number>))",
        "set(t,i,swap(at(t,i),j,<column>))",
        "set(t,i,push(at(t,i),<number>))",
        "set(t,k,set(at(t,i),j,<number>))",
        "set(t,i,at(t,<row>))",
    ],
    "body": ["<change>", "<change>", "<test>: t, <change>", "<test>: <change>, <change>", "<test>: <change>, t"],
    "fresh": ["<number>", "<number>", "<test>: <read>, <number>"],
    "letter": ["at(s,<column>)", "chr(97+mod(j,26))", "chr(j*9)", '"."', 'at("xyz",mod(j,3))', 'at("aλ",mod(j,2))'],
    "text": ["out+<letter>", "out+<letter>+<letter>", "<test>: out+<letter>, out", "out+<letter>+last(out)"],
    "deep": [
        "set(c,i,with(at(c,i),k,j,cell(at(c,<row>),<row>,<column>)+<read>))",
        "set(c,i,with(at(c,i),<row>,<column>,cell(at(c,i),k,j)*.5))",
        "set(c,k,with(at(c,k),i,j,cell(at(c,i),k,<column>)+1))",
    ],
    "loop": [
        *["walk(t,u,v,s,n,m,i,k,<first>)"] * 5,
        "walk(t,t,v,s,n,m,i,k,<first>)",
        "{walk(t,u,v,s,n,m,i,k,<first>),at(t,i)}",
        "walk(set(t,k,at(t,i)),u,v,s,n,m,i,k,<first>)",
        "tabulate(n,?(t,u,v,n,m,i,k,j){<fresh>}(t,u,v,n,m,i,k))",
        "for(0,n,<start>,?(t,u,v,n,m,i,k,total,j){total+(<number>)}(t,u,v,n,m,i,k))",
        "for(1,n,v,?(t,u,n,m,i,k,v,j){set(v,j,<number>)}(t,u,n,m,i,k))",
        "for(0,n,slice(s,0,k),?(t,u,v,s,n,m,i,k,out,j){<text>}(t,u,v,s,n,m,i,k))",
        "for(0,n,tabulate(5,?(n,p){table(5,n,p)}(n)),?(t,u,v,n,m,i,k,c,j){<deep>}(t,u,v,n,m,i,k))",
        "map(tabulate(n,?(j){{j,j/2,7}}),?(m,p){map(p,?(m,x){x*m}(m))}(m))",
    ],
    "start": ["0", ".5", "floor(2^53-99-k)"],
    "table": [
        *["table(<height>,<width>,<seed>)"] * 5,
        "repeat(numbers(<width>,<seed>),<height>)",
        "set(table(<height>,<width>,1),<small>,numbers(9,2))",
        "set(table(<height>,<width>,1),<small>,repeat(<odd>,<width>))",
        "map(table(<height>,<width>,3),tail)",
    ],
    "odd": ["1", ".25", '"x"', "2^40"],
    "height": ["5", "6", "50"],
    "width": ["48", "48", "50", "100"],
    "seed": ["1", "2", "5"],
    "small": ["0", "1", "2", "2", "3"],
}
# The first value of the counter, the test that ends the loop, and the step.
COUNTS = [
    *[("0", "j>=n", "+1"), ("1", "j+1>=n", "+1"), ("k", "j=n", "+1")] * 2,
    *[("n-1", "j<0", "-1"), ("n-2", "j<=k", "-1"), ("n-2", "j<1", "-2"), ("2", "j>=(n-1)", "+3")],
]
HELPERS = """
cell: ?(t,i,j){at(at(t,i),j)};
with: ?(t,i,j,x){set(t,i,set(at(t,i),j,x))};
whole: ?(text){floor(num(text))};
wide: whole("1000000007");
table: ?(height,width,seed){tabulate(height,?(width,seed,i){numbers(width,seed+i)}(width,seed))};
"""


def generate_tables(random):
    first, done, step = random.choice(COUNTS)
    holes = HOLES | {"first": [first]}
    text = (
        HELPERS
        + f"numbers: ?(n,seed){{tabulate(n,?(seed,j){{mod(j*j+seed,7){random.choice(['', '', '/2'])}}}(seed))}};\n"
    )
    text += "step: ?(t,u,v,n,m,i,k,j){<body>};\n"
    text += f"walk: ?(t,u,v,s,n,m,i,k,j){{is_err(t)|({done}): t, walk(step(t,u,v,n,m,i,k,j),u,v,s,n,m,i,k,j{step})}};\n"
    text = text.replace("is_err(t)|", random.choice(["", "", "is_err(t)|"]))
    text += "f: ?(t,u,v,s,n,m,i,k){<loop>};\ng: ?(t,u,v,s,n,m,i,k){<loop>};\n"
    for name in "fffggg":
        letters = random.choice(["abcde", "abcde", "abcdλ"]) * 20
        count, modulus = random.choice([3, 40, 47, 48, 48]), random.choice([5, 5, 2000, 2**40, 2**53 - 1])
        wholes = ",".join(f'whole("{each}")' for each in (count, modulus, "<small>", "<small>"))
        text += f'{{{name}(<table>,<table>,tabulate(60,?(j){{mod(j*j,5)}}),"{letters}",{wholes})}};\n'
    return filled(text, holes, random)

"""Random whole programs that compute something, end, and stray into the corners of the language.

Expressions are built for a wanted type, so most of a program does real work. Now and then one slips: a wrong
type, an index out of range, a number at an edge. That is what sends specialised code out through its guards in
the middle of a loop. `random` is a `random.Random`, Hypothesis's or a seeded one.
"""

import re
from typing import NamedTuple

TYPES = (
    ["int"] * 5
    + ["num"] * 2
    + ["ints"] * 3
    + ["bool", "str", "bools", "strs", "grid", "vec", "tree", "state", "pair", "dict", "any", "func"]
    + ["vecs", "pairs", "bodies", "body", "nums", "states"]
)
ELEMENTS = {
    "ints": "int",
    "bools": "bool",
    "strs": "str",
    "grid": "ints",
    "vecs": "vec",
    "pairs": "pair",
    "anys": "any",
    "nums": "num",
    "bodies": "body",
    "states": "state",
}
EDGES = [
    "(0*-1)",
    "_nan",
    "_inf",
    "(-_inf)",
    "2147483647",
    "2147483648",
    "(-2147483648)",
    "4294967296",
    "9007199254740991",
    "9007199254740992",
    "(-9007199254740992)",
    "9007199254740994",
    "4503599627370496",
    "94906267",
    "9223372036854775808",
    "(-9223372036854775808)",
    "0.5",
    "(-1.5)",
    "1e308",
    "5e-324",
    "1103515245",
    "3037000500",
]
LITERALS = {
    "int": ["0", "1", "1", "2", "2", "3", "5", "7", "10", "64", "1000", "65537", "0xFF", "(-1)", "(-3)"],
    "num": ["0.5", "1.5", "0.1", "2", "(-2.25)", "1e-3", "pi"],
    "bool": ["_true", "_false", "_true", "_false", "_true", "_false", "_possible", "_illegal"],
    "str": [
        '""',
        '"a"',
        '"b"',
        '"ab c"',
        '"12"',
        '"é"',
        '"x,y,,z"',
        '"日本"',
        '"a text that is too long to be small"',
    ],
    "ints": [
        "{3,1,2}",
        "{1,2,3,4,5,6}",
        "range(0,7)",
        "repeat(0,5)",
        "repeat(2,40)",
        "{7}",
        "range(-3,30)",
        "{}",
    ],
    "bools": ["repeat(_true,6)", "{_true,_false,_false,_true,_true}", "repeat(_false,40)"],
    "strs": ['{"a","b"}', 'words("to be or not to be")', 'chars("héllo")'],
    "grid": ["repeat(repeat(1,4),4)", "{{1,2},{3,4}}", "tabulate(5,range(-2))"],
    "vecs": ["{vec{x:1,y:2},vec{x:0.5,y:3}}", "repeat(vec{x:1,y:1},5)"],
    "pairs": ["zip(range(0,5),range(3,9))", "{{1,2},{0,5}}"],
    "nums": ["repeat(0,6)", "{0.5,1,2}", "range(0.5,9)", "{1,2,3,4,3e9}"],
    "body": ["body{at:vec{x:1,y:2},on:_true,link:{0,1}}", "body{at:vec{x:0.5,y:0},on:_false,link:{2,3}}"],
    "bodies": ["tabulate(6,placed)", "repeat(placed(1),3)", "{placed(0),placed(3)}", "{}"],
    "states": ["tabulate(3,?(i){st{g:range(0,i+3),n:i}})", "repeat(st{g:{1,2,3},n:0},4)"],
    "anys": ['{1,"a",_true,{2},vec{x:1,y:2}}', "{0,'bad',2.5,3,id}"],
    "vec": ["vec{x:1,y:2}", "vec{x:0.5,y:-1}", "vec{y:4,x:3}"],
    "tree": ["leaf{v:1}", "node{l:leaf{v:2},v:5,r:leaf{v:9}}"],
    "state": ["st{g:repeat(0,6),n:0}", "st{g:{1,2,3},n:2}"],
    "pair": ["{1,2}", "{0,5}"],
    "dict": ["dict({})", "dict({{1,2},{3,4},{0,1}})", 'dict({{"a",1},{{1,2},2},{2,7}})'],
    "any": ["1", '"s"', "'oops'", "{}", "_possible", "other{v:1}", "none{}", "id", "2.5"],
    "func": ["id", "abs", "max(2)", "?(x){x+1}", "?(k,x){k*x}(3)"],
}

# <type> is an expression, <small> one from 0 to 5, <index> usually a valid index, and <a,b:c> a function.
# Each <@type> in a form is the same variable, which is how a value is both updated and read.
FORMS = {
    "int": """
        (<int>+<int>) (<int>+<int>) (<int>-<int>) (<int>*<int>) (<int>+1) (<int>-1) (<int>*<int>+<int>) (-<int>)
        mod(<int>+(<int>*<int>),5) at(<ints>,<index>-(<int>*0))
        mod(<int>,<int>) mod(<int>,7) mod(<int>*<int>,1000003) mod(<int>*1103515245+12345,2147483648) mod(<int>,4)
        mod(at(<ints>,<index>)+head(<ints>),7) mod(last(<ints>)*3,2)
        div(<int>,<int>) div(<int>,2) floor(<int>/3) floor(<num>) round(<num>) ceil(<num>) trunc(<num>) abs(<int>)
        bit_and(<int>,<int>) bit_or(<int>,<int>) bit_xor(<int>,<int>) shl(<int>,<small>) shr(<int>,<small>)
        shl(1,<int>) (<int>^2) (2^<small>) min(<int>,<int>) max(<int>,<int>) halve(<int>) num(str(<int>))
        at(<ints>,<index>) at(<ints>,<index>) at(at(<grid>,<index>),<index>) len(<ints>) len(<str>) len(<dict>)
        head(<ints>) last(<ints>) sum(<ints>) find(<ints>,<int>) find(<str>,<str>) ord(at(<str>+"z",0))
        at(<pair>,0) at(<pair>,<index>) <state>.n <tree>.v total(<tree>) <func>(<int>) say(<int>) <any>
        or_else(get(<dict>,<key>),<int>) or_else(at(<ints>,<int>),<int>) or_else(<int>,0) get(<dict>,<index>)
        fold(<ints>,<int>,<int,int:int>) odd{n:<int>}.n
        or_else(at(at(<grid>,<int>),<int>)+1,<int>) or_else(marked(<int>)*2,<int>) peek(<ints>,<index>) marked(<int>)
        (len(push(<@ints>,<int>))+len(<@ints>)) (head(set(<@ints>,0,<int>))+say(head(<@ints>)))
        (<int>*65536) (<int>+2147483600) at(<body>.link,<index>) len(<bodies>) at(head(<pairs>),1) find(<pairs>,<pair>)
        sum(map(<ints>,<int:int>)) len(filter(<ints>,<int:bool>))
        sum(map(filter(range(0,<small>),<int:bool>),<int:int>))
        fold(map(<ints>,<int:int>),<int>,<int,int:int>) fold(filter(<ints>,<int:bool>),<int>,<int,int:int>)
        sum(tabulate(<small>,<int:int>)) sum(map(zip(<ints>,<ints>),<pair:int>))
        fold(range(<int>,<small>),0,<int,int:int>)
        gcd(<int>,<int>) mul_mod(<int>,<int>,<int>) pow_mod(<int>,<small>,1000003) mul32(<int>,<int>) minimum(<ints>)
        maximum(<ints>) get_or(<dict>,<key>,<int>) get_or(<ints>,<int>,<int>) parse_json(to_json(<int>))
        fold(filter({<int>,<int>,<any>},<any:any>),<int>,<int,int:int>)
        len(map(<any>,<int:int>)) sum(range(<num>,<small>)) sum(filter(map(<ints>,<int:any>),<any:any>))
    """,
    "num": """
        (<num>+<num>) (<num>-<num>) (<num>*<num>) (<num>/<num>) (<int>/<int>) (<int>*<num>) (-<num>) <int> (1/<int>)
        sqrt(<num>) (<num>^<num>) (8^<num>) (<num>^-1) mod(<num>,<num>) abs(<num>) sin(<num>) exp(<num>) log(<num>)
        atan2(<num>,<int>) <vec>.x <vec>.y (<vec>*<vec>) num(show(<num>)) num(fixed(<num>,<small>))
        random(<int>,<int>) at(<nums>,<index>) sum(<nums>) <body>.at.x at(<vecs>,<index>).y sum(map(<vecs>,<vec:num>))
    """,
    "bool": """
        (<int><<int>) (<int>=<int>) (<int>>=<int>) (<int>/=<int>) (<int><=<num>) (<num>><num>) (mod(<int>,2)=0)
        (<bool>&<bool>) (<bool>|<bool>) (-<bool>) (<bool>=<bool>) (<str><<str>) (<str>=<str>) (<str>>=<str>)
        (<ints>=<ints>) (<ints><<ints>) (<vec><=<vec>) same(<any>,<any>) is_err(<any>) is_err(<int>) is_nan(<num>)
        has(<dict>,<key>) at(<bools>,<index>) any(<ints>,<int:bool>) all(<ints>,<int:bool>) (type(<tree>)="leaf")
        (type(<any>)="_num") (at(<str>,<index>)=at(<str>,<index>)) (<any>=<any>) even(<small>)
        (<@int><len(<@ints>)&(at(<@ints>,<@int>)><int>)) (<@int>>=len(<@ints>)|(at(<@ints>,<@int>)=<int>))
        (has(<@dict>,<@index>)&(get(<@dict>,<@index>)>say(<int>))) (type(<@tree>)="node"&(<@tree>.l.v<<int>))
        is_err(marked(<int>)) (at(<bools>,<index>)&(-at(<bools>,<index>))) same(<vec>,vec{y:2,x:1})
        <body>.on same(<bodies>,<bodies>) (<pairs><<pairs>) same(<ints>,<nums>)
    """,
    "str": """
        (<str>+<str>) (<str>+"x") show(<any>) str(<int>) str(<num>) at(<str>,<index>) tail(<str>) reverse(<str>)
        slice(<str>,<int>,<int>) upper(<str>) trim(<str>) join(<strs>,<str>) type(<any>) chr(<small>+97) chr(<int>+40)
        at(<strs>,<index>) replace(<str>,"a",<str>) message(error(<str>)+'e') fixed(<num>,2) to_json(<any>)
    """,
    "ints": """
        set(<ints>,<index>,<int>) set(<ints>,<index>,<int>) push(<ints>,<int>) merged(<ints>,0,<ints>,0,{})
        for(0,<small>,{0},cell(<int>,<ints>))
        (<ints>+{<int>}) ({<int>}+<ints>)
        (<ints>+<ints>) swap(<ints>,<index>,<index>) update(<ints>,<index>,<int:int>) tail(<ints>) pop(<ints>)
        slice(<ints>,<small>,<int>) reverse(<ints>) map(<ints>,<int:int>) map(<ints>,<func>) filter(<ints>,<int:bool>)
        tabulate(<small>,<int:int>) range(<small>,<small>+4) repeat(<int>,<small>) sort(<ints>,<int,int:bool>)
        {<int>,<int>,<int>} {<int>,1,2,<int>,<int>} at(<grid>,<index>) <state>.g values(<dict>) <pair>
        set(set(<ints>,<index>,<int>),<index>,len(filter(<ints>,<int:bool>)))
        set(set(<ints>,<index>,<int>),<index>,sum(tabulate(3,<int:int>)))
        map(<pairs>,<pair:int>) map(<anys>,<any:int>) map(<vecs>,<vec:num>)
        set(set(<@ints>,<@index>,at(<@ints>,0)),0,at(<@ints>,<@index>)) push(push(<@ints>,<int>),len(<@ints>))
        left(set(<@ints>,<index>,<int>),say(sum(<@ints>))) (poke(<@ints>,<index>)+{peek(<@ints>,<index>)})
        noted(push(<@ints>,<int>),<@ints>) or_else(get(put(dict({}),1,<@ints>),<index>),<@ints>)
        map(filter(<ints>,<int:bool>),<int:int>) map(zip(<ints>,<ints>),<pair:int>) map(range(<small>,7),<int:int>)
        map(map(<ints>,<int:int>),<int:int>) filter(range(0,<small>),<int:bool>)
        map(tabulate(<small>,<int:vec>),<vec:int>) heap_push(<ints>,<int>,<int,int:bool>) flatten(<grid>)
        heap_pop(<ints>,<int,int:bool>) sort_by(<ints>,<int:any>) scan(<ints>,<int>,<int,int:int>)
    """,
    "bools": "set(<bools>,<index>,<bool>) push(<bools>,<bool>) map(<ints>,<int:bool>) tail(<bools>) (<bools>+<bools>)",
    "strs": 'push(<strs>,<str>) split(<str>,",") chars(<str>) map(<ints>,<int:str>) sort(<strs>,<str,str:bool>)',
    "grid": """
        update(<grid>,<index>,<ints:ints>) set(<grid>,<index>,<ints>) push(<grid>,<ints>) {<ints>,<ints>} tail(<grid>)
        update(<grid>,<index>,flip(map,<int:int>)) tabulate(<small>,<int:ints>) repeat(<ints>,3)
        set(<@grid>,<@index>,set(at(<@grid>,<@index>),<index>,<int>)) set(<@grid>,<@index>,poke(at(<@grid>,<@index>),0))
        set(<@grid>,<@index>,push(at(<@grid>,<@index>),at(at(<@grid>,<index>),say(<index>))))
        set(<@grid>,<index>,push(at(<@grid>,<index>),<int>)) {set(head(<@grid>),0,<int>),head(<@grid>)}
        left(set(<@grid>,0,pop(at(<@grid>,0))),say(<@grid>)) values(filed(filed(dict({}),<key>,<int>),<key>,<int>))
    """,
    "vecs": """
        map(<ints>,<int:vec>) set(<vecs>,<index>,<vec>) update(<vecs>,<index>,<vec:vec>) push(<vecs>,<vec>)
        {<vec>,<vec>}
        swap(<vecs>,<index>,<index>) sort(<vecs>,<vec,vec:bool>) (<vecs>+<vecs>) ({<vec>}+<vecs>) tail(<vecs>)
        filter(<vecs>,<vec:bool>) repeat(<vec>,<small>) map(<bodies>,<body:vec>) reverse(<vecs>)
        set(set(<@vecs>,<@index>,vec{x:<num>,y:at(<@vecs>,<@index>).y}),0,vec{x:head(<@vecs>).x,y:<num>})
        set(<@vecs>,<@index>,at(<@vecs>,<@index>).{y:<num>}) sort_by(<vecs>,<vec:num>)
        heap_pop(heap_push(<vecs>,<vec>,<vec,vec:bool>),<vec,vec:bool>)
    """,
    "pairs": """
        zip(<ints>,<ints>) push(<pairs>,<pair>) sort(<pairs>,<pair,pair:bool>) swap(<pairs>,<index>,<index>)
        pop(<pairs>)
        set(<pairs>,<index>,<pair>) {<pair>,<pair>} map(<ints>,<int:pair>) zip(<nums>,<ints>) slice(<pairs>,1,<int>)
        update(<pairs>,<index>,<ints:ints>) (<pairs>+<grid>) keys(put(dict({}),<pair>,1)) filter(<pairs>,<pair:bool>)
    """,
    "nums": """
        set(<nums>,<index>,<num>) set(<ints>,<index>,<num>) push(<nums>,<num>) push(<ints>,<num>) map(<ints>,<int:num>)
        (<ints>+<nums>) map(<nums>,<num:num>) <ints> sort(<nums>,<num,num:bool>) ({<num>}+<ints>) {<num>,<int>}
    """,
    "body": """
        placed(<int>) at(<bodies>,<index>) body{at:<vec>,on:<bool>,link:<pair>}
        body{at:<@body>.at,on:<bool>,link:<@body>.link} body{at:<@body>.at+<vec>,on:<@body>.on,link:<@body>.link}
        <body>.{on:<bool>} <@body>.{at:<@body>.at.{x:<num>},link:reverse(<@body>.link)}
    """,
    "bodies": """
        push(<bodies>,<body>) set(<bodies>,<index>,<body>) update(<bodies>,<index>,<body:body>)
        map(<bodies>,<body:body>)
        map(<ints>,<int:body>) filter(<bodies>,<body:bool>) swap(<bodies>,<index>,<index>) (<bodies>+{<body>})
    """,
    "states": """
        update(<states>,<index>,<state:state>) push(<states>,<state>) map(<states>,<state:state>) tail(<states>)
        set(<@states>,<@index>,bump(at(<@states>,<@index>),<index>)) set(<states>,<index>,<state>)
    """,
    "anys": """
        push(<anys>,<any>) set(<ints>,<index>,<any>) set(<bools>,<index>,<any>) map(<ints>,<int:any>) keys(<dict>)
        set(<vecs>,<index>,<any>) push(<pairs>,<any>) (<vecs>+<pairs>) zip(<vecs>,<vecs>) <bodies>
        (<bools>+<ints>) {<any>,<any>} tail(<anys>) {<func>,<func>}
    """,
    "vec": """
        vec{x:<num>,y:<num>} vec{x:<int>,y:<int>} (<vec>+<vec>) (<vec>*<num>) (-<vec>) at(<vecs>,<index>) sum(<vecs>)
        vec{y:<num>,x:<int>} vec{y:say(<@vec>.x),x:<@vec>.y} <vec>.{x:<num>} <@vec>.{y:<@vec>.x,x:<@vec>.y}
    """,
    "tree": """leaf{v:<int>} node{l:<tree>,v:<int>,r:<tree>} grow(<tree>,<int>) grow(<tree>,<int>)
        or_else(<tree>.l,<tree>) <@tree>.{v:<@tree>.v+<int>} or_else(<@tree>.{l:grow(<@tree>.l,<int>)},<@tree>)""",
    "state": """
        st{g:<ints>,n:<int>} bump(<state>,<index>) bump(<state>,<index>) st{n:<int>,g:<ints>}
        st{g:push(<@state>.g,<int>),n:len(<@state>.g)} st{g:poke(<@state>.g,<index>),n:peek(<@state>.g,<index>)}
        at(<states>,<index>) st{g:<@state>.g,n:<int>} st{g:tail(<@state>.g),n:<@state>.n}
        st{n:say(<@state>.n),g:set(<@state>.g,<index>,<@state>.n)} <state>.{n:<int>}
        <@state>.{g:push(<@state>.g,<int>)} <@state>.{g:poke(<@state>.g,<index>),n:len(<@state>.g)}
        head({<@state>.{g:set(<@state>.g,<index>,<int>)},say(<@state>)})
    """,
    "pair": "{<int>,<int>} {<int>,<int>} at(<pairs>,<index>) reverse(<pair>)",
    "dict": """
        put(<dict>,<key>,<int>) put(<dict>,<key>,<int>) count(<dict>,<key>) remove(<dict>,<key>) dict(<pairs>)
        update(<dict>,<index>,<int:int>) put(put(<@dict>,<key>,<int>),<key>,len(<@dict>))
        update_or(<dict>,<key>,<int>,<int:int>)
        filed(<dict>,<key>,<int>) put(<@dict>,<@index>,or_else(get(<@dict>,<@index>),<int>)+say(len(<@dict>)))
    """,
    "any": """
        <int> <num> <str> <bool> <ints> <vec> <tree> <dict> <func> <anys> <pairs> <vecs> <body> at(<anys>,<index>)
        (<any>+<any>)
        <any>.{v:<any>} <@any>.{v:push(or_else(<@any>.v+{},{}),1)} parse_csv(<str>) parse_json(<str>) odd{n:1}.{n:<int>}
        walked(<ints>,0) walked(<str>,0) tail(tail(<bools>))
        (<any>*<int>) (-<any>) <any>.v box{v:<any>} left(<any>,<any>) id(<any>)(<int>) right(<int>)(<func>,<int>)
    """,
    "func": "<int:int> <int:int> compose(<func>,<func>) min(<int>) at({<func>,<func>},mod(<int>,2))",
    "small": "0 1 2 3 5 mod(<int>,6) mod(<int>,4)",
    "index": "0 0 1 mod(<int>,2) mod(<int>,3) <int>",
    "key": "<index> <index> <int> <str> <pair> <vec> <pairs> <nums>",
}
FORMS = {name: text.split() for name, text in FORMS.items()}

# Definitions, by the word whose use in a program calls for them.
PRELUDE = {
    "placed": "placed: ?(i){body{at:vec{x:i,y:i/2},on:i>1,link:{i,1}}};",
    "vec{": """vec+vec: ?(a,b){vec{x:a.x+b.x,y:a.y+b.y}}; vec*_num: ?(a,k){vec{x:a.x*k,y:a.y*k}};
        vec*vec: ?(a,b){a.x*b.x+(a.y*b.y)}; vec<vec: ?(a,b){a.x<b.x}; -vec: flip(?(a,k){a*k},-1);""",
    "odd{": "is_odd: ?(o){mod(o.n,5)/=4};",
    "halve(": "halve: ?(n){mod(n,2)=0: n/2, 3*n+1};",
    "say(": "say: ?(x){right(print({x}),x)};",
    "even(": "even: ?(n){n<1: _true, n>=1: uneven(n-1,0)}; uneven: ?(n,unused){n<1: _false, n>=1: even(n-1)};",
    "total(": 'total: ?(t){type(t)="leaf": t.v, type(t)="node": total(t.l)+t.v+total(t.r)};',
    "grow(": """grow: ?(t,k){type(t)="leaf": node{l:t,v:k,r:leaf{v:0}},
        k<t.v: node{l:grow(t.l,k),v:t.v,r:t.r}, k>=t.v: node{l:t.l,v:t.v,r:grow(t.r,k)}};""",
    "bump(": "bump: ?(s,i){st{g:set(s.g,i,at(s.g,i)+s.n),n:s.n+1}};",
    "merged(": """merged: ?(xs,i,ys,j,out){i=len(xs)|(j=len(ys)): out,
        at(ys,j)<at(xs,i): merged(xs,i,ys,j+1,push(out,at(ys,j))), merged(xs,i+1,ys,j,push(out,at(xs,i)))};""",
    "walked(": "walked: ?(xs,n){len(xs)=0: n, head(xs)=last(xs): {n,tail(xs)}, walked(tail(xs),n+1)};",
    "cell(": "cell: ?(c,xs,row,j){c<at(xs,j): push(row,at(xs,j-1)+1), push(row,max(at(xs,j+1),last(row)))};",
    "marked(": "marked: ?(n){mod(n,3)=0: 'mark', mod(n,3)=1: at({},n), n};",
    "peek(": "peek: ?(xs,i){i>0: peek(xs,i-1)+at(xs,i), len(xs)};",
    "poke(": "poke: ?(xs,i){i>=len(xs): push(xs,i), set(xs,i,at(xs,i)+len(xs))};",
    "noted(": "noted: ?(new,old){len(old)>4: push(new,last(old)), len(old)>0: new, old};",
    "filed(": "filed: ?(d,k,x){put(d,k,push(or_else(get(d,k),{}),x))};",
    "count(": "count: ?(d,k){put(d,k,or_else(get(d,k),0)+1)};",
}
EXTRAS = [
    '_str*_num: ?(s,n){join(repeat(s,min(n,3)),"")};',
    "_bool+?: ?(a,b){b};",
    "?*?: ?(a,b){{a,b}};",
    "_num&_num: bit_and;",
    "is_vec: ?(v){v.x<1000};",
    "_num-_num: ?(a,b){a+(-1*b)+1};",
]
# What goes round a loop is cut down to size, or it could double each time.
TRIMMED = dict.fromkeys(["str", *ELEMENTS], "slice({},0,45)")
LOOPS = [
    ("tabulate(4,{})", "int"),
    ("map(range(0,4),{})", "int"),
    ("map(tabulate(4,range(-1)),{})", "ints"),
    ('map(words("to be or not"),{})', "str"),
    ("filter(range(0,5),{})", "int"),
    ("map(tabulate(4,placed),{})", "body"),
    ("filter(tabulate(5,placed),{})", "body"),
    ("sum(map(range(0,4),{}))", "int"),
    ("filter(tabulate(4,range(-1)),{})", "ints"),
]
BUDGET = 2500
HOLE = re.compile(r"<([a-z,:]+)>")
SHARED_HOLE = re.compile(r"<@([a-z]+)>")


class Function(NamedTuple):
    name: str
    parameters: list
    result: str
    cost: int


class Generator:
    def __init__(self, random):
        self.random = random
        self.slips = random.choice([0.0, 0.0, 0.005, 0.01, 0.03])
        self.depth = random.choice([2, 2, 2, 2, 3])
        self.functions = []
        self.globals = {}
        self.names = 0
        self.cost = 0
        self.repeats = 1

    def program(self):
        pick = self.random
        items = [extra for extra in EXTRAS if pick.random() < 0.03]
        for number in range(pick.choice([0, 0, 0, 1, 2])):
            kind = pick.choice(TYPES)
            items.append(f"g{number}: {self.expression(kind, {}, 2)};")
            self.globals[f"g{number}"] = kind
        items += [self.function(f"f{number}") for number in range(pick.choice([1, 1, 1, 1, 1, 1, 1, 2, 2, 3]))]
        calls = [self.call(function, {}, 1) for function in self.functions[:-1]]
        calls.append(self.spread(self.functions[-1]) if pick.random() < 0.7 else self.call(self.functions[-1], {}, 1))
        # In a list an error is printed. Sometimes the last call is made again bare, so that an error shows its place.
        text = "\n".join([*items, *[f"{{{call}}};" for call in calls], *calls[-1:] * (pick.random() < 0.3)])
        for word, definitions in PRELUDE.items():
            text = f"{definitions}\n{text}" if word in text else text
        return text

    def spread(self, function):
        """Calls a function in a loop that may run on several threads, on values that those then share."""
        pick = self.random
        kinds = [kind for kind in function.parameters if kind in LITERALS]
        scope = {self.name(): kind for kind in pick.sample(kinds, pick.randint(1, min(2, len(kinds))))}
        loop, kind = pick.choice(LOOPS)

        def body(inner):
            call = self.call(function, inner, 1)
            if loop.startswith("filter"):
                return self.closure([function.result], inner, lambda both: self.clauses("bool", both, 1)) + f"({call})"
            # Some elements are shared values, or globals that the first element does not compute.
            others = [f"{self.expression('bool', inner, 1)}: {pick.choice([*inner, *self.globals])}, ", ""]
            return pick.choice(others) + pick.choice([call, call, f"{{{call},{pick.choice([*inner])}}}"])

        whole = loop.format(self.closure([kind], scope, body))
        values = ",".join(self.expression(each, {}, 1) for each in scope.values())
        return f"?({','.join(scope)}){{{{{whole},{next(iter(scope))}}}}}({values})"

    def function(self, name):
        pick = self.random
        result = pick.choice(TYPES)
        scope = {self.name(): kind for kind in [result, *pick.choices(TYPES, k=pick.randint(0, 2))]}
        own, others = next(iter(scope)), "".join("," + each for each in list(scope)[1:])
        parameters, shape = (
            list(scope.values()),
            pick.choice(["plain", "loop", "loop", "loop", "recursion", "mutual"]),
        )
        self.cost, self.repeats = 0, 1 if shape == "plain" else 8
        if shape == "plain":
            text = f"{name}: ?({','.join(scope)}){{{self.clauses(result, scope, self.depth)}}};"
        else:
            parameters = ["start", "stop", *parameters]
            scope = {**scope, "i": "int", "n": "int"}
            going, done = pick.choice([("i<n", "i>=n"), ("n>i", "n<=i"), ("i+1<=n", "i+1>n")])
            named = self.locals(scope, self.depth)
            step, head = self.carried(result, scope, self.depth), f"?(i,n,{own}{others})"
            again = f"{name}(i+1,n,{step}{others})"
            text = ""
            if shape == "recursion":
                again = self.bound(f"{name}(i+1,n,{own}{others})", result, result, scope, 2, carried=True)
            elif shape == "mutual":
                test = self.expression("bool", scope, 1)
                text = f"{name}b: {head}{{{named}{test}: {name}(i,n,{own}{others}), {again}}};\n"
                again = f"{name}b(i+1,n,{self.carried(result, scope, 2)}{others})"
            early = f"{self.expression('bool', scope, 2)}&(i>2): {own}, " if pick.random() < 0.2 else ""
            text += f"{name}: {head}{{{named}{early}{going}: {again}, {pick.choice([done + ': ', ''])}{own}}};"
        self.functions.append(Function(name, parameters, result, self.cost))
        self.cost, self.repeats = 0, 1
        return text

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def clauses(self, kind, scope, depth):
        count = self.random.choice([0, 0, 1, 1, 2])
        scope, clauses = dict(scope), []
        for _ in range(count):
            named, guard = self.locals(scope, depth), self.expression("bool", scope, min(depth, 2))
            clauses.append(f"{named}{guard}: {self.expression(kind, scope, depth)}")
        if not count or self.random.random() > 4 * self.slips:
            clauses.append(self.locals(scope, depth) + self.expression(kind, scope, depth))
        return ", ".join(clauses)

    def locals(self, scope, depth):
        """Adds them to the scope. Some hide an earlier name."""
        text = ""
        while self.random.random() < 0.2:
            hidden = [name for name in scope if name.startswith("v")]
            name = self.random.choice(hidden) if hidden and self.random.random() < 0.3 else self.name()
            kind = scope.get(name) or self.random.choice(TYPES)
            text += f"{name}: {self.expression(kind, scope, depth - 1)}; "
            scope[name] = kind
        return text

    def carried(self, kind, scope, depth):
        value = self.expression(kind, scope, depth, leaves=0)
        return TRIMMED[kind].format(value) if kind in TRIMMED and self.random.random() < 0.4 else value

    def closure(self, parameters, scope, body):
        """A function of the parameters, with the variables that it uses handed in by partial application."""
        inner = {self.name(): kind for kind in parameters}
        text = body({**scope, **inner})
        words = set("".join(char if char.isalnum() else " " for char in text).split())
        held = [name for name in scope if name in words]
        return f"?({','.join([*held, *inner])}){{{text}}}" + (f"({','.join(held)})" if held else "")

    def bound(self, value, value_kind, kind, scope, depth, carried=False):
        body = self.carried if carried else self.clauses
        return f"{self.closure([value_kind], scope, lambda inner: body(kind, inner, depth))}({value})"

    def repeated(self, parameters, kind, scope, depth, body):
        self.repeats *= 6
        text = self.closure(parameters, scope, lambda inner: body(kind, inner, depth))
        self.repeats //= 6
        return text

    def call(self, function, scope, depth):
        self.cost += self.repeats * function.cost
        bounds = {
            "start": ["0", "0", "1", 'num("0")', "(-2)", "0.5"],
            "stop": ["4", "7", 'num("6")', 'num("5")', "3.5"],
        }
        arguments = [
            self.random.choice(bounds[kind]) if kind in bounds else self.expression(kind, scope, depth)
            for kind in function.parameters
        ]
        return f"{function.name}({','.join(arguments)})"

    def expression(self, kind, scope, depth, leaves=0.15):
        pick = self.random
        self.cost += self.repeats
        if kind not in LITERALS:
            return self.filled(pick.choice(FORMS[kind]), scope, min(depth, 1))
        if pick.random() < self.slips:
            return self.leaf(pick.choice(TYPES), scope)
        if depth <= 0 or self.cost > BUDGET or pick.random() < leaves:
            return self.leaf(kind, scope)
        callable_here = [f for f in self.functions if f.result == kind and self.repeats * f.cost < BUDGET]
        choice = pick.random()
        if choice < 0.2 and callable_here:
            return self.call(pick.choice(callable_here), scope, depth - 1)
        if 0.2 <= choice < 0.28 and self.repeats < 40:
            step = self.repeated([kind, "int"], kind, scope, depth - 1, self.carried)
            return f"for(0,{self.expression('small', scope, 1)},{self.expression(kind, scope, depth - 1)},{step})"
        if 0.28 <= choice < 0.38:
            other = pick.choice(TYPES)
            return self.bound(self.expression(other, scope, depth - 1), other, kind, scope, depth - 1)
        return self.filled(pick.choice(FORMS[kind]), scope, depth)

    def leaf(self, kind, scope):
        pick = self.random
        known = [name for name, other in {**self.globals, **scope}.items() if kind in (other, "any")]
        if known and pick.random() < 0.8:
            return pick.choice(known + known[-2:])
        if kind in ("int", "num") and pick.random() < 0.06 + 3 * self.slips:
            edge = pick.choice(EDGES)
            return edge if "(" in edge or pick.random() < 0.5 else f'num("{edge}")'
        return pick.choice(LITERALS[kind])

    def filled(self, form, scope, depth):
        if shared := SHARED_HOLE.search(form):
            kind = shared.group(1)
            known = [name for name, other in scope.items() if other == kind]
            if known and self.random.random() < 0.8:
                return self.filled(form.replace(shared.group(), self.random.choice(known)), scope, depth)

            def body(inner):
                return self.filled(form.replace(shared.group(), list(inner)[-1]), inner, depth)

            return f"{self.closure([kind], scope, body)}({self.expression(kind, scope, depth - 1)})"

        def fill(match):
            parameters, _, kind = match.group(1).rpartition(":")
            if parameters:
                return self.repeated(parameters.split(","), kind, scope, depth - 1, self.clauses)
            text = self.expression(kind, scope, depth - 1)
            return f"({text})" if text[0].isdigit() and match.string[match.end() :].startswith(".") else text

        return HOLE.sub(fill, form)


def generate(random):
    return Generator(random).program()


# Loops that never end, though the only result that they could have is known. {0} is that result.
ENDLESS_LOOPS = [
    "spin: ?(x){{x=0: {0}, spin(x-2)}};",
    "spin: ?(x){{x*x<0: {0}, spin(1-x)}};",
    "spin: ?(x){{x=0: {0}, spun(x+1)}}; spun: ?(x){{x=0: {0}, x>9: spin(x-9), spun(x+2)}};",
    "spin: ?(x){{right(while(x, ?(y){{y/=0}}, ?(y){{y-2}}), {0})}};",
    "spin: ?(x){{for(x, _inf, {0}, left)}};",
    "spin: ?(x){{turn(x,x,{0})}}; turn: ?(x,y,result){{x=0: result, turn(y,x,result)}};",
]
ENDLESS_USES = ["spin({})", "{{spin({})}}", "?(x){{spin(x)}}({})", "map({{{}}},spin)", "head({{spin,1}})({})"]


def generate_endless(random):
    """A program that writes to standard error and then never ends."""
    result = random.choice(LITERALS[random.choice(["int", "num", "bool", "str", "pair", "vec"])])
    use = random.choice(ENDLESS_USES).format(random.choice(["1.5", "0.25", 'num("2.5")']))
    return random.choice(ENDLESS_LOOPS).format(result) + f'fputs("stderr","ready"); {use}'

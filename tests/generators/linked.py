"""Random programs on linked structures: stacks and trees whose nodes and ends are of different shapes, and small dicts.
Beside them lie narrow rows, of integers that are proved small, until a step puts something else among them.

Members that several shapes have are read alike, and nodes are taken apart and built again. Now and then a version is
kept aside, a whole number is huge or negative, or a member gets a value that inference never saw.
"""

from generators.state import PRELUDE

HELPERS = """
spoilt: ?(k,x){at(repeat(x,4),mod(k,5))};
keys: words("a bc def ghij a_long_key é");
"""
HOLES = {
    "size": [
        *["i", "i", "1", "mod(i*7,5)", "-i-1", "t.size", "t.size+1", "mod(t.size,9)-3", "t.height", "{key_value}"],
        *["mod(i,3)*-3e15", "9007199254740991-mod(i,2)", "odd({how},i)", "spoilt(i+{how},i)"],
    ],
    "how": "01234567",
    "key": ["at(keys,mod(i,6))", "at(keys,mod(i*i,4))", '"a"'],
    "key_value": ["or_else(get(s.env,{key}),0)"],
    "pile": ["mod(i,3)", "mod(i+1,3)", "0"],
    "test": [
        *["t.height=0", "t.size<i", "t.size-t.height>1", "t.size+t.size<=-1", "mod(i,3)=1"],
        *['type(t)="node"', "t.size-i=2", "t.on"],
    ],
    "tree": [
        *["insert(t,mod(i*7,11))"] * 3,
        *["join(t,{size},end)", "join(end,{size},t)", "rotate(t)", "mirror(t)", "trim(t)", "bump(t,i)", "t"],
        *["t.{{size:{size}}}", "stub{{on:_true,height:1,size:{size}}}", "or_else(t.left,t)"],
        *["node{{left:{child},size:i,right:t,on:_true,height:2}}", "or_else(t.{{right:{child}}},t)"],
    ],
    "child": ["end", "join(end,i,end)", "odd({how},i)", "spoilt(i+{how},end)"],
    "piles": [
        *["move(s.piles,{pile},{pile})"] * 3,
        *["set(s.piles,{pile},disk{{size:{size},below:at(s.piles,{pile})}})", "swap(s.piles,0,{pile})", "s.piles"],
        "update(s.piles,{pile},?(i,d){{disk{{size:1,below:at({{d,d,odd({how},i)}},mod(i,3))}}}}(i))",
    ],
    "small": ["mod(i*7,5)", "mod(i,9)-4", "3", "1073741823-mod(i,2)", "mod(i,2)-1073741824", "at(head(s.pairs),1)"],
    "cell": ["{small}"] * 12 + ["{size}", "1073741823+mod(i,2)"],
    "span": ["span{{from:{cell},to:{small},at:pt{{x:{small}}}}}", "last(s.spans).{{to:{cell}}}", "head(s.spans)"],
    "spans": [
        *["push(s.spans,{span})", "set(s.spans,0,{span})", "{{{span}}}+s.spans", "repeat({span},3)", "s.spans"],
        *["sort(s.spans,?(a,b){{a.to<b.to}})", "filter(s.spans,?(a){{a.from/=1}})+{{{span}}}", "reverse(s.spans)"],
    ],
    "pairs": [
        *["push(s.pairs,{{{cell},{small}}})", "swap(s.pairs,0,1)", "push(tail(s.pairs),head(s.pairs))", "s.pairs"],
        *["map(s.pairs,?(p){{{{at(p,1),at(p,0)}}}})", "{{{{1,2}},{{3,-4}}}}+s.pairs", "repeat({{{small},7}},3)"],
    ],
    "env": ["put(s.env,{key},{size})", "put(s.env,{key},i)", "or_else(remove(s.env,{key}),s.env)", "s.env"],
    "kept": [
        "s.kept",
        "s.kept",
        "s.kept",
        "t",
        "s.piles",
        "s.env",
        "s.spans",
        "{{t=s.kept,str(t),{size}}}",
        "dict({{{{t,i}}}})",
    ],
}
STRUCTURES = """
end: leaf{{height:0,size:{end_size},on:_false}};
join: ?(l,size,r){{node{{left:l,size:size,right:r,on:-l.on,height:max(l.height,r.height)+1}}}};
insert: ?(t,k){{type(t)/="node": join(end,k,end),
  k<t.size: {balance}(join(insert(t.left,k),t.size,t.right)),
  k>t.size: {balance}(join(t.left,t.size,insert(t.right,k))), t.{{on:-t.on}}}};
rotate: ?(t){{
  type(t)="node"&(type(t.left)="node"): join(t.left.left,t.left.size,join(t.left.right,t.size,t.right)), t}};
level: ?(t){{t.left.height-t.right.height>1: rotate(t), t}};
mirror: ?(t){{type(t)/="node": t,
  node{{left:mirror(t.right),size:t.size,right:mirror(t.left),on:t.on,height:t.height}}}};
trim: ?(t){{type(t)/="node": t, t.height<2: t.right, join(trim(t.left),t.size+1,t.right)}};
bump: ?(t,k){{type(t)/="node": t,
  node{{left:t.left,size:t.size+t.left.size+k,right:bump(t.right,k),on:t.on,height:t.height}}}};
lay: ?(ps,to,size){{{may_lay}: set(ps,to,disk{{size:size,below:at(ps,to)}}), ps}};
move: ?(ps,from,to){{type(at(ps,from))="disk": lay(set(ps,from,at(ps,from).below),to,at(ps,from).size), ps}};
"""
DRIVERS = [
    "go: ?(s,d){for(0,d,s,?(s,i){b(a(s,i),i)})};",
    "go: ?(s,d){d=0: s, b(go(a(s,d),d-1),d)};",
    "go: ?(s,d){d<1: s, go(b(go(a(s,d),d-4),d),d-3)};",
]


class Holes(dict):
    def __init__(self, random):
        self.random = random

    def __missing__(self, hole):
        return self.random.choice(HOLES[hole]).format_map(self)


def step(random):
    made = "st{{tree:{tree},piles:{piles},env:{env},spans:{spans},pairs:{pairs},kept:{kept}}}"
    form = random.choice([made, "{test}: " + made + ", " + made, "s.{{tree:{tree}}}", "s.{{piles:{piles}}}"])
    return "?(s,i){t: s.tree; " + form.format_map(Holes(random)) + "}"


def generate_linked(random):
    pick = random.choice
    structures = STRUCTURES.format(
        end_size=pick(["0", "0", "-1", ".5"]),
        balance=pick(["id", "level"]),
        may_lay=pick(["size<at(ps,to).size", "size-at(ps,to).size<=3", "_true"]),
    )
    base = pick(["base{size:99}", "base{size:99}", "base{}"])
    start = (
        "start: ?(n){st{tree:for(0,n,end,?(t,i){insert(t,mod(i*5,7))}),"
        f"piles:for(0,n,repeat({base},3),"
        '?(ps,i){lay(ps,0,9-i)}),env:dict({{"bc",1}}),'
        "spans:{span{from:1,to:2,at:pt{x:-3}},span{from:4,to:0,at:pt{x:6}}},pairs:{{5,6},{7,-8}},kept:0}};\n"
    )
    steps = "".join(f"{name}: {step(random)};\n" for name in "ab")
    size = f'floor(num("{pick([0, 3, 6])}"))'
    uses = f"{{go(start({size}),{pick([5, 9, 12])})}};\n?(s){{{{go(s,3),s}}}}(start({size}))"
    return PRELUDE + HELPERS + structures + start + steps + pick(DRIVERS) + "\n" + uses

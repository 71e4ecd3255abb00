"""Random recursions and reductions, each of which can be split over threads: forks, the terms of loops, and pipelines.

Their results are floats whose bits show the order of a sum, strings and lists that show it directly, shared parts of
their arguments, and errors. Some calls warn, print, or read a global for the first time, and so must wait their turn.
"""

from generators.templates import filled

PRELUDE = """
table: {3,1,4,1,5};
late: map(range(0,6), str);
loud: right(print("loud"), 2);
grow: ?(d,x){d<=0: leaf{v:x/3, s:str(x)}, node{l:grow(d-1,x+1), r:grow(d-1-mod(x,2),x*2), v:x}};
bush: ?(d,x){d<=0: {}, tabulate(mod(x,3)+1, ?(d,x,i){bush(d-1,x+i+1)}(d,x))};
slow: ?(x,k){k<=0: x, slow(x*1.1+k, k-1)};
"""
HOLES = {
    "leaf": [
        *["x/7", "x/7", "x", "str(x)", "{x}", "{x,big}", "pt{x:x,y:d}", "at(table,mod(x,5))", "at(late,mod(x,7))"],
        *["slow(x,3)", "<rare>", "<rare>", "set(big,0,x)", "tail(big)", "x>3", "-0"],
    ],
    "rare": ["?(x){mod(x,11)=3: <odd>, x/3}(x)"],
    "odd": ['error("at "+str(x))', "loud", "?(x){x: 1, 2}(x)", "right(print(x),1)", '"s"', "2^53", "at({},x)"],
    "join": ["plus", "plus", "pair", "max", "?(a,b){b}", "?(a,b){or_else(a+b,a)}", "?(a,b){t{l:a,r:b}}"],
    "call": ["f(d-1,x+i,big)", "f(d-1,x*2+i,big)", "f(d-1-mod(i,2),x+1,push(big,i))", "f(d-2,i,tail(big)+{x})"],
    "left": ["f(d-1,x+1,big)", "f(d-1,x*2,push(big,d))", "f(d-2,x,big)", "size(tree)", "slow(x,d)"],
    "first": ["0", "0.1", '""', "{}", "x", 'error("first")'],
    "turn": [
        *["<join>(acc,<call>)", "acc+<call>", "mod(i+x,3)=0: acc, <join>(acc,<call>)", "<join>(<call>,acc)"],
        *["r: <call>; is_err(r): acc, i=1: pair(r,acc), <join>(acc,pair(r,i))", "pair(acc,i)+{<call>,<call>}"],
        *["is_err(acc): <call>, <join>(acc,<call>)", "r: <call>; r: acc, <join>(acc,r)", "<call>"],
    ],
    "step": ["?(d,x,big,acc,i){<turn>}(d,x,big)"],
    "each": ["?(d,x,big,i){<call>}(d,x,big)"],
    "list": ["range(0,3)", "{2,0}", "range(d,4)", "filter(range(0,4),?(x,i){<test>}(x))", "slice(big,0,3)"],
    "test": ["mod(x+i,3)>0", "i/=1", '?(y){y=9: error("nine"), y>1}(x+i)'],
    "from": ["0", "0", "-0", ".5", "-1", "d-1"],
    "body": [
        *["<join>(<left>,<left>)", "<left>+<left>+<left>", "a: <left>; b: pair(a,d); c: <left>; {b,c}"],
        *["for(<from>,3,<first>,<step>)", "fold(<list>,<first>,<step>)", "count(<from>,<bound>,<first>,d,x,big)"] * 2,
        *["map(<list>,<each>)", "tabulate(2,<each>)", "sum(map(<list>,<each>))", "fold(map(<list>,<each>),0,<join>)"],
        *["len(filter(<list>,compose(is_err,<each>)))", "maximum(map(<list>,<each>))"],
    ],
    "bound": ["2", "2", "3", "2.5", "_nan", "-1"],
    "counting": [
        "i<n: count(i+1,n,?(d,x,big,acc,i){<turn>}(d,x,big,acc,i),d,x,big), acc",
        "i>n: {i,acc}, n>=0: count(i+1,n,<join>(acc,<call>),d,x,big), 0",
        "n>=i: count(i+1,n,<join>(acc,<call>),d,x,big), pair(acc,1/i)",
        "-n<i: count(i-1,n,acc+<call>,d,x,big), acc",
    ],
    "term": [
        "sin(i)",
        "slow(i,3)",
        "size(grow(2,i))",
        "str(i)",
        "f(1,i,{1,2,3})",
        "?(x){<rare>}(i)",
        "depth(bush(2,i))",
    ],
    "loop": [
        "for(<start>,n*9,<seed>,?(acc,i){<join>(acc,<term>)})",
        "fold(range(0,n*7),<seed>,?(acc,i){mod(i,3)=0: acc, acc+<term>})",
        "fold(reverse(range(0,n*7)),<seed>,?(acc,i){<join>(acc,<term>)})",
        "upto(0,n*8,<seed>)",
        "fold(repeat(grow(5,n),5),0,?(acc,t){acc+size(t)})",
        "slice(sort(tabulate(n*900,?(i){mod(i*i,1009)}),<less>),2000,2009)",
    ],
    "less": ["?(a,b){a<b}", "?(a,b){mod(a,7)<mod(b,7)}", '?(a,b){a=1008: error("no"), b<a}'],
    "start": ["0", "1", "-3", ".5"],
    "seed": ["0", ".1", '""', "{}"],
}
PROGRAM = """
plus: ?(a,b){a+b};
pair: ?(a,b){{a,b}};
size: ?(t){type(t)="leaf": t.v, size(t.l)+t.v+size(t.r)};
depth: ?(t){fold(t,0,?(most,child){max(most,depth(child)+1)})};
tree: grow(3,1);
count: ?(i,n,acc,d,x,big){<counting>};
upto: ?(i,n,acc){i=n: acc, upto(i+1,n,<join>(acc,<term>))};
f: ?(d,x,big){d<=0: <leaf>, <body>};
go: ?(n){{f(n-2,1,range(0,n)), <loop>, size(grow(n,2)), <loop>}};
{go(floor(num("5")))}
"""


def generate_recursions(random):
    return PRELUDE + filled(PROGRAM, HOLES, random)

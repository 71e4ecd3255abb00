"""Random loops over lists whose tests and indexes follow the counter, and go wrong near either end of its range."""

COUNTED_LOOPS = [
    "tabulate({stop},?(xs,ys,k,i){{{ends}{number}}}(xs,ys,k))",
    "for({start},{stop},ys,?(xs,k,ys,i){{{kept}set(ys,{index},{number})}}(xs,k))",
    "for({start},{stop},{total},?(xs,ys,k,n,i){{{test}&({number}>3): n+{step}, n}}(xs,ys,k))",
    "for({start},{stop},{{0}},?(xs,ys,k,r,i){{{test}: push(r,{number}), push(r,max(last(r),{number}))}}(xs,ys,k))",
    "for({start},{stop},{{}},?(xs,ys,k,out,i){{{number}>3: push(out,at(xs,{index})*{step}*{step}), out}}(xs,ys,k))",
    "for({start},{stop},ys,?(xs,k,ys,i){{set(ys,{index},{number}+{large})}}(xs,k))",
    "tabulate({stop},?(xs,ys,k,i){{{ends}{number}+{large}}}(xs,ys,k))",
    "for({start},{stop},{total},?(xs,ys,k,n,i){{{number}>3: n-{step}, n+1}}(xs,ys,k))",
    "for({start},{stop},.1,?(xs,ys,k,n,i){{n+(at(xs,{index})*{number})}}(xs,ys,k))",
    "for({start},{stop},{first},?(xs,ys,k,n,i){{n+({term})}}(xs,ys,k))",
    "for({start},{stop},{first},?(xs,ys,k,n,i){{n-(({term})/{number})}}(xs,ys,k))",
    "for({start},{stop},ys,?(xs,k,ys,i){{set(ys,{index},mod({number}{shift},{modulus}))}}(xs,k))",
    "for({start},{stop},0,?(xs,ys,k,best,i){{at(xs,{index})<at(xs,best): i, best}}(xs,ys,k))",
    "for({start},{stop},{{0,9}},?(xs,ys,k,b,i){{{number}<at(b,1): {{i,at(ys,{index})}}, b}}(xs,ys,k))",
    # The list that is read is the one that is changed, or was, or will be.
    "for({start},{stop},ys,?(xs,k,ys,i){{set(ys,{index},{number})}}(ys,k))",
    "for({start},{stop},ys,?(xs,k,ys,i){{set(ys,{index},{number})}}(tail(ys),k))",
    "for(0,3,{{xs,ys}},?(k,p,t){{xs: head(p);"
    " {{for({start},min(len(xs),12),last(p),?(xs,k,ys,i){{set(ys,i,{number})}}(xs,k)),xs}}}}(k))",
    "for({start},{stop},p{{a:xs,b:ys}},?(k,p,i){{xs: p.a; ys: p.b; p{{a:set(ys,{index},{number}),b:xs}}}}(k))",
    "for({start},{stop},p{{a:xs,b:ys}},?(k,p,i){{xs: p.a; ys: p.b;"
    " p{{a:set(xs,{index},{number}),b:set(ys,{index},{number})}}}}(k))",
    # Only one arm may outgrow 32 bits, and a second branch follows from the first.
    "for({start},{stop},{{0}},?(xs,ys,k,r,i){{{number}>3: push(r,{number}+{large}), push(r,last(r))}}(xs,ys,k))",
    "tabulate({stop},?(xs,ys,k,i){{v: {number}; w: ?(v){{v>3: -abs(v-5), v}}(v);"
    " w<0: -w, w=0: 1/w, abs(w-k)}}(xs,ys,k))",
    # These are hard to give a main loop: they call a recursion, or stop early.
    "for({start},{stop},0,?(xs,ys,k,n,i){{{flags}: n+deep(i)+1, n}}(odds(xs),odds(ys),k))",
    "for({start},{stop},ys,?(xs,k,ys,i){{{triple}>7: set(set(ys,{index},deep(i)),{index},1), ys}}(xs,k))",
    "while({{{start},k}},?(xs,ys,k,p){{i: head(p); i<({stop})&({triple}/=9)}}(xs,ys,k),?(p){{{{head(p)+1,0}}}})",
    "least(xs,{start},{stop},k)",
    "wander(xs,ys,{start},{stop},k)",
    "sum(tabulate({long},?(xs,ys,k,j){{i: mod(j,9); {first}+({term})*{sign}}}(xs,ys,k))+{{}})",
]
LOGIC = [("&", "&", ""), ("|", "&", ""), ("&", "|", "")]
HELPERS = """
deep: ?(n){n<1|(n>3): 1, deep(n-1)+deep(n-2)};
odds: ?(xs){map(xs,?(x){mod(x,3)>0})};
least: ?(xs,i,stop,best){
  i=stop|(at(xs,best)<0): best,
  at(xs,i)<at(xs,best): least(xs,i+1,stop,i),
  i<99: least(xs,i+1,stop,best),
  best};
wander: ?(xs,ys,i,stop,best){
  at(xs,best)>5|(i>=stop): best,
  at(ys,i)=2: wander(xs,ys,i+1,stop,i),
  at(xs,i)=4: wander(tail(xs),ys,i+1,stop,i),
  i<99: wander(xs,ys,i+1,stop,best),
  best};
"""


def generate_counted(random):
    pick = random.choice

    def index():
        if random.random() < 0.15:
            return f"mod({pick(['i', 'i-3', 'i*7', 'i+k'])},{pick(['9', '12', '13', '50', '51', 'len(xs)', 'k'])})"
        return pick(
            ["i", "i", "(i+1)", "(i-1)", "(i+3)", "(i-2)", "(i+k)", "(i-k)", "(k+i-1)", "k", "(20-i)", "(k-i+8)"]
        )

    def test():
        limit = pick(["0", "2", "k", "70", "len(xs)", "(len(xs)-1)", "(len(ys)-k)"])
        sides = random.sample([index(), limit], 2)
        one = f"({sides[0]}{pick(['<', '<=', '>', '>=', '=', '/='])}{sides[1]})"
        return pick([one, one, f"(-{one})"]) if random.random() < 0.6 else f"({one}{pick('&|')}{test()})"

    def loop():
        return pick(COUNTED_LOOPS).format(
            start=pick(["0", "1", "k", "(-2)", "3"]),
            stop=pick(["len(xs)", "len(ys)", "len(xs)-k", "len(ys)+2", "16", "80"]),
            ends=pick(["", f"{test()}: -1, ", f"{test()}: -1, {test()}: at(xs,i), "]),
            kept=pick(["", f"{test()}: ys, "]),
            index=index(),
            test=test(),
            number="(" + "+".join(f"at({pick(['xs', 'ys'])},{index()})" for _ in range(pick([1, 2, 3]))) + ")",
            triple="(" + "+".join(f"at({items},{index()})" for items in ("xs", "ys", "xs")) + ")",
            flags="".join(
                f"at({items},{index()}){then}" for items, then in zip(("xs", "ys", "xs"), pick(LOGIC), strict=True)
            ),
            total=pick(["0", "2^51", "2^53-9", "9-(2^53)"]).join(["floor(k+(", "))"]),
            large=pick(["1", "2147483630", "2147483642", "(i*33554432)"]),
            step=pick(["1", "3", "1048576"]),
            first=pick([".1", "1e16", "(-0)"]),
            term=pick(["at(xs,{})/(i+.3)", "sqrt(at(ys,{})+i)", "1e16/(at(xs,{})-2.7)", "at(xs,{})*-0"]).format(
                index()
            ),
            long=pick(["255", "300", "700"]),
            sign=pick(["1", "-1", "sin(j)", "(2^-mod(j,60))"]),
            shift=pick(["", "", "-3", "+i"]),
            modulus=pick(["5", "11", "1000000007"]),
        )

    calls = [
        f'{{f(numbers({pick([0, 9, 50, 90])}),numbers({pick([12, 50, 90])}),floor(num("{pick([0, 1, 2, 5, -1])}")))}};'
        for _ in range(4)
    ]
    scale = pick(["", "", "/2", "*4e8"])
    return HELPERS + (
        f"numbers: ?(n){{tabulate(n,?(i){{mod(i*i,7){scale}}})}};\nf: ?(xs,ys,k){{{{{loop()},{loop()},ys}}}};\n"
        + "\n".join(calls)
    )

"""The library's promises about cost: each idiom at n and at 10n should take about ten times the time and memory."""

import argparse

from bench.measuring import FXJIT, measure, prepare, publish, table

N = 1_000_000
TEXT = 'for(0,n,"",?(s,i){s+"é日"})'
IDIOMS = {
    "set": "for(0,n,repeat(1,n),?(xs,i){set(xs,i,i)})",
    "update": "for(0,n,repeat(1,n),?(xs,i){update(xs,i,?(x){x+1})})",
    "update of a nested list": "head(for(0,n,{repeat(1,n),{}},?(m,i){update(m,0,?(i,row){set(row,i,i)}(i))}))",
    "swap": "for(0,n,range(0,n),?(xs,i){swap(xs,0,i)})",
    "push": "for(0,n,{},push)",
    "pop": "for(0,n,range(0,n),?(xs,i){pop(xs)})",
    "xs+{x}": "for(0,n,{},?(xs,x){xs+{x}})",
    "{x}+xs": "for(0,n,{},?(xs,x){{x}+xs})",
    "a queue by push and tail": "for(0,n,range(0,n),?(q,i){push(tail(q),i)})",
    "tail of a shared list": "?(xs){left(for(0,len(xs),xs,?(rest,i){tail(rest)}),xs)}(range(0,n))",
    "slice": "?(xs){for(0,len(xs),xs,?(xs,part,i){slice(xs,i,len(xs))}(xs))}(range(0,n))",
    "s+t": 'for(0,n,"",?(s,i){s+"12345678"})',
    "tail of a string": f"for(0,n,{TEXT},?(s,i){{tail(s)}})",
    "index into a string": f'?(s){{for(0,len(s),"",?(s,c,i){{max(c,at(s,i))}}(s))}}({TEXT})',
    "put": "for(0,n,dict({}),?(d,i){put(d,i,i)})",
    "remove": "for(0,n,for(0,n,dict({}),?(d,i){put(d,i,i)}),remove)",
    "a member of a dying object": "for(0,n,st{g:repeat(1,n),n:0},?(s,i){st{g:set(s.g,i,s.n),n:s.n+1}}).g",
}
# Each step's values are handed to the next, so that none of them can be optimised away.
CHURN = """
step: ?(i,n,kept){i>=n: kept, step(i+1, n, repeat(p{s:"n"+str(i), xs:range(0,5+mod(i,3))}, 1))};
main: ?(args){len(step(0,num(head(args)),{}))}
"""


def program(idiom: str) -> str:
    """Prints the seconds that the idiom takes."""
    work = f"work: ?(n){{len({idiom})}}; since: ?(start,size){{size>=0: clock(0)-start}};"
    return work + "main: ?(args){since(clock(0),work(num(head(args))))}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    prepare()
    rows = []
    for name, idiom in IDIOMS.items():
        command = [*FXJIT, "-O3", "-e", program(idiom)]
        floor = [measure([*command, 1]) for _ in range(2)][-1].megabytes
        runs = [
            min((float(run.output), run.megabytes - floor) for run in [measure([*command, n]) for _ in range(3)])
            for n in (N, 10 * N)
        ]
        (seconds, megabytes), (more_seconds, more_megabytes) = runs
        growth = [f"{more_seconds / seconds:.1f}", f"{megabytes:.0f}", f"{more_megabytes:.0f}"]
        rows.append(
            [f"`{name}`" if " " not in name else name, f"{1000 * seconds:.1f}", f"{1000 * more_seconds:.1f}", *growth]
        )
    text = table(["idiom", "ms at n", "ms at 10n", "ratio", "MB at n", "MB at 10n"], rows)
    _, short, long = [measure([*FXJIT, "-O3", "-e", CHURN, steps]) for steps in (1, N, 100 * N)]
    text += (
        f"\nA tail loop that makes and drops a string, a list and an object in each step peaks at"
        f" {short.megabytes:.1f} MB over 10^6 steps\n"
        f"and at {long.megabytes:.1f} MB over 10^8, the whole process included.\n"
    )
    publish("costs", text, options.write)


if __name__ == "__main__":
    main()

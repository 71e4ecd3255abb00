"""Random programs that thread a state through loops and recursion: lists of each kind, queues and objects in lists.

These are what proofs are about. So now and then a list is kept aside and so shared, an element widens its list, or a
member gets a value that inference never saw: an error from `spoilt`, or anything from `odd`.
"""

PRELUDE = """
table: tabulate(7,?(i){mod(i*3,5)}); links: tabulate(5,?(i){{mod(i+1,3),mod(i,2)}}); names: words("a bc def");
makers: dict({{0,?(x){x/2}},{1,str},{2,?(x){{x}}},{3,?(x){x*4e9}},{4,?(x){x>1}},{5,?(x){x*0*-1}},{6,?(x){'odd'}},
  {7,?(x){x*_nan}}});
odd: ?(how,x){head(map({get(makers,how)},id))(x)};
job: ?(n,cost,on,todo,owner){task{n:n,cost:cost,on:on,todo:todo,owner:owner}};
"""
MEMBERS = ["xs", "ys", "flags", "queue", "tasks", "count", "kept"]
NUMBERS = [
    *["i", "i", "1", "2", "s.count", "len(s.queue)", "len(s.xs)", "at(table,mod(i,7))", "len(at(names,mod(i,3)))"],
    *["at(s.xs,{index})", "at(s.ys,{index})", "at(at(links,mod(i,5)),1)", "at(table,i)", "({number}+{number})"],
    *["{task}.n", "{task}.n", "{task}.cost", "len({task}.todo)", "{task}.owner.id", "mod({number}*3,7)"],
    *["peek(s.xs,{index})", "len(keep(s.ys,i))", "or_else(last(s.queue).n,0)", "or_else(head(s.queue).cost,1)"],
]
TESTS = ["at(s.flags,{index})", "{task}.on", "{number}>2", "mod(i,3)=1", "len(s.queue)>0", "i=5"]
TASKS = [
    'job({number},{number}/4,{test},{{i}},who{{id:i,name:"x"}})',
    "job({task}.n+1,{task}.cost,{task}.on,{task}.todo,{task}.owner)",
    "{task}",
]
REBUILT = [
    "job(t.n+1,t.cost,t.on,t.todo,t.owner)",
    "job(t.n,t.cost*1.5,-t.on,t.todo,t.owner)",
    "job(t.n,t.cost,t.on,push(t.todo,t.n),t.owner)",
    "job(or_else(head(t.todo),t.n),t.cost,t.on,or_else(tail(t.todo),{{1}}),t.owner)",
    'job(t.n,t.cost,t.on,t.todo,who{{id:t.n,name:t.owner.name+"y"}})',
    'job(t.n,t.cost,t.on,t.todo,who{{id:odd({how},t.n),name:"z"}})',
    "job(spoilt(t.n+{how},t.n+1),t.cost,t.on,t.todo,t.owner)",
    "job(t.n+1,spoilt(t.n+{how},t.cost),t.on,spoilt(t.n,t.todo),t.owner)",
    "job(t.n+1,t.cost,spoilt(t.n+{how},t.on),t.todo,spoilt(t.n,t.owner))",
    "job(t.n+1,t.cost,t.on,t.todo,who{{id:mod(t.owner.id,9)+spoilt(t.n,1),name:spoilt(t.n+{how},t.owner.name)}})",
    "t.{{n:t.n+1,on:-t.on}}",
    "t.{{todo:push(t.todo,t.n),cost:spoilt(t.n+{how},t.cost)}}",
    't.{{owner:t.owner.{{id:odd({how},t.n),name:t.owner.name+"y"}}}}',
    "job(mod(t.n,3)*-3e15*{how}+t.n,t.cost,t.on,t.todo,t.owner)",
]
CHANGES = {
    "xs": ["set(s.xs,{index},{number})", "swap(s.xs,0,{index})", "push(pop(s.xs),{number})", "poke(s.xs,i)"],
    "ys": ["set(s.ys,{index},{number}/2)", "for(0,3,s.ys,poke)", "fold(at(links,mod(i,5)),s.ys,poke)", "s.xs"],
    "flags": ["set(s.flags,{index},{test})", "push(tail(s.flags),{test})"],
    "queue": ["push(s.queue,{new})", "or_else(tail(s.queue),{{}})", "or_else(pop(s.queue),s.queue)", "turn(s.queue)"],
    "tasks": ["update(s.tasks,mod(i,3),?(t){{{rebuilt}}})"] * 3
    + ["set(s.tasks,mod(i,3),{new})", "turn(s.tasks)"]
    + ["?(ts,i){{t: at(ts,i); t.on|(len(t.todo)=0): ts, set(ts,i,{rebuilt})}}(s.tasks,mod(i,3))"] * 2,
    "count": ["s.count+1", "{number}"],
    "kept": ["s.xs", "s.ys", "keep(s.xs,i)", "s.tasks", "tail(s.queue+s.tasks)", "{{s.flags,s.kept}}", "{task}"],
}
HELPERS = """
poke: ?(xs,i){mod(i,4)=3: xs, set(xs,mod(i,3),at(xs,mod(i,3))+1)};
peek: ?(xs,i){i<1: len(xs), peek(xs,i-1)+at(xs,i)};
keep: ?(xs,i){i>2: keep(xs,i-1), i=1: {1}, i=2: {at(xs,9),xs}, {xs}};
turn: ?(q){len(q)=0: q, mod(len(q),2)=0: push(tail(q),head(q)), {last(q)}+pop(q)};
store: ?(s,i,t){s.{tasks:set(s.tasks,i,t)}};
spoilt: ?(k,x){at(repeat(x,4),mod(k,5))};
"""
DRIVERS = [
    "go: ?(s,d){d=0: s, b(go(a(s,d),d-1),d)};",
    "go: ?(s,d){d<1: c(s,d), go(b(go(a(s,d),d-2),d),d-3)};",
    "go: ?(s,d){d<1: s, for(0,2,s,?(d,s,i){b(go(a(s,i+d),d-3),i)}(d))};",
    "go: ?(s,d){for(0,d,s,?(s,i){c(for(0,3,a(s,i),b),i)})};",
    "go: ?(s,d){d=0: s, mod(d,3)=0: left(go(a(s,d),d-1),go(b(s,d),0)), c(go(s,d-1),d)};",
    "go: ?(s,d){d=0: s, mod(d,2)=0: back(a(s,d),d-1), go(b(s,d),d-1)}; back: ?(s,d){d<2: s, c(go(s,d-1),d)};",
    "go: ?(s,d){d<1: s, fold(filter({0,1,2,5},?(s,d,i){at(s.flags,i)|(i=d)}(s,d)),go(b(s,d),d-4),a)};",
    "go: ?(s,d){d<1: s, fold(map(filter({1,3,4},?(xs,i){at(xs,i)>1}(s.xs)),?(d,i){i+d}(d)),s,?(s,i){c(a(s,i),i)})};",
    "moves: {{1,0},{0,2},{3,1},{2,2},{1,1}}; go: ?(s,d){d<1: s, c(fold(filter(map(moves,sum),?(d,i){i<d}(d)),s,b),d)};",
    "go: ?(s,d){fold(range(0,d),s,?(s,i){fold(at(links,mod(i,5)),fold(table,a(s,i),b),c)})};",
]


class Parts(dict):
    """Fills each hole of a form afresh."""

    def __init__(self, random, depth=3):
        self.random, self.depth = random, depth

    def __missing__(self, hole):
        forms = {
            "number": NUMBERS if self.depth > 0 else NUMBERS[:4],
            "index": ["0", "mod(i,3)", "mod(i,4)", "mod(i+1,4)", "mod(i,3)", "mod({number},4)", "i"],
            "task": ["at(s.tasks,mod(i,3))", "head(s.tasks)"],
            "test": TESTS,
            "new": TASKS,
            "rebuilt": REBUILT,
            "how": "01234567",
        }[hole]
        return self.random.choice(forms).format_map(Parts(self.random, self.depth - 1))


def state(random):
    changed = random.sample(MEMBERS, random.choice([1, 1, 2, 3]))
    if random.random() < 0.4:
        members = ",".join(f"{name}:{random.choice(CHANGES[name])}" for name in changed)
        return "s.{" + members.format_map(Parts(random)) + "}"
    parts = [random.choice(CHANGES[name]) if name in changed else f"s.{name}" for name in MEMBERS]
    return "st{" + ",".join(map(":".join, zip(MEMBERS, parts, strict=True))).format_map(Parts(random)) + "}"


def stored_back(random):
    """A task is changed by a helper, and then stored back in each of two branches, or not quite."""
    index = random.choice(["mod(i,3)", "mod(i,4)", "0"])
    ways = ["store(s,{},r.task)", "store(s,{},r.task)", "s.{{tasks:set(s.tasks,{},r.task)}}", "id(store(s,{},r.task))"]
    ways += ["s.{{tasks:set(s.tasks,{},r.task),count:r.n}}", "s.{{kept:at(s.tasks,{})}}", "store(s,1,r.task)"]
    first, second = (random.choice(ways).format(index) for _ in range(2))
    name = f"act{random.randrange(10**9)}"
    arms = [f"out{{task:{Parts(random)['rebuilt']},n:{count}}}" for count in ("t.n", "len(t.todo)")]
    body = f"r: {name}(at(s.tasks,{index}),i); r.n>1: {first}, {second}"
    return f"?(s,i){{{body}}};\n{name}: ?(t,i){{mod(i,2)=0: {arms[0]}, {arms[1]}}}"


def step(random):
    if random.random() < 0.15:
        return stored_back(random)
    guarded = f"{Parts(random)['test']}: {random.choice(['s', state(random)])}, " * (random.random() < 0.4)
    return f"?(s,i){{{guarded}{state(random)}}}"


def generate_stateful(random):
    pick = random.choice
    ys = pick(["repeat(0,n)", "repeat(.5,n)", "range(0,n)", "tail(range(0,n+1))"])
    start = (
        f"start: ?(n){{st{{xs:range(0,n),ys:{ys},flags:repeat(_true,n),queue:{{}},"
        'tasks:tabulate(3,?(i){job(i,i/2,i>0,{i},who{id:i,name:"w"})}),count:0,kept:0}};\n'
    )
    steps = "".join(f"{name}: {step(random)};\n" for name in "abc")
    sizes = [f'floor(num("{pick([4, 9, 9, 70])}"))' for _ in range(2)]
    uses = f"{{go(start({sizes[0]}),{pick([4, 7, 9])})}};\n?(s){{{{go(s,3),go(go(s,6),2),s}}}}(start({sizes[1]}))"
    return PRELUDE + HELPERS + start + steps + pick(DRIVERS) + "\n" + uses

"""The changes that people make every day. Each is made wherever it applies, or at a random share of those places.

They go by the text alone, so now and then one alters what the program prints. Such a version is not counted.
"""

from collections import Counter
from collections.abc import Callable
from random import Random

from bench.rewrites.drafts import Draft, clauses_of, descendants, locals_of, names_in, parameters_of, text_of
from fxjit.frontend.fx.syntax import Call, Change, Expression, Function, Literal, Member, Name, Object, Operation
from fxjit.specialize.analysis.member_reads import COMPARISONS

SHARE = 0.5
UNRELATED = (
    "all(range(0,n+3), ?(i){-is_err(at({1,2,3,4,5,6,7,8},i))})",
    "len(tabulate(n+3, ?(i){{i/2,i}})+tabulate(n+3, ?(i){{i,i/2,1e12*i}}))>0",
    "(stamp{time:n}+stamp{time:1}).time>0}; stamp+stamp: ?(a,b){stamp{time:a.time+b.time}",
    "len(for(0, n+5000, {}, ?(xs,i){push(xs,i*i*i)}))+len(for(0, n+5000, nl, ?(s,i){s+chr(i+200)}))>0",
)
VERBOSE = 'verbose: num("0")>0'  # As if it came from the command line: nothing is known of it before the run.


def add_unrelated_function(draft: Draft, random: Random) -> None:
    draft.definitions["former_main"] = draft.definitions.pop("main")
    for number, body in enumerate(UNRELATED):
        draft.add(f"unrelated{number}: ?(n){{{body}}}")
    tests = "&".join(f"unrelated{number}(len(args))" for number in range(len(UNRELATED)))
    draft.add(f"main: ?(args){{{tests}: former_main(args), 'wrong'}}")


def _add_line(draft: Draft, random: Random, line: Callable[[str], str]) -> None:
    """At the top of a function. `line` is given one of its parameters."""
    draft.add(VERBOSE)
    for name, function in draft.functions().items():
        if name.isidentifier() and random.random() < SHARE:
            parameters = parameters_of(function)
            draft.add(f"{name}: ?({','.join(parameters)}){{{line(parameters[0])} {clauses_of(function)}}}")


def add_error_clause(draft: Draft, random: Random) -> None:
    _add_line(draft, random, lambda first: f'verbose: error("cannot take "+show({first})),')


def add_default_clause(draft: Draft, random: Random) -> None:
    defaults = "0", "-1", "0.5", '"none"', "{}", "nothing{}"
    _add_line(draft, random, lambda _: f"verbose: {random.choice(defaults)},")


def add_tracing_clause(draft: Draft, random: Random) -> None:
    _add_line(draft, random, lambda first: f"logged: log_value({first});")
    draft.add('log_value: ?(x){verbose: print(x), ""}')


def check_results(draft: Draft, random: Random) -> None:
    """Not of calls that may come round, which would then take stack."""
    for caller in draft.functions():

        def checked(node: Expression, scope: list[str], caller: str = caller) -> str | None:
            name = _callee(draft, node, scope)
            if name and caller not in _reach(draft, name) and random.random() < SHARE:
                return f"?(r){{is_err(r): '{name} failed', r}}({text_of(node)})"
            return None

        draft.rewrite(checked, caller)


def _callee(draft: Draft, node: Expression, scope: list[str]) -> str | None:
    """The function of the program's that is called here with all of its arguments."""
    match node:
        case Call(Name(name), arguments) if name in draft.functions() and name not in scope:
            return name if len(draft.functions()[name].parameters) == len(arguments) else None
    return None


def _reach(draft: Draft, first: str) -> list[str]:
    found = [first]
    for name in found:
        names = {each.text for each in descendants(draft.definitions[name]) if isinstance(each, Name)}
        found += (names & draft.definitions.keys()) - set(found)
    return found


def extract_helpers(draft: Draft, random: Random) -> None:
    def extracted(node: Expression, scope: list[str]) -> str | None:
        used = [name for name in dict.fromkeys(names_in(node)) if name in scope]
        if isinstance(node, Call | Operation | Object | Change) and used and random.random() < SHARE / 4:
            return f"{draft.define(used, lambda _: text_of(node))}({','.join(used)})"
        return None

    draft.rewrite(extracted)


def inline_helpers(draft: Draft, random: Random) -> None:
    """Those of one expression, unless an argument would then be computed twice."""

    def inlined(node: Expression, scope: list[str]) -> str | None:
        helper = draft.functions().get(_callee(draft, node, scope) or "")
        if not (helper and helper.otherwise and not helper.lines and isinstance(node, Call)):
            return None
        given, uses = dict(zip(parameters_of(helper), node.arguments, strict=True)), Counter(names_in(helper.otherwise))
        if any(uses[name] != 1 and not _is_path(value) for name, value in given.items()):
            return None
        is_hidden = not set(scope).isdisjoint(uses.keys() - given.keys())
        return None if is_hidden else text_of(helper.otherwise, {name: text_of(each) for name, each in given.items()})

    draft.rewrite(inlined)


def _is_path(node: Expression) -> bool:
    return _is_path(node.owner) if isinstance(node, Member) else isinstance(node, Name | Literal)


def swap_changed_copies(draft: Draft, random: Random) -> None:
    """One that is written by hand becomes `s.{…}`, and the other way round."""
    shapes = {each.type_name: [*_members(each)] for each in draft.nodes() if isinstance(each, Object)}

    def swapped(node: Expression, _scope: list[str]) -> str | None:
        if isinstance(node, Change) and _is_path(node.owner):
            new, owner = _members(node), text_of(node.owner)
            fitting = [name for name, members in shapes.items() if new.keys() <= set(members)]
            if len(fitting) == 1:
                return fitting[0] + _braced({name: new.get(name, f"{owner}.{name}") for name in shapes[fitting[0]]})
        elif isinstance(node, Object):
            members = _members(node)
            kept = [
                value.owner for name, value in node.members if isinstance(value, Member) and value.name == name.text
            ]
            for owner in map(text_of, kept[:1]):
                if new := {name: text for name, text in members.items() if text != f"{owner}.{name}"}:
                    return f"{owner}.{_braced(new)}"
        return None

    draft.rewrite(swapped)


def _members(node: Object | Change) -> dict[str, str]:
    return {name.text: text_of(value) for name, value in node.members}


def _braced(members: dict[str, str]) -> str:
    return "{" + ", ".join(f"{name}:{text}" for name, text in members.items()) + "}"


def _library_call(node: Expression, scope: list[str]) -> tuple[str, list[str]]:
    if isinstance(node, Call) and isinstance(node.callee, Name) and node.callee.text not in scope:
        return node.callee.text, [*map(text_of, node.arguments)]
    return "", []


def swap_for_and_fold(draft: Draft, random: Random) -> None:
    def swapped(node: Expression, scope: list[str]) -> str | None:
        match _library_call(node, scope):
            case "for", [start, stop, state, step]:
                return f"fold(range({start},{stop}), {state}, {step})"
            case "fold", [items, state, step]:
                return f"?(xs,s,f){{for(0, len(xs), s, ?(xs,f,s,i){{f(s,at(xs,i))}}(xs,f))}}({items}, {state}, {step})"
        return None

    draft.rewrite(swapped)


def loops_to_recursion(draft: Draft, random: Random) -> None:
    bodies = {
        ("for", 4): (["i", "n", "s", "f"], "i<n: {}(i+1, n, f(s,i), f), s"),
        ("fold", 3): (["xs", "s", "f"], "len(xs)=0: s, {}(tail(xs), f(s,head(xs)), f)"),
        ("while", 3): (["s", "test", "f"], "test(s): {}(f(s), test, f), s"),
    }

    def unrolled(node: Expression, scope: list[str]) -> str | None:
        name, given = _library_call(node, scope)
        parameters, body = bodies.get((name, len(given)), ([], ""))
        return body and f"{draft.define(parameters, body.format)}({','.join(given)})"

    draft.rewrite(unrolled)


def loops_to_while(draft: Draft, random: Random) -> None:
    """A `for`, and a function of two clauses of which one calls it again."""

    def counted(node: Expression, scope: list[str]) -> str | None:
        match _library_call(node, scope):
            case "for", [start, stop, state, step]:
                kind = f"counter{node.place.offset}"
                test, turn = f"?(n,c){{c.i<n}}({stop})", f"?(f,c){{{kind}{{i:c.i+1, s:f(c.s,c.i)}}}}({step})"
                return f"while({kind}{{i:{start}, s:{state}}}, {test}, {turn}).s"
        return None

    draft.rewrite(counted)
    for name, function in draft.functions().items():
        match function.lines, function.otherwise:
            case [(test, first)], second if second and _is_comparison(test):
                for again, result, sign in ((first, second, ""), (second, first, "-")):
                    if _callee(draft, again, locals_of(function)) == name and isinstance(again, Call):
                        draft.add(_as_while(name, parameters_of(function), sign, test, again.arguments, result))


def _is_comparison(test: Expression) -> bool:
    """Any other guard may count on an error being passed over."""
    return isinstance(test, Operation) and test.symbol in COMPARISONS


def _as_while(
    name: str, parameters: list[str], sign: str, test: Expression, new: list[Expression], result: Expression
) -> str:
    reads = {each: f"state.{each}" for each in parameters}
    start = f"{name}_state" + _braced({each: each for each in parameters})
    turn = f"{name}_state" + _braced({key: text_of(each, reads) for key, each in zip(parameters, new, strict=True)})
    loop = f"while({start}, ?(state){{{sign}{text_of(test, reads)}}}, ?(state){{{turn}}})"
    return f"{name}: ?({','.join(parameters)}){{state: {loop}; {text_of(result, reads)}}}"


def reorder_clauses(draft: Draft, random: Random) -> None:
    for function in (each for each in draft.nodes() if isinstance(each, Function)):
        match function.lines[-1:], function.otherwise:
            case [(test, result)], otherwise if otherwise and _is_comparison(test):
                function.lines[-1], function.otherwise = (Operation("-", [test], test.place), otherwise), result


def reorder_parameters(draft: Draft, random: Random) -> None:
    """Of the functions that are only ever called with all of them."""
    calls = [each for each in draft.nodes() if isinstance(each, Call) and _callee(draft, each, [])]
    mentions = Counter(each.text for each in draft.nodes() if isinstance(each, Name))
    for name, function in draft.functions().items():
        if (own := [each for each in calls if text_of(each.callee) == name]) and len(own) == mentions[name]:
            function.parameters.reverse()
            for call in own:
                call.arguments.reverse()


def reorder_members(draft: Draft, random: Random) -> None:
    for node in (each for each in draft.nodes() if isinstance(each, Object | Change)):
        random.shuffle(node.members)


def read_constants(draft: Draft, random: Random) -> None:
    """Each that has a name, and one other that is more than a small count, comes from text as an argument would."""
    literals = [each for each in draft.nodes() if isinstance(each, Literal) and isinstance(each.value, float)]
    larger = [text_of(each) for each in literals if isinstance(each.value, float) and 20 < each.value < 1e15]
    for name, body in list(draft.definitions.items()):
        if body in literals:
            draft.add(f'{name}: num("{text_of(body)}")')
    if larger:
        chosen = random.choice(larger)
        draft.rewrite(lambda node, _: "setting" if isinstance(node, Literal) and text_of(node) == chosen else None)
        draft.add(f'setting: num("{chosen}")')


def add_members(draft: Draft, random: Random) -> None:
    added: dict[str, str] = {}

    def extended(node: Expression, _scope: list[str]) -> str | None:
        if not isinstance(node, Object):
            return None
        value = added.setdefault(node.type_name, random.choice(["0", "0.5", "_false", '"new"']))
        return node.type_name + _braced(_members(node) | {"remark": value})

    draft.rewrite(extended)


def widen_numbers(draft: Draft, random: Random) -> None:
    """For a moment, the first element of each long new list of numbers is a fraction, or past 2^31."""
    number = random.choice(["0.5", "3e9"])

    def widened(node: Expression, scope: list[str]) -> str | None:
        return f"widened({text_of(node)})" if _library_call(node, scope)[0] in ("repeat", "tabulate") else None

    draft.rewrite(widened)
    draft.add(f'widened: ?(xs){{len(xs)>64&(type(head(xs))="_num"): set(set(xs,0,{number}),0,head(xs)), xs}}')


CHANGES = {
    each.__name__: each
    for each in (
        inline_helpers,
        swap_changed_copies,
        swap_for_and_fold,
        loops_to_while,
        loops_to_recursion,
        reorder_clauses,
        reorder_parameters,
        reorder_members,
        read_constants,
        add_members,
        widen_numbers,
        extract_helpers,
        check_results,
        add_error_clause,
        add_default_clause,
        add_tracing_clause,
        add_unrelated_function,
    )
}


def changed(text: str, names: list[str], seed: int) -> str | None:
    """None if none of these changes applies."""
    draft = Draft(text)
    for name in names:
        CHANGES[name](draft, Random(f"{seed} {name}"))
    before = Draft(text).definitions
    is_same = all(
        name in draft.definitions and text_of(draft.definitions[name]) == text_of(before[name]) for name in before
    )
    return None if is_same else str(draft)

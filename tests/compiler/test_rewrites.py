"""A few of the changes that `python -m bench.rewrites` makes, counted without a clock."""

import pytest
from harness import run

from bench.rewrites.changes import CHANGES, changed
from bench.rewrites.drafts import Draft
from bench.rewrites.search import SIZES, cost_of, growth, original
from bench.suite import ALL

LIMIT = 1.5
MIXTURES = {
    "avl": ["inline_helpers", "extract_helpers", "check_results", "add_unrelated_function"],
    "dijkstra": ["reorder_parameters", "add_members", "check_results"],
    "langford": ["swap_changed_copies", "reorder_clauses", "extract_helpers", "add_default_clause"],
}


def counted(text, program):
    return cost_of(text, SIZES[program], ["events"])


def test_every_benchmark_is_searched_and_reads_back_the_same():
    assert SIZES.keys() == ALL.keys()
    for program in SIZES:
        assert str(Draft(text := str(Draft(original(program).text)))) == text


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_leaves_the_output_alone(change):
    program, text = next(
        (each, text) for each in ("sudoku", "dijkstra") if (text := changed(original(each).text, [change], 1))
    )
    before, after = [run(each, "--interpret", 4) for each in (original(program).text, text)]
    assert before.code == 0
    assert after[:2] == before[:2]


@pytest.mark.parametrize("program", MIXTURES)
def test_several_changes_at_once_cost_little(program):
    text = original(program).text
    before, after = counted(text, program), counted(changed(text, MIXTURES[program], 1), program)
    assert after.output == before.output
    assert max(growth(before, after).values()) <= LIMIT


def test_a_cliff_would_be_noticed():
    text = "main: ?(args){sum(for(0, 3000, repeat(1,1e5), ?(xs,i){ys: set(xs,i,2); at(ys,i+1)>KEEP: xs, ys}))}"
    before = counted(text.replace("at(ys,i+1)>KEEP", "i<0"), "fib")
    assert growth(before, counted(text.replace("KEEP", "5"), "fib"))["bytes copied"] > LIMIT

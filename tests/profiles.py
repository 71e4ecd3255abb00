"""Has the compiler treat any program as a large one, in which anything may be hot; and gives it false profiles."""

import random
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest import mock

from fxjit.codegen import partitioning
from fxjit.engine import tiering
from fxjit.engine.sightings import Sightings
from fxjit.specialize import profile
from fxjit.specialize.analysis import heat
from fxjit.specialize.ir import types

PLAIN = [*types.DOUBLES, types.FLAG, types.BOOL, types.INT32, types.STR, types.CHAR, types.ERR, types.ANY]
FALSE_PERIODS = 2


@contextmanager
def as_if_large(patience=300):
    """A run asks for better code each time that it has lost so many units of work."""
    settings = {
        (heat, "LARGEST_SMALL_PROGRAM"): 0,
        (profile, "HOT_WORK"): 60,
        (profile, "HOT_CALLS"): 120,
        (tiering, "PATIENCE"): patience,
        (tiering, "PATIENCE_PER_EXPRESSION"): 0,
        (tiering, "TOLERANCE"): 0,
        (tiering, "LEAST_NOTED_LOSS"): patience,
        (partitioning, "SMALLEST_PART"): 300,
    }
    with ExitStack() as patches:
        for (module, name), value in settings.items():
            patches.enter_context(mock.patch.object(module, name, value))
        yield


@contextmanager
def false_profiles(seed):
    """The first few that a run reads are."""
    rng, true_profile, periods = random.Random(seed), Sightings.profile, []

    def read(sightings):
        periods.append(sightings)
        seen = true_profile(sightings)
        return falsified(seen, rng) if len(periods) <= FALSE_PERIODS else seen

    with mock.patch.object(Sightings, "profile", read):
        yield


def falsified(seen, rng):
    """Counts are made up or dropped, and types are swapped with one another or invented."""
    pool = PLAIN + [each for each in seen.types_seen() if each is not types.NEVER]

    def some_type(depth=2):
        match rng.randrange(7) if depth else 0:
            case 1:
                return types.List(rng.choice([some_type(depth - 1), types.NEVER]))
            case 2:
                return types.Spread(types.Form.TUPLE, tuple(some_type(depth - 1) for _ in range(rng.randint(1, 4))))
            case 3:
                return types.join_hints(some_type(depth - 1), some_type(depth - 1))
            case 4:
                return types.Dict(some_type(0), some_type(depth - 1))
        return rng.choice(pool)

    def counts(table):
        return {key: rng.choice([1, count, 10**6]) for key, count in table.items() if rng.random() < 0.9}

    def kinds(table):
        return {
            key: types.stored(types.bounded(some_type())) if rng.random() < 0.3 else kind for key, kind in table.items()
        }

    def some(subjects):
        return frozenset(each for each in subjects if rng.random() < 0.7)

    return replace(
        seen,
        work=counts(seen.work),
        calls=counts(seen.calls),
        arms={arm._replace(holds=arm.holds ^ (rng.random() < 0.1)): n for arm, n in counts(seen.arms).items()},
        errors=counts({**seen.errors, **{each: 1 for each in seen.work if rng.random() < 0.2}}),
        arguments=kinds(seen.arguments),
        results=kinds(seen.results),
        stored=kinds(seen.stored),
        hot=some([*seen.work, *seen.calls]),
        often_called=some(seen.calls),
    )

"""Operations that mean something only to the specialiser, and do nothing here. See `fxjit.core.primitives`."""

from ..machine.subset import Word, inline, op


@inline
def rare(value: Word) -> Word:
    return value


@inline
def generic(function: Word) -> Word:
    return function


@inline
def as_numbers(items: Word) -> Word:
    return items


@inline
def specialised(function: Word) -> Word:
    return function


@inline
def up_to(count: int) -> int:
    return count


@inline
def loop_bound(number: float) -> float:
    return number


@inline
def loose_bound(number: float) -> float:
    return number


@op("total")
@inline
def start_of_loan() -> Word:
    """This and the next mark where a global's value may be borrowed."""
    return 0


@op("nothing")
@inline
def end_of_loan(token: Word) -> None:
    return


@inline
def is_few(items: Word, function: Word) -> bool:
    return False

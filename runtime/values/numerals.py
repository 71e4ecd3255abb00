"""Numbers as text, and back.

The C library does the rounding, but its decimal point depends on the locale. So it is never given one to read,
and the one that it writes is skipped.
"""

from ..machine import libc
from ..machine.subset import (
    Bytes,
    Word,
    absolute,
    bits_of,
    from_bits,
    inline,
    literal,
    scratch,
    unsigned_less,
    unsigned_quotient,
)
from ..memory.allocator import allocate, deallocate
from ..run.interrupts import hold_interrupt, let_interrupt
from ..run.state import Run
from .elements import element, new_sequence
from .layout import NAN_BITS, NARROW, Sequence
from .sequences import concatenate
from .strings import append_code, ascii_text, followed_by, matching
from .unboxed import is_ordinary_number
from .words import sequence, word_of

INFINITY_BITS = 0x7FF << 52
SMALLEST_NORMAL_BITS = 1 << 52
LONGEST_FIXED = 512
HUGE_EXPONENT = 1 << 40


@inline
def is_digit(code: int) -> bool:
    return (code >= ord("0")) & (code <= ord("9"))


@inline
def is_finite(number: float) -> bool:
    return bits_of(absolute(number)) < INFINITY_BITS


def whole_text(run: Run, number: int) -> Word:
    magnitude = -number if number < 0 else number
    size = 2 if number < 0 else 1
    bound = 10
    while bound <= magnitude:
        bound *= 10
        size += 1
    text = new_sequence(run, NARROW, size)
    text.length = size
    text.items[0] = ord("-")
    while size > int(number < 0):
        size -= 1
        rest = unsigned_quotient(magnitude, 10)
        text.items[size] = ord("0") + magnitude - 10 * rest
        magnitude = rest
    return word_of(text)


def number_text(run: Run, number: float) -> Word:
    if not is_finite(number):
        return literal("_nan") if number != number else literal("_inf") if number > 0.0 else literal("-_inf")
    if absolute(number) <= 2.0**53 and float(int(number)) == number:
        return whole_text(run, int(number))
    digits = scratch(48)
    hold_interrupt(run)
    point = shortest_digits(absolute(number), digits)
    let_interrupt(run)
    count = libc.strlen(digits)
    while digits[count - 1] == ord("0"):
        count -= 1
    sign = literal("-") if number < 0.0 else literal("")
    if -6 < point <= 21:
        return with_point(run, sign, digits, count, point)
    mantissa = append_code(run, with_point(run, sign, digits, count, 1), ord("e"))
    return concatenate(run, mantissa, whole_text(run, point - 1))


def with_point(run: Run, text: Word, digits: Bytes, count: int, point: int) -> Word:
    """Appends the digits, with zeros up to the point, which stands after `point` of them."""
    for index in range(min(point - 1, 0), max(point, count)):
        if index == point:
            text = append_code(run, text, ord("."))
        text = append_code(run, text, digits[index] if 0 <= index < count else ord("0"))
    return text


def shortest_digits(number: float, digits: Bytes) -> int:
    """Writes the fewest digits that read back to a positive number; gives how many stand before the point."""
    precision = 1 if bits_of(number) < SMALLEST_NORMAL_BITS else 15
    while True:
        libc.snprintf(digits, 48, b"%.*e", precision - 1, number)
        mantissa = 0
        index = 0
        while digits[index] != ord("e"):
            if is_digit(digits[index]):
                mantissa = 10 * mantissa + digits[index] - ord("0")
            index += 1
        exponent = int(libc.strtod(digits + index + 1, 0)) - precision + 1
        # Doubles are twice as dense below a power of two, so the nearest digits can fail where the next do not.
        for candidate in range(mantissa, mantissa + 2):
            libc.snprintf(digits, 48, b"%llde%lld", candidate, exponent)
            if libc.strtod(digits, 0) == number:
                return libc.snprintf(digits, 48, b"%lld", candidate) + exponent
        precision += 1


def fixed(run: Run, number: float, decimals: int) -> Word:
    if not is_finite(number):
        return number_text(run, number)
    buffer = scratch(LONGEST_FIXED)
    hold_interrupt(run)
    size = libc.snprintf(buffer, LONGEST_FIXED, b"%.*f", decimals, number)
    let_interrupt(run)
    whole = 1
    while is_digit(buffer[whole]):
        whole += 1
    text = ascii_text(run, buffer, whole)
    if decimals:
        text = followed_by(run, text, literal("."))
    for index in range(size - decimals, size):
        text = append_code(run, text, buffer[index])
    return text


@inline
def code_or_end(text: Sequence, index: int) -> int:
    return element(text, index) if index < text.length else -1


def after_blanks(text: Sequence, index: int) -> int:
    while code_or_end(text, index) == ord(" ") or ord("\t") <= code_or_end(text, index) <= ord("\r"):
        index += 1
    return index


def after_sign(text: Sequence, index: int) -> int:
    return index + int(code_or_end(text, index) == ord("-") or code_or_end(text, index) == ord("+"))


def after_digits(text: Sequence, index: int) -> int:
    while is_digit(code_or_end(text, index)):
        index += 1
    return index


def spells(text: Sequence, index: int, keyword: Word) -> bool:
    return index + 4 <= text.length and matching(text, index, sequence(keyword), 4) == 4


@inline
def plain_decimal(text: Sequence) -> float:
    """The value of up to 15 digits with at most a minus sign and a point; and for any other text, NaN. The digits and
    their power of ten are then exact as doubles, so one division rounds correctly."""
    if text.kind != NARROW or not 0 < text.length <= 17:
        return from_bits(NAN_BITS)
    is_negative = text.items[0] == ord("-")
    whole, digits, scale, step = 0, 0, 1, 1
    for index in range(int(is_negative), text.length):
        code = text.items[index]
        if unsigned_less(code - ord("0"), 10):
            whole, digits, scale = 10 * whole + code - ord("0"), digits + 1, scale * step
        elif code == ord(".") and step == 1:
            step = 10
        else:
            return from_bits(NAN_BITS)
    magnitude = float(whole) / float(scale) if 0 < digits <= 15 else from_bits(NAN_BITS)
    return -magnitude if is_negative else magnitude


def is_numeral(word: Word) -> bool:
    text = sequence(word)
    if is_ordinary_number(bits_of(plain_decimal(text))):
        return True
    start = after_sign(text, after_blanks(text, 0))
    if spells(text, start, literal("_nan")) or spells(text, start, literal("_inf")):
        return after_blanks(text, start + 4) == text.length
    end = after_digits(text, start)
    has_point = code_or_end(text, end) == ord(".")
    if has_point:
        end = after_digits(text, end + 1)
    if end - start == int(has_point):
        return False
    if code_or_end(text, end) | 32 == ord("e"):
        exponent = after_sign(text, end + 1)
        end = after_digits(text, exponent)
        if end == exponent:
            return False
    return after_blanks(text, end) == text.length


def parse_number(run: Run, word: Word) -> float:
    text = sequence(word)
    plain = plain_decimal(text)
    if is_ordinary_number(bits_of(plain)):
        return plain
    start = after_blanks(text, 0)
    magnitude = unsigned_value(run, text, after_sign(text, start))
    return -magnitude if element(text, start) == ord("-") else magnitude


def unsigned_value(run: Run, text: Sequence, start: int) -> float:
    if element(text, start) == ord("_"):
        return from_bits(NAN_BITS if spells(text, start, literal("_nan")) else INFINITY_BITS)
    point = after_digits(text, start)
    end = after_digits(text, point + 1) if code_or_end(text, point) == ord(".") else point
    exponent = -max(0, end - point - 1)
    if code_or_end(text, end) | 32 == ord("e"):
        written = digits_value(text, after_sign(text, end + 1))
        exponent += -written if element(text, end + 1) == ord("-") else written
    elif end == point and end - start < 12:
        return float(digits_value(text, start))
    size = end - start + 32
    digits = allocate(run, size)
    count = 0
    for index in range(start, end):
        digits[count] = element(text, index)
        count += int(index != point)
    hold_interrupt(run)
    libc.snprintf(digits + count, 32, b"e%lld", exponent)
    value = libc.strtod(digits, 0)
    let_interrupt(run)
    deallocate(run, digits, size)
    return value


def digits_value(text: Sequence, start: int) -> int:
    value = 0
    for index in range(start, after_digits(text, start)):
        value = min(10 * value + element(text, index) - ord("0"), HUGE_EXPONENT)
    return value

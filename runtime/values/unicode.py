"""Between strings and the bytes of files: UTF-8 both ways, and UTF-16 in."""

from ..machine.subset import Bytes, Word, copy_bytes, eight_bytes, inline
from ..run.state import Run
from .elements import element, new_sequence
from .layout import NARROW, UNSET
from .reference_counting import release_heap
from .strings import append_code
from .words import sequence, word_of

LONGEST_ENCODING = 4
HIGH_BITS = 0x8080808080808080


@inline
def encode_code(code: int, target: Bytes) -> int:
    """Writes one code point as UTF-8, and gives the number of bytes."""
    if code < 0x80:
        target[0] = code
        return 1
    size = 2 if code < 0x800 else 3 if code < 0x10000 else 4
    target[0] = (0xF00 >> size) | (code >> 6 * (size - 1))
    for index in range(1, size):
        target[index] = 0x80 | ((code >> 6 * (size - 1 - index)) & 0x3F)
    return size


def encoded(run: Run, word: Word) -> Word:
    """A narrow string of the UTF-8 bytes, with a NUL after its end."""
    text = sequence(word)
    result = new_sequence(run, NARROW, text.length * (2 if text.kind == NARROW else LONGEST_ENCODING) + 1)
    for index in range(text.length):
        result.length += encode_code(element(text, index), result.items + result.length)
    result.items[result.length] = 0
    return word_of(result)


@inline
def is_utf16(data: Bytes, size: int) -> bool:
    return size >= 2 and data[0] + data[1] == 0xFF + 0xFE


def decoded(run: Run, data: Bytes, size: int) -> Word:
    """The text without its byte-order mark, or UNSET if the bytes are not text."""
    if is_utf16(data, size):
        return from_utf16(run, data + 2, size - 2, 1 if data[0] == 0xFF else 0)
    if size >= 3 and data[0] == 0xEF and data[1] == 0xBB and data[2] == 0xBF:
        return from_utf8(run, data + 3, size - 3, False)
    return from_utf8(run, data, size, False)


def from_utf8(run: Run, data: Bytes, size: int, is_lenient: bool) -> Word:
    """If it is lenient, a byte that is no part of a character becomes U+FFFD."""
    index = 0
    while index + 8 <= size and not eight_bytes(data + index) & HIGH_BITS:
        index += 8
    start = new_sequence(run, NARROW, size)
    copy_bytes(start.items, data, index)
    start.length, text = index, word_of(start)
    while index < size:
        code = data[index]
        count = 1
        if code >= 0x80:
            count = 2 if code < 0xE0 else 3 if code < 0xF0 else 4
            code = multibyte_code(data + index, count) if index + count <= size else -1
            if code < 0:
                if not is_lenient:
                    return not_text(run, text)
                code, count = 0xFFFD, 1
        text = append_code(run, text, code)
        index += count
    return text


def multibyte_code(data: Bytes, count: int) -> int:
    """The code point, or -1 for a stray, broken, overlong or surrogate sequence."""
    code = data[0] & (0x7F >> count)
    for index in range(1, count):
        if data[index] & 0xC0 != 0x80:
            return -1
        code = code << 6 | (data[index] & 0x3F)
    least = 0x80 if count == 2 else 0x800 if count == 3 else 0x10000
    return code if 0xC0 <= data[0] < 0xF8 and least <= code <= 0x10FFFF and code >> 11 != 0x1B else -1


def from_utf16(run: Run, data: Bytes, size: int, high: int) -> Word:
    """`high` says which byte of a unit is the high one."""
    text = word_of(new_sequence(run, NARROW, size >> 1))
    index = 0
    while index + 1 < size:
        code = data[index + high] << 8 | data[index + 1 - high]
        index += 2
        if code >> 10 == 0x36 and index + 1 < size and data[index + high] >> 2 == 0x37:
            code = 0x10000 + ((code & 0x3FF) << 10 | (data[index + high] & 3) << 8 | data[index + 1 - high])
            index += 2
        elif code >> 11 == 0x1B:
            return not_text(run, text)
        text = append_code(run, text, code)
    return text if index == size else not_text(run, text)


def encode(run: Run, text: Word) -> Word:
    return encoded(run, text)


def valid_prefix(word: Word, encoding: int) -> int:
    """Of a byte string: see `fxjit.core.primitives`."""
    data, size, index = sequence(word).items, sequence(word).length, 0
    while index < size:
        if encoding:
            count = unit_size(data + index, size - index, 2 - encoding)
        elif index + 8 <= size and not eight_bytes(data + index) & HIGH_BITS:
            count = 8
        else:
            count = 1 if data[index] < 0x80 else 2 if data[index] < 0xE0 else 3 if data[index] < 0xF0 else 4
            count = count if count == 1 or (index + count <= size and multibyte_code(data + index, count) >= 0) else 0
        if not count:
            return index
        index += count
    return size


@inline
def unit_size(data: Bytes, size: int, high: int) -> int:
    """Of the character that some UTF-16 starts with, or 0 if it is not whole."""
    if size < 2 or data[high] >> 2 == 0x37:
        return 0
    return 2 if data[high] >> 2 != 0x36 else 4 if size >= 4 and data[2 + high] >> 2 == 0x37 else 0


def decode(run: Run, word: Word, size: int, encoding: int) -> Word:
    data = sequence(word).items
    return from_utf16(run, data, size, 2 - encoding) if encoding else from_utf8(run, data, size, False)


def not_text(run: Run, partial: Word) -> Word:
    release_heap(run, partial)
    return UNSET

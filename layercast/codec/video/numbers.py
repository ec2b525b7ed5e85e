"""Whole numbers in as few bytes as they need: seven bits in each, the lowest first."""

from typing import BinaryIO

from layercast.core.errors import FormatError

MORE = 0x80
MOST_BYTES = 5


def write_numbers(*numbers: int) -> bytes:
    data = bytearray()
    for number in numbers:
        while number >= MORE:
            data.append(number % MORE | MORE)
            number >>= 7
        data.append(number)
    return bytes(data)


def read_number(file: BinaryIO) -> int:
    """Raises EOFError if the bytes end first."""
    number = 0
    for place in range(MOST_BYTES):
        if not (byte := file.read(1)):
            raise EOFError
        number |= byte[0] % MORE << 7 * place
        if byte[0] < MORE:
            return number
    raise FormatError("the clip is damaged: a number in it is too long")

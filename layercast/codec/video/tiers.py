"""Which frame of a group is predicted from which.

Tier t predicts the odd multiples of 2**t from the frames that far to either side. For the slowest tier the
first frame trades places with the middle one, so that the base lies mid-way and no frame is far from it.
"""

from layercast.codec.video.motion.field import BOTH, PAST


def predicted_in(tier: int, count: int) -> range:
    return range(1 << tier, count, 2 << tier)


def traded(frame: int, count: int) -> int:
    """The frame whose place this one has after the lifting, and the other way round."""
    middle = 1 << (count - 1).bit_length() >> 1
    return {0: middle, middle: 0}.get(frame, frame)


def references_of(frame: int, count: int) -> list[int]:
    """The past one and, unless the group ends first, the future one."""
    distance = frame & -frame
    return [each for each in (frame - distance, frame + distance) if each < count]


def sides_of(frame: int, count: int) -> int:
    return BOTH if len(references_of(frame, count)) > 1 else PAST

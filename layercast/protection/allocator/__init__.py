"""Shares a budget among source bytes, parity and inner codes, for the best expected quality.

It sees a stream only as distortion against length, and a channel only as conditions. It counts on the
longest prefix that arrives; whatever a receiver salvages beyond a hole comes on top. It draws no random
numbers and reads no clock, so that extra parity can be made later for the same plan.
"""

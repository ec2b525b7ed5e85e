"""Behind the demo's page: takes its orders, plans the rivals, and runs their race by the clock.

It does nothing until a browser asks. A new order cuts short the race in hand.
"""

import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from threading import Condition, Thread
from typing import Any

from layercast.channel import parse_channel
from layercast.core.errors import Error
from layercast.receiver.view import Address, Board, serving
from layercast.receiver.view.stills import picture_still
from layercast.sims.demo.order import LONGEST_BURST, MOST_LOSS, RATES, Order, parse_moment, region_mask
from layercast.sims.demo.plans import Plans
from layercast.sims.demo.race import Course, Race
from layercast.sims.demo.subject import Subject

FEWEST_STEPS, MOST_STEPS = 32, 200
"""A race skips packets to keep up with the clock, but rather falls behind than leave the plot coarse."""

SECONDS_TO_FINISH, SECONDS_TO_FETCH = 10, 0.5


class Studio:
    def __init__(self, subject: Subject, plans: Plans, channel: str, rate: float, seed: int) -> None:
        self._plans, self._channel = plans, channel
        self._opening = Order.nearest(parse_channel(channel), rate, seed, informed=plans.expected == channel)
        self._subject, self._order = subject, self._opening
        self._changed = Condition()
        self._ordered = self._busy = self._closed = False
        self._finished = 0
        self._course: Course | None = None  # Of the newest race, once that has finished.
        limits = {"loss": MOST_LOSS, "burst": LONGEST_BURST, "rates": sorted({*RATES, rate})}
        self.board = Board(mode="demo", phase="idle", limits=limits, expected=plans.expected)
        self.board.set(order=asdict(self._order))
        self._pin(subject)

    @contextmanager
    def serving(self, address: Address) -> Iterator[str]:
        actions = {"send": self.send, "picture": self.choose_picture, "rewind": self.rewind}
        with serving(self.board, address, actions) as url:
            Thread(target=self._work, name="studio", daemon=True).start()
            try:
                yield url
            finally:
                with self._changed:
                    self._closed = True
                    self._changed.notify_all()

    def send(self, request: bytes, _: Mapping[str, str]) -> None:
        with self._changed:
            self._place(self._order.changed(request))

    def choose_picture(self, upload: bytes, query: Mapping[str, str]) -> None:
        subject = self._subject.replaced_by(upload, query.get("name", ""))
        with self._changed:
            self._subject = subject
            self._pin(subject)
            self._place(replace(self._order, region=()))

    def rewind(self, _: bytes, query: Mapping[str, str]) -> None:
        """Show the finished race as it stood part of the way, by running it again up to there."""
        share = parse_moment(query.get("to", ""))
        if (course := self._course) is None:
            return
        race = Race(course)
        sent = round(share * race.length) if share < 1 else race.length
        panes = race.advance(sent)
        for name, still in race.stills.items():
            self.board.pin(name, still)
        with self._changed:
            if course is self._course:
                self.board.set(rewound={"time": sent * course.interval, "panes": panes})

    def finish(self) -> None:
        """If someone is watching a race that is nearly over, let them see its end."""
        with self._changed:
            if not self._busy:
                return
            self._changed.wait_for(lambda: not self._busy, SECONDS_TO_FINISH)
        time.sleep(SECONDS_TO_FETCH)

    def _pin(self, subject: Subject) -> None:
        still = picture_still(subject.pixels)
        self.board.pin("original", still)
        facts = {"name": subject.name, "note": subject.note, "size": subject.pixels.shape[1::-1]}
        self.board.set(subject=facts | {"picture": f"original?version={still.version}"})

    def _place(self, order: Order) -> None:
        self._order, self._ordered, self._busy = order, True, True
        self.board.set(order=asdict(order), phase="planning", problem=None)
        self._changed.notify_all()

    def _work(self) -> None:
        while self._is_interrupted(None) and not self._closed:
            with self._changed:
                subject, order, self._ordered = self._subject, self._order, False
            try:
                self._play(subject, order)
            except Error as error:
                self._report(problem=str(error))
            except Exception as error:  # A bug in one race should not end a talk.
                traceback.print_exc()
                self._report(problem=f"that race failed with {error!r}; the terminal has the details")
            with self._changed:
                self._report(phase="done")
                self._busy = self._ordered
                self._changed.notify_all()

    def _is_interrupted(self, seconds: float | None) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self._ordered or self._closed, seconds)

    def _report(self, **facts: Any) -> None:
        """Unless another order has come, to which the board now belongs."""
        with self._changed:
            if not self._ordered:
                self.board.set(**facts)

    def _play(self, subject: Subject, order: Order) -> None:
        # The sliders cannot express every channel, so the command's own stands until they are moved.
        channel = self._channel if order.channel == self._opening.channel else order.channel
        expect = channel if order.informed else self._plans.expected
        comparison = self._plans.comparison(subject, order.region, expect)
        if self._is_interrupted(0):
            return
        comparison.add_rivals()
        region = region_mask(order.region, subject.pixels.shape)
        course = Course(
            comparison.senders, subject.pixels, region, parse_channel(channel), order.seed, order.rate
        )
        race = Race(course)
        with self._changed:
            self._course = None
            self.board.set(rewound=None)
        facts = {
            "title": subject.name,
            "caption": f"{order.loss:.0%} loss, seed {order.seed}",
            "link": {"channel": channel, "expect": expect, "rate": order.rate, "seed": order.seed},
            "size": subject.pixels.shape[1::-1],
            "interval": course.interval,
            "duration": race.length * course.interval,
        }
        for sent in self._steps(race.length, course.interval):
            moment = {"time": sent * course.interval, "panes": race.advance(sent)}
            self.board.post(self._finished + 1, facts | moment, race.stills)
            self._report(phase="sending")
            if sent == race.length:  # A race that is cut short gives up its number.
                self._finished, self._course = self._finished + 1, course

    def _steps(self, length: float, interval: float) -> Iterator[float]:
        """Counts of packets sent, each when it is due, until the race ends or is interrupted."""
        least, most = max(length / MOST_STEPS, 1), max(length // FEWEST_STEPS, 1)
        sent, began = 0.0, time.monotonic()
        while not self._is_interrupted(began + sent * interval - time.monotonic()):
            yield sent
            if sent == length:
                return
            due = (time.monotonic() - began) // interval
            sent = min(max(due, sent + least), sent + most, length)

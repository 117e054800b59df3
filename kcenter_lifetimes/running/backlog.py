"""The rows of an input that a run has not taken yet."""

from collections.abc import Generator, Iterator

from kcenter_lifetimes.files.row_batch import RowBatch


class Backlog:
    """An input's batches, with a way to look ahead."""

    def __init__(self, batches: Iterator[RowBatch], count: int | None) -> None:
        self._batches = batches
        self.in_hand: list[RowBatch] = []
        self.left = count
        """How many are still to come, if that is known."""

    def peek(self, least: int = 1) -> list[RowBatch]:
        """The batches in hand, after waiting for this many rows or for the end."""
        count = sum(map(len, self.in_hand))
        while count < least and (batch := next(self._batches, None)) is not None:
            self.in_hand.append(batch)
            count += len(batch)
        return self.in_hand

    def first(self) -> RowBatch | None:
        return self.in_hand[0] if self.peek() else None

    def drop(self, count: int) -> None:
        """Pass over so many rows of the first batch."""
        batch = self.in_hand.pop(0)
        if count < len(batch):
            self.in_hand.insert(0, batch[count:])
        if self.left is not None:
            self.left -= count

    def close(self) -> None:
        """The reader of a pipe then says what it has left out."""
        if isinstance(self._batches, Generator):
            self._batches.close()

    def take(self, count: int) -> Iterator[RowBatch]:
        while count and (batch := self.first()) is not None:
            part = batch[:count]
            self.drop(len(part))
            count -= len(part)
            yield part

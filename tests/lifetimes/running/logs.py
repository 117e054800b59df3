"""A small stream, and ways to read the output of `kcenter run --json`."""

import json
from unittest.mock import patch

from kcenter_lifetimes.files import StreamFile

HEADER = "t_arr,t_del,x\n"
ROWS = ["0,4,0\n", "0,9,10\n", "2,7,11\n", "2,,30\n", "5,8,31\n", "6,9,2\n"]
SMALL = HEADER + "".join(ROWS)


def in_batches(size):
    whole = StreamFile.batches

    def batches(stream):
        return (b[i : i + size] for b in whole(stream) for i in range(0, len(b), size))

    return patch.object(StreamFile, "batches", batches)


def answers(result):
    assert result[0] == 0, result
    return parsed(result[1])


def parsed(text):
    return [json.loads(line) for line in text.splitlines()]


def standing(log):
    """What is left once each replacement has superseded the answers from its time on."""
    kept = []
    for answer in map(dict, log):
        if answer.pop("replaces", False):
            kept = [earlier for earlier in kept if earlier["t"] < answer["t"]]
            if answer.get("came") == answer.get("went") == []:
                continue  # it only takes a change back
        kept.append(answer)
    return kept

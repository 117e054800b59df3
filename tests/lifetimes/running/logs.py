"""Reading the output of `kcenter run --json`."""

import json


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

"""Searches of the shipped models, each done once for all tests."""

from functools import cache

import rgic


@cache
def searched(name, loops=1):
    model = rgic.load(name)
    return model, rgic.search(model, loops)

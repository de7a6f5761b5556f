"""Work shared between threads comes back in order, and stops at the first error."""

import time
from functools import partial

import pytest

from hmmtag import HmmtagError
from hmmtag.core.parallel import OrderedPool, ordered_map


def slow_square(number):
    time.sleep(0.003 * (number % 3 == 0))  # so that later tasks finish first
    if number == 100:
        raise ZeroDivisionError
    return number**2


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_results_keep_their_order(threads):
    assert ordered_map(slow_square, range(60), threads) == [n**2 for n in range(60)]


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_nothing_follows_a_task_that_failed(threads):
    delivered = []
    with pytest.raises(ZeroDivisionError), OrderedPool(threads) as pool:
        for number in range(90, 160):
            pool.submit(partial(slow_square, number), delivered.append)
    assert delivered == [n**2 for n in range(90, 100)]


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_what_came_before_bad_input_is_delivered(threads):
    delivered = []
    with pytest.raises(HmmtagError), OrderedPool(threads) as pool:
        for number in range(10):
            pool.submit(partial(slow_square, number), delivered.append)
        raise HmmtagError("bad input")
    assert delivered == [n**2 for n in range(10)]

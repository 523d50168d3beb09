import numpy as np
import pytest

from anyplane.compute.intrinsics import copy_items, take_ticket
from anyplane.compute.jit import lean_kernel
from anyplane.compute.pool import on_all_cores, tickets


@lean_kernel
def copy(target, source):
    copy_items(target, 2, source, 1, 4)


@lean_kernel
def count_visits(counter, visits):
    while True:
        ticket = take_ticket(counter)
        if ticket >= len(visits):
            return
        visits[ticket] += 1


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_four_of_any_type_become_floats(dtype):
    limits = np.finfo("f4") if dtype[0] == "f" else np.iinfo(dtype)
    source, target = np.array([9, limits.min, limits.max, 1, 2, 9], dtype), np.zeros(7, np.float32)
    copy(target, source)
    assert target.tolist() == [0, 0, *source[1:5].astype(np.float32), 0]


def test_no_two_threads_get_the_same_ticket():
    visits = np.zeros(3_000_000, np.uint8)
    on_all_cores(count_visits, (tickets(), visits), visits.size)
    assert (visits == 1).all()

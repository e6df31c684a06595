import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from jamak.batching import Batcher


def device_that_holds(most, sizes):
    def run(batch):
        sizes.append(len(batch))
        if len(batch) > most:
            raise torch.OutOfMemoryError("out of memory")
        return list(batch)

    return run


def test_running_out_of_memory_shrinks_the_batch_for_good_and_loses_nothing():
    batcher, sizes = Batcher(pixels=160), []
    assert sum(batcher(device_that_holds(5, sizes), range(16), 10), []) == list(range(16))  # noqa: RUF017
    assert sizes == [16, 8, 4, 4, 4, 4]
    assert [len(batch) for batch in batcher(device_that_holds(5, []), range(8), 10)] == [4, 4]


@given(st.integers(0, 200), st.integers(1, 3000), st.integers(1, 300), st.integers(1, 70))
def test_few_sizes_are_powers_of_four_that_fit_and_keep_the_order(count, pixels, each, most):
    batches = list(Batcher(pixels, few_sizes=True)(device_that_holds(most, []), range(count), each))
    assert [item for batch in batches for item in batch] == list(range(count))
    assert {len(batch) for batch in batches} <= {1, 4, 16, 64}
    assert all(len(batch) == 1 or len(batch) * each <= pixels for batch in batches)


def test_few_sizes_are_as_large_as_they_can_be():
    sizes = []
    list(Batcher(pixels=200, few_sizes=True)(device_that_holds(99, sizes), range(42), 10))
    assert sizes == [16, 16, 4, 4, 1, 1]


def test_one_input_that_does_not_fit_is_an_error():
    with pytest.raises(torch.OutOfMemoryError):
        list(Batcher(pixels=160)(device_that_holds(0, []), range(4), 10))

import pytest
import torch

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


def test_one_input_that_does_not_fit_is_an_error():
    with pytest.raises(torch.OutOfMemoryError):
        list(Batcher(pixels=160)(device_that_holds(0, []), range(4), 10))

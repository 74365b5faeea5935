import numpy as np
import pytest

from orthvec.runtime.sorting import sort_by_fields


@pytest.mark.parametrize("length", [0, 1, 5000])
@pytest.mark.parametrize(
    ("dtype", "fields", "bits"), [(np.uint32, 2, 16), (np.uint32, 3, 1), (np.uint64, 3, 21)]
)
def test_all_fields_give_numpys_order(dtype, fields, bits, length):
    keys = np.random.default_rng(0).integers(2 ** (fields * bits), size=length, dtype=dtype)
    expected = np.sort(keys)
    sort_by_fields(keys, range(0, fields * bits, bits), bits, np.empty(length, np.int64))
    assert np.array_equal(keys, expected)


def test_keys_with_equal_fields_keep_their_order():
    keys = np.random.default_rng(0).integers(2**64, size=5000, dtype=np.uint64)
    expected = keys[np.lexsort([keys >> 10 & 7, keys >> 61])]
    sort_by_fields(keys, (10, 61), 3, np.empty_like(keys))
    assert np.array_equal(keys, expected)

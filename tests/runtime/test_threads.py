import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from gprhyp_plugin.runtime.threads import in_threads, one_blas_thread


def blas_threads():
    return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def two_blas_threads():
    with threadpool_limits(2, "blas"):
        if blas_threads() != {2}:
            pytest.skip("this BLAS has no threads to set")
        yield


@pytest.mark.parametrize("most", [0, 1, 4])
def test_blas_has_one_thread_only_meanwhile(most):
    seen = in_threads(lambda n: (n, blas_threads()), range(3), most=most)
    assert seen == [(0, {1}), (1, {1}), (2, {1})]
    with pytest.raises(np.linalg.LinAlgError):
        in_threads(np.linalg.inv, np.zeros((3, 2, 2)), most=most)
    assert blas_threads() == {2}


def test_calls_that_overlap_leave_no_limit():
    first, second = one_blas_thread(), one_blas_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert blas_threads() == {1}
    second.__exit__(None, None, None)
    assert blas_threads() == {2}

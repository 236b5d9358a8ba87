"""Data sets and fitted models that tests share. Each is built once a session, so copy a frame before changing it."""

import gc
import os

import pytest

import course_utils as cu

# Tests run on every core already. Threads on top of that, in a worker or its kernels, only wait for each other.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS"):
    os.environ.setdefault(variable, "1")

# A worker holds every library and test. The collector need not go through those again and again.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def real_claims():
    """The guide's workers' compensation claims, from OpenML."""
    if not os.environ.get("COURSE_DATA"):
        pytest.skip("needs the OpenML claims: set COURSE_DATA to a folder and run `course fetch`")
    try:
        return cu.load_workers_comp(source="openml")
    except FileNotFoundError:
        pytest.skip("the OpenML claims are not under COURSE_DATA: run `course fetch`")


@pytest.fixture(scope="session")
def real_claims_models(real_claims):
    return cu.fit_claims_models(real_claims[real_claims["split"] == "train"])


@pytest.fixture(scope="session")
def churn():
    return cu.load_telco_churn()


@pytest.fixture(scope="session")
def churn_models(churn):
    return cu.fit_churn_models(churn[churn["split"] == "train"])

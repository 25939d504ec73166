import os

# Set before NumPy loads: tests run in parallel, and the matrices are small.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
# The datasets that this user has fetched with MNE or MOABB must not reach a test.
for variable in ("MNE_DATASETS_BNCI_PATH", "MNE_DATASETS_EEGBCI_PATH"):
    os.environ.pop(variable, None)
os.environ["MNE_DATA"] = os.devnull

from pathlib import Path  # noqa: E402

import pytest  # noqa: E402
from click.testing import CliRunner  # noqa: E402
from hypothesis import settings  # noqa: E402

from leanbci.cli import main  # noqa: E402
from leanbci.parallel import usable_cores  # noqa: E402

settings.register_profile("seeded", derandomize=True, max_examples=30, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a clock or a browser."""
    return usable_cores() + 1


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings, which are not part of the project."""
    folder = os.environ.get("LEANBCI_TEST_DATA")
    if not folder:
        pytest.skip("LEANBCI_TEST_DATA is not set, so there are no real recordings to test on")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def leanbci():
    """Run a command in this process, and check that it ends as expected."""

    def run(*arguments, fails=False):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments])
        assert (result.exit_code != 0) == fails, result.output
        assert "unexpected" not in result.stderr, result.stderr
        return result

    return run

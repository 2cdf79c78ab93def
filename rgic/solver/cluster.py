"""Run units of work on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from typing import Any

from rgic import __version__
from rgic.errors import RgicError
from rgic.solver.checkpoint import Arrays


class Cluster:
    """A client of the scheduler at an address. Dask repeats the units of a worker that dies."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RgicError("--scheduler needs Dask", None, "pip install 'rgic[cluster]'") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=10, set_as_default=False)
            self._client.wait_for_workers(1, timeout=60)
        except (OSError, ValueError) as error:
            hint = "start `dask scheduler` and at least one `dask worker ADDRESS`"
            raise RgicError(f"cannot use the scheduler at {address}: {error}", None, hint) from None

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not KeyboardInterrupt:  # the scheduler drops the work of a client that is gone
            self._client.close()

    def run(
        self, task: Callable[[Any, Any], Arrays], shared: Any, units: dict[int, Any]
    ) -> Iterator[tuple[int, Arrays]]:
        """Yield each unit's number and result, as they finish."""
        from distributed import as_completed

        # A task, not scattered data, so that it can be made again if its worker dies.
        common = self._client.submit(_checked, [shared], __version__, pure=False)
        futures = {
            self._client.submit(task, common, unit, pure=False): i for i, unit in units.items()
        }
        for future in as_completed(futures, loop=self._client.loop):
            try:
                result = future.result()
            except Exception as error:
                hint = f"every worker needs rgic {__version__}; --checkpoint keeps finished work"
                raise RgicError(f"the cluster failed: {error!r}", None, hint) from None
            yield futures[future], result


def _checked(shared: list[Any], version: str) -> Any:
    if version != __version__:
        raise RuntimeError(f"a worker has rgic {__version__}")
    return shared[0]

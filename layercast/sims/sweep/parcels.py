"""Tasks packed for a worker that has layercast, and none of the user's files."""

import pickle
import threading
from collections.abc import Sequence
from importlib.metadata import version

import cloudpickle

from layercast.core.errors import Error, InputError
from layercast.sims.sweep.modules import loose_modules
from layercast.sims.sweep.tasks import Desk, Done, Task

_thread = threading.local()


class Packer:
    """The code of modules that are not installed, such as a plug-in beside a scenario, travels too."""

    def __init__(self) -> None:
        self._modules, self._version = loose_modules(), version("layercast")

    def pack(self, tasks: Sequence[Task]) -> tuple[str, bytes]:
        """The arguments of `perform_parcel`."""
        for module in self._modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return self._version, cloudpickle.dumps(tasks)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"a plug-in cannot be sent to workers ({error}): use --workers 1") from error
        finally:
            for module in self._modules:
                cloudpickle.unregister_pickle_by_value(module)


def perform_parcel(sender_version: str, parcel: bytes) -> Done:
    if (own := version("layercast")) != sender_version:
        raise Error(f"it has layercast {own}, and this sweep needs {sender_version}")
    if not hasattr(_thread, "desk"):
        _thread.desk = Desk()
    done: Done = _thread.desk.perform(pickle.loads(parcel))
    return done

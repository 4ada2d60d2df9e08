"""Several processes as one set of devices, through `jax.distributed`.

Process 0 plans, sums and writes. It sends each worker its devices' share of every call through the
coordinator's key-value store, so one port carries everything and no files need be shared.
"""

import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import jax
import numpy as np

from jaxfish.analysis.batching import CallShape
from jaxfish.analysis.ensemble.addresses import Cluster
from jaxfish.analysis.ensemble.calls import Devices, GroupRunner
from jaxfish.analysis.ensemble.groups import ScenarioGroup
from jaxfish.analysis.ensemble.program import Call
from jaxfish.analysis.ensemble.roll_call import roll_call
from jaxfish.contract.messages import InputError
from jaxfish.io.checkpoint import Arrays
from jaxfish.numerics.devices import machine_name, share_gpus, use_all_cores

_POLL_MILLISECONDS = 1_000  # a wait cannot be interrupted, so it is made in short spells


class ClusterDevices(Devices):
    """Process 0's devices and those of its workers."""

    def __init__(self, device: str, sizes: Sequence[int]) -> None:
        super().__init__(device)
        self._ends = np.cumsum([0, self.count, *sizes])
        self.count = int(self._ends[-1])
        self._sent = dict.fromkeys(range(1, len(sizes) + 1), 0)

    def start(self, runner: GroupRunner, call: Call) -> Callable[[], np.ndarray]:
        program, names = runner.program, runner.names
        ends = self._ends * program.shape.rows
        shares = [_share(call, slice(*span)) for span in itertools.pairwise(ends)]
        header = {
            "group": np.array(runner.group.number),
            "shape": np.array(program.shape),
            "effort": np.array([] if program.effort is None else [program.effort], int),
            "names": np.array(names),
        }
        calls = dict(self._sent)
        for worker, share in enumerate(shares[1:], 1):
            rest = {name: x for name, x in share._asdict().items() if name != "parameters"}
            _send(f"call/{worker}/{calls[worker]}", header | rest | share.parameters)
            self._sent[worker] += 1
        own = program.start(names, shares[0])
        return lambda: np.concatenate([own(), *itertools.starmap(_answer, calls.items())])

    def dismiss(self, *, finished: bool) -> None:
        for worker, call in self._sent.items():
            _send(f"call/{worker}/{call}", {"finished": np.array(finished)})


@contextmanager
def leading(cluster: Cluster, device: str, identity: str) -> Iterator[Devices]:
    """The whole cluster's devices. `identity` must be the same in every process."""
    with _joined(cluster):
        Devices(device)  # every process must start its devices before any can go on
        hellos = [_receive(f"hello/{worker}") for worker in range(1, cluster.processes)]
        counts = [int(hello["devices"]) for hello in hellos]
        everyone, finished = ClusterDevices(device, counts), False
        try:
            for worker, hello in enumerate(hellos, 1):
                if str(hello["identity"]) != identity:
                    raise InputError(
                        f"Process {worker} has another study or version of jaxfish than process 0. "
                        "Give every process the same files and flags."
                    )
            yield everyone
            finished = True
        finally:
            everyone.dismiss(finished=finished)


def serve(cluster: Cluster, device: str, identity: str, groups: Sequence[ScenarioGroup]) -> None:
    """Run this process's share of each call until process 0 has no more."""
    with _joined(cluster):
        own, me = Devices(device), cluster.process
        _send(f"hello/{me}", {"identity": np.array(identity), "devices": np.array(own.count)})
        for number in itertools.count():
            if "finished" in (call := _receive(f"call/{me}/{number}")):
                break
            try:
                answer = {"numbers": _run(call, groups, own)}
            except Exception as error:  # process 0 reports it, and dismisses everyone
                answer = {"error": np.array(f"{type(error).__name__}: {error}")}
            _send(f"answer/{me}/{number}", answer)
        if not call["finished"]:
            raise InputError("Process 0 stopped before the end. Its message gives the cause.")


@contextmanager
def _joined(cluster: Cluster) -> Iterator[None]:
    machines = roll_call(cluster, machine := machine_name())
    share_gpus(machines[: cluster.process].count(machine), machines.count(machine))
    use_all_cores()
    jax.config.update("jax_cpu_collectives_implementation", None)  # Gloo would open more ports
    jax.config.update("jax_enable_preemption_service", False)  # it would swallow SIGTERM
    try:
        jax.distributed.initialize(
            cluster.address,
            cluster.processes,
            cluster.process,
            cluster_detection_method="deactivate",
            coordinator_bind_address=cluster.address,
        )
    except RuntimeError as error:
        raise InputError(
            f"Could not join the processes at {cluster.address}: {error} Check that it is an "
            "address of process 0's machine, that the port is free, and that JAX has not yet run."
        ) from error
    try:
        yield
    finally:
        jax.distributed.shutdown()


def _share(call: Call, rows: slice) -> Call:
    return jax.tree.map(lambda x: x[rows], call)


def _run(call: Arrays, groups: Sequence[ScenarioGroup], devices: Devices) -> np.ndarray:
    group = groups[int(call["group"])]
    shape = CallShape(*call["shape"].tolist())
    program = group.program(shape, devices.local, *call["effort"].tolist())
    parameters = {dtype: call[dtype] for dtype in group.parameters}
    share = Call(parameters, *(call[name] for name in Call._fields[1:]))
    return program.start(tuple(call["names"].tolist()), share)()


def _answer(worker: int, call: int) -> np.ndarray:
    answer = _receive(f"answer/{worker}/{call}")
    if "error" in answer:
        raise RuntimeError(f"Process {worker} failed with {answer['error']}")
    return answer["numbers"]


def _store() -> Any:
    from jax._src.distributed import global_state  # JAX has no public name for its client

    return global_state.client


def _send(key: str, arrays: dict[str, Any]) -> None:
    content = io.BytesIO()
    np.savez(content, **arrays)
    _store().key_value_set_bytes(f"jaxfish/{key}", content.getvalue())


def _receive(key: str) -> Arrays:
    """Waits as long as it takes: `jax.distributed` ends every process if one falls silent."""
    while True:
        try:
            content = _store().blocking_key_value_get_bytes(f"jaxfish/{key}", _POLL_MILLISECONDS)
        except jax.errors.JaxRuntimeError as error:
            if "DEADLINE_EXCEEDED" not in str(error):
                raise
        else:
            _store().key_value_delete(f"jaxfish/{key}")
            return dict(np.load(io.BytesIO(content)))

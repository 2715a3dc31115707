"""The state of the emulated machine: two GPUs, their memory, and what has been asked of them."""

from collections import Counter
from dataclasses import dataclass, field

from tests.simt.emulator import Settings


@dataclass
class Machine:
    """`work` and `span` are in accesses to device or shared memory, summed over the launches.

    `busy` is the multiprocessors that are at work, summed over the span. `pooled` is memory that an
    `allocator` other than CuPy's holds ready. A backend reads `multiprocessors` once, so set it
    before the first call.
    """

    devices: int = 2
    multiprocessors: int = 1
    current: int = 0
    capacity: int = 1 << 32
    allocated: int = 0
    pooled: int = 0
    allocator: object = None
    busy: float = 0
    synchronizations: int = 0
    work: int = 0
    span: int = 0
    longest_launch: int = 0
    bytes_transferred: int = 0
    device_at: dict = field(default_factory=dict)
    lent: list = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    launched: Counter = field(default_factory=Counter)
    span_of: Counter = field(default_factory=Counter)
    longest_of: Counter = field(default_factory=Counter)
    bytes_used: Counter = field(default_factory=Counter)
    bytes_moved: Counter = field(default_factory=Counter)

    def reset(self, seed):
        """Arrays of an earlier test may still be alive, so `allocated` stays."""
        vars(self).update(vars(Machine(allocated=self.allocated, settings=Settings(seed))))


machine = Machine()

"""Ragged batches of Monge products over views of tables. ``monge.cu`` explains the lists."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gpuplanar.backend._base import Array, Backend
from gpuplanar.backend._kernels._monge_search import rounds_for
from gpuplanar.backend._kernels.monge import GRID_STEP, monge_products
from gpuplanar.primitives._ids import ids

# Below this many entries, a product is not worth a launch for each round.
_WORTH_SHARING = 1 << 14
_UNBOUNDED = 2**62


@dataclass(frozen=True)
class Lists:
    """Lists in CSR form, whose items each give an offset into two matrices, and maybe a bound."""

    offsets: Array
    in_first: Array
    in_second: Array
    bound: Array = None


def multiply_batch(
    on: Backend,
    a: Array,
    b: Array,
    c: Array,
    sides: tuple[Lists, Lists, Lists],
    products: tuple[Array, Array, Array] | None = None,
    *,
    op: str = "Min",
    arg: Array = None,
) -> None:
    """``c[rows, columns] = a[rows, middles] ⊗ b[middles, columns]`` for each product.

    ``sides`` has the lists of rows, middles and columns, and ``products`` says which of each a
    product takes; by default product i takes list i. What is written must not be read.
    """
    xp = on.xp
    chosen = products or (ids(on, len(sides[0].offsets) - 1),) * 3
    count = len(chosen[0])
    if count == 0:
        return
    first_list = itertools.accumulate((len(side.offsets) for side in sides), initial=0)
    first_item = itertools.accumulate((len(side.in_first) for side in sides), initial=0)
    lists = xp.stack(
        [which + first for which, first in zip(chosen, first_list, strict=False)], axis=1
    )
    list_offsets = xp.concatenate(
        [s.offsets + first for s, first in zip(sides, first_item, strict=False)]
    )
    items = xp.concatenate(
        [_items(on, side, bound) for side, bound in zip(sides, (0, 0, _UNBOUNDED), strict=True)]
    )

    p, _, r = on.to_host(
        xp.stack([(side.offsets[1:] - side.offsets[:-1]).max() for side in sides])
    ).tolist()
    down, across = (size // GRID_STEP + 2 for size in (p, r))
    slot_size, rounds = down * across + 2 * (p + r), rounds_for(max(down, across)) + 1
    if count >= 2 * on.parallel_teams or p * r < _WORTH_SHARING or on.parallel_teams == 1:
        parts, spans = 1, [(0, rounds)]
        slots = teams = on.batch_size(min(count, on.parallel_teams), 4 * slot_size)
    else:
        parts, spans = -(-8 * on.parallel_teams // count), list(pairwise(range(rounds + 1)))
        slots, teams = count, count * parts
    scratch = xp.empty(slots * slot_size, np.int32)
    launch = monge_products.on(on, team=p * r // 4, max_teams=teams)
    for span in spans:
        launch(
            count * parts,
            parts,
            *span,
            rounds,
            lists.astype(np.int32, copy=False),
            list_offsets,
            items,
            a,
            b,
            slot_size,
            scratch,
            c,
            arg,
            Op=op,
        )


def _items(on: Backend, side: Lists, default_bound: int) -> Array:
    items = on.xp.empty((len(side.in_first), 3), np.int64)
    items[:, 0], items[:, 1] = side.in_first, side.in_second
    items[:, 2] = default_bound if side.bound is None else side.bound
    return items

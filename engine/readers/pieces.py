"""Lines drawn in pieces, in any order and direction, chained into continuous runs."""

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import FloatArray

Run = list[tuple[int, bool]]  # (piece, whether it is reversed), in driving order


def join_pieces(pieces: Sequence[FloatArray], tolerance_m: float = 0.05) -> list[Run]:
    """Chain pieces where exactly two ends meet. Every piece is in one run.

    A run takes the direction of its lowest-numbered piece, and runs are in the order of those
    pieces. A closed loop starts with that piece.
    """
    partner = _partners(pieces, tolerance_m)
    runs: list[Run] = []
    used: set[int] = set()

    def follow(end: int) -> Run:
        run: Run = []
        while end in partner and partner[end] // 2 not in used:
            piece, entered_at_last_point = divmod(partner[end], 2)
            used.add(piece)
            run.append((piece, bool(entered_at_last_point)))
            end = partner[end] ^ 1
        return run

    for piece in range(len(pieces)):
        if piece not in used:
            used.add(piece)
            ahead, behind = follow(2 * piece + 1), follow(2 * piece)
            leading_in = [(other, not backwards) for other, backwards in reversed(behind)]
            runs.append([*leading_in, (piece, False), *ahead])
    return runs


def _partners(pieces: Sequence[FloatArray], tolerance_m: float) -> dict[int, int]:
    """For each end that meets just one other, that end. Piece i has ends 2i and 2i + 1."""
    # A sliver has both ends at one joint, which would pass for a junction and break the run.
    ends = [
        2 * index + last
        for index, piece in enumerate(pieces)
        if len(piece) > 1 and np.hypot(*np.ptp(piece[:, :2], axis=0)) > tolerance_m
        for last in (0, 1)
    ]
    if not ends:
        return {}
    points = shapely.points([pieces[end // 2][-(end % 2), :2] for end in ends])
    one, other = shapely.STRtree(points).query(points, "dwithin", tolerance_m)
    in_pair = np.bincount(one, minlength=len(ends)) == 2  # itself and one more
    joined = (one != other) & in_pair[one] & in_pair[other]
    return {ends[i]: ends[j] for i, j in zip(one[joined], other[joined], strict=True)}

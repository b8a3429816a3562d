import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from settlement_contours.engine.readers.pieces import join_pieces


def lines(*pieces):
    return [np.array(piece, dtype=float).reshape(-1, 2) for piece in pieces]


@given(st.permutations(range(7)), st.lists(st.booleans(), min_size=7, max_size=7))
def test_shuffled_pieces_make_one_run_in_the_first_pieces_direction(order, flips):
    pieces = [
        np.array([[x, 0.0], [x + 0.98, 0.0]])[:: -1 if flip else 1]
        for x, flip in zip(order, flips, strict=True)
    ]
    (run,) = join_pieces(pieces)
    x = np.concatenate([pieces[i][:: -1 if backwards else 1, 0] for i, backwards in run])
    assert len(run) == 7
    assert (0, False) in run
    assert (np.diff(x) * (-1 if flips[0] else 1) > 0).all()


def test_junctions_and_gaps_are_not_joined():
    pieces = lines([0, 0, 1, 0], [1, 0, 2, 0], [1, 0, 1, 1], [2.06, 0, 3, 0])
    assert join_pieces(pieces) == [[(i, False)] for i in range(4)]


def test_closed_loop_starts_at_its_lowest_piece():
    pieces = lines([0, 0, 1, 0], [0, 0, 1, 1], [1, 0, 1, 1], [5, 5, 6, 5, 6, 6, 5, 5])
    assert join_pieces(pieces) == [[(0, False), (2, False), (1, True)], [(3, False)]]


def test_sliver_at_a_joint_neither_breaks_the_run_nor_is_lost():
    pieces = lines([0, 0, 1, 0], [1, 0, 1.01, 0], [1.01, 0, 2, 0])
    assert join_pieces(pieces) == [[(0, False), (2, False)], [(1, False)]]


def test_no_pieces_make_no_runs():
    assert join_pieces([]) == []

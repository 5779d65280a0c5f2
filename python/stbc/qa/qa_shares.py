# SPDX-License-Identifier: GPL-3.0-or-later
"""How a round's batches are shared among ranks."""

import pytest
from gnuradio.stbc.sweep.shares import Dealer

BATCHES = [(1000 * i, 1000) for i in range(120)]


def test_shares_follow_the_threads_at_first():
    shares = Dealer([1, 3, 2]).deal(BATCHES)
    assert list(map(len, shares)) == [20, 60, 40]
    assert sorted(sum(shares, [])) == BATCHES


def test_unequal_ranks_come_to_end_together():
    threads, costs = [1, 2, 1], [1, 1, 3]
    dealer = Dealer(threads)
    for scale in (0.01, 5, 0.2) * 3:
        shares = dealer.deal(BATCHES)
        dealer.learn(shares, [scale * len(share) * cost / count
                              for share, cost, count in zip(shares, costs, threads)])
    assert list(map(len, dealer.deal(BATCHES))) == pytest.approx([36, 72, 12], abs=1)


def test_a_rank_that_stalled_still_gets_work_and_recovers():
    dealer = Dealer([1, 1])
    dealer.learn(dealer.deal(BATCHES), [1, 1e6])
    assert len(dealer.deal(BATCHES)[1]) == 1
    for _ in range(12):
        shares = dealer.deal(BATCHES)
        dealer.learn(shares, list(map(len, shares)))
    assert list(map(len, dealer.deal(BATCHES))) == pytest.approx([60, 60], abs=1)


def test_a_round_with_an_idle_rank_teaches_nothing():
    dealer = Dealer([1, 1])
    dealer.learn(dealer.deal(BATCHES[:1]), [9, 0])
    assert list(map(len, dealer.deal(BATCHES))) == [60, 60]

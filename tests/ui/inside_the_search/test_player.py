from hypothesis import given
from hypothesis import strategies as st

from comp_core.model.scope import Scope
from comp_core.presentation.view import NetworkView
from comp_core.studies.rate_region import TWO_USERS
from comp_core.studies.replay import Replay
from comp_core.ui.pages.inside_the_search.player import Player
from tests.traces import random_trace

VIEW = NetworkView.of_scenario(TWO_USERS)


def player_of(splits, seed=0):
    return Player.at_start(Replay(random_trace(seed, splits)))


def test_the_replay_opens_at_the_root_and_a_jump_stays_in_the_recording():
    player = player_of(20)
    assert player.step == 0
    player.go_to(99)
    assert player.step == 20


def test_only_a_node_that_has_been_split_unfolds():
    player = player_of(20)
    node = player.replay.active_node(5)
    player.go_to(4)
    assert not any(player.unfold(each) for each in (0, node, 10**6))
    player.go_to(5)
    assert player.unfold(node) and player.root == node
    player.fold()
    assert player.root == 0


@given(seed=st.integers(0, 99), moves=st.lists(st.tuples(st.integers(0, 80), st.integers(0, 40)), max_size=8))
def test_the_subtree_in_view_always_exists(seed, moves):
    player = player_of(40, seed)
    for node, step in moves:
        player.unfold(node)
        player.go_to(step)
        assert player.replay.states(step)[player.root] != ""
        assert player.action(VIEW)


def test_each_step_is_told_with_what_was_known_then():
    player = player_of(20)
    player.go_to(1)
    assert player.standing(VIEW, Scope()) == "No design yet. No design can beat 200 Mnats/s."
    assert player.action(VIEW) == "Node 0 (ringed) is split into “BS2 serves U1” and “BS2 does not serve U1”."
    player.go_to(2)
    assert (
        player.standing(VIEW, Scope())
        == "Best sum rate so far 90 Mnats/s (gap 67%). No design can beat 150 Mnats/s."
    )
    assert "No design over each user's 3 strongest" in player.standing(VIEW, Scope(9, candidates=3))

import numpy as np

from comp_core import Scenario, solve
from comp_core.ui.session.footprint import footprint
from comp_core.ui.session.tabs import KEPT_HOURS, Tab, Tabs


def away(tabs, **work):
    tab = Tab(work=work, controls={"axis": "user"})
    tabs.arrive(tab)
    tabs.leave(tab)
    return tab.key


def returns(tabs, key):
    tab = Tab()
    tabs.arrive(tab)
    return tab if tabs.restore(tab, key) else None


def test_only_its_own_key_brings_a_tabs_work_back_and_does_so_after_every_reload():
    tabs = Tabs()
    key, other = away(tabs, upload="mine"), away(tabs, upload="theirs")
    assert key != other and len(key) >= 32
    assert returns(tabs, "") is None and returns(tabs, key[:-1]) is None
    for _ in range(3):
        tab = returns(tabs, key)
        assert (tab.work, tab.controls, tabs.holder(key)) == ({"upload": "mine"}, {"axis": "user"}, tab)
        tabs.leave(tab)
    assert key not in repr(tab)


def test_work_lasts_for_the_stated_time_from_when_the_tab_left():
    now = [0]
    tabs = Tabs(clock=lambda: now[0])
    first, second = away(tabs, upload=1), away(tabs, upload=2)
    now[0] = KEPT_HOURS * 3600 - 1
    tab = returns(tabs, first)
    now[0] *= 10
    assert returns(tabs, second) is None
    tabs.leave(tab)
    assert returns(tabs, first).work == {"upload": 1}


def test_the_longest_away_goes_first_when_the_memory_is_full_and_one_too_large_costs_nobody_else():
    tabs = Tabs(megabytes=2.5)
    keys = [away(tabs, upload=np.zeros(size, np.uint8)) for size in (10**6, 10**6, 10**6, 3 * 10**6)]
    assert [returns(tabs, key) is not None for key in keys] == [False, True, True, False]


def test_a_duplicated_tab_gets_a_copy_under_a_key_of_its_own():
    tabs, original = Tabs(), Tab(work={"upload": 1})
    tabs.arrive(original)
    twin = returns(tabs, original.key)
    twin.work["upload"] += 1
    assert twin.key != original.key and original.work == {"upload": 1}
    tabs.leave(original)
    usurper = returns(tabs, original.key)
    tabs.arrive(original)
    assert original.key != usurper.key and tabs.holder(usurper.key) is usurper


def test_the_footprint_counts_each_buffer_once_wherever_it_is_held():
    array, data = np.zeros(10**6, np.uint8), bytes(10**6)
    views = {"slices": [array[:1], array[1:2]], "read": Tab(work={"file": np.frombuffer(data, np.uint8)})}
    assert 2 * 10**6 < footprint(views) < 2.01 * 10**6
    result = solve(Scenario.paper(stations=2, users=2).problem(), record=True)
    assert footprint(result) > footprint(result.trace) > 80 * len(result.trace.nodes) > 0


def test_undo_comes_back_with_the_work_but_only_onto_the_same_network():
    for seed, steps in ((0, 1), (1, 0)):
        tabs, tab = Tabs(), Tab(scenario=Scenario.paper(seed), work={"pinned": 1})
        tab.undo_steps = ((Scenario.paper(7), {}),)
        tabs.arrive(tab)
        tabs.leave(tab)
        assert len(returns(tabs, tab.key).undo_steps) == steps

import re
from argparse import ArgumentParser
from dataclasses import replace

from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.dashboard import headline, link_to, right_answer, serve
from comp_core.cli import dashboard
from comp_core.files.saved.storage import scenario_bytes
from tests.browser.conftest import ENDLESS, SMALL, TIMEOUT_MS, answer_to

ADD_FRAME = "fields => document.body.append(Object.assign(document.createElement('iframe'), fields))"


def test_a_full_server_queues_a_tab_until_the_one_ahead_closes_or_leaves_its_page(visit, start_server):
    full = start_server(COMP_MAX_SOLVES="1")
    ahead = visit(ENDLESS, on=full)
    expect(headline(ahead)).to_contain_text("sum rate so far")
    waiting = visit(link_to(SMALL, comparison="fast"), on=full)
    expect(headline(waiting)).to_contain_text("Queued: number 1 in line")
    ahead.close()
    expect(headline(waiting)).to_contain_text(answer_to(SMALL))

    waiting.goto(f"{full.url}/{ENDLESS}")
    expect(headline(waiting)).to_contain_text("sum rate so far")
    waiting.get_by_test_id("stTopNavLink").filter(has_text="Lessons").first.click()
    expect(waiting.locator(".st-key-headline_lesson")).to_contain_text("Optimal")


def test_undo_needs_no_place_in_the_queue_and_solve_goes_on_after_stop(visit, start_server):
    def press(page, name):
        page.get_by_role("button", name=name, exact=True).locator("visible=true").click()

    def nodes(page, state):
        expect(headline(page)).to_contain_text(state)
        return int(re.search(r"([\d,]+) node", headline(page).inner_text())[1].replace(",", ""))

    full = start_server(COMP_MAX_SOLVES="1")
    page = visit(link_to(SMALL, comparison="mrt"), on=full)
    expect(headline(page)).to_contain_text(right_answer(SMALL))
    press(page, "New fading")
    expect(headline(page)).to_contain_text(right_answer(replace(SMALL, seed=SMALL.seed + 1)))
    searching = visit(ENDLESS, on=full)
    expect(headline(searching)).to_contain_text(re.compile(r"\d,\d{3} nodes so far"))
    press(page, "Undo")
    expect(headline(page)).to_contain_text(right_answer(SMALL))

    press(searching, "Stop")
    before = nodes(searching, "Stopped after")
    press(searching, "Solve")
    assert nodes(searching, "nodes so far") >= before


def test_each_poll_renews_its_timer_in_case_the_first_was_lost(visit, start_server):
    full = start_server(COMP_MAX_SOLVES="1")
    expect(headline(visit(ENDLESS, on=full))).to_contain_text("sum rate so far")
    waiting = visit("_stcore/health", on=full)
    with waiting.expect_websocket() as opened:
        waiting.goto(f"{full.url}/{link_to(SMALL)}")
    socket, messages = opened.value, []
    socket.on("framereceived", lambda frame: messages.append(ForwardMsg.FromString(frame)))

    def poll_ends():
        finished = ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
        return [index for index, message in enumerate(messages) if message.script_finished == finished]

    while len(poll_ends()) < 3:
        socket.wait_for_event("framereceived")
    *_, before, last = poll_ends()
    assert any(message.auto_rerun.fragment_id for message in messages[before:last])


def test_inside_another_sites_frame_an_upload_works_only_if_that_is_asked_for(server, browser):
    parser = ArgumentParser()
    dashboard.add_arguments(parser)
    flags = dashboard.streamlit_arguments(parser.parse_args(["--embedded"]))
    with serve(options=[flag for flag in flags if "xsrf" in flag]) as embedded:
        for host, status in ((server, 403), (embedded, 204)):
            page = browser.new_page()
            page.set_default_timeout(TIMEOUT_MS)
            page.goto(f"http://localhost:{host.port}/_stcore/health")  # Another site than 127.0.0.1.
            page.evaluate(ADD_FRAME, {"src": f"{host.url}/your_data", "width": 1200, "height": 700})
            file = {"name": "network.json", "mimeType": "application/json", "buffer": scenario_bytes(SMALL)}
            with page.expect_response(lambda response: response.request.method == "PUT") as upload:
                page.frame_locator("iframe").locator("input[type=file]").first.set_input_files(file)
            assert upload.value.status == status
            assert page.request.put(upload.value.url, multipart={"file": file}).status == 403  # No token.
            page.close()

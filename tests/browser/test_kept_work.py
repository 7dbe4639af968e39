"""Uploads and a sweep outlast a reload, and a break so long that Streamlit has forgotten the tab."""

from playwright.sync_api import expect

from benchmarks.dashboard import press

LAYOUT = b"kind,name,x_m,y_m\nstation,West,0,0\nstation,East,800,0\nuser,Ada,200,90\n"
NOTE_THE_SOCKET = """
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        window.socket = this;
        send.call(this, message);
    };
"""


def solves_done(page):
    return int(page.get_by_text("of 3000 solves").inner_text().split()[0])


def test_a_tab_gets_its_upload_and_its_sweep_back_and_no_other_does(visit, start_server):
    forgetful = start_server(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0")
    page = visit("your_data", on=forgetful)
    page.add_init_script(NOTE_THE_SOCKET)
    upload = {"name": "my_sites.csv", "mimeType": "text/csv", "buffer": LAYOUT}
    page.get_by_role("tabpanel").locator("input[type=file]").first.set_input_files(upload)
    expect(page.get_by_text("Ada").first).to_be_attached()
    page.get_by_role("link", name="Paper").click()
    page.get_by_text("Figure 2: average sum rate").click()
    page.get_by_label("Draws", exact=True).fill("150")
    page.keyboard.press("Enter")
    expect(page.get_by_text("150 draws from seed 0")).to_be_visible()
    press(page, "Run sweep")
    expect(page.locator(".st-key-headline_sweep")).to_contain_text("Dai-Yu baseline:")

    before = solves_done(page)
    page.reload()
    assert solves_done(page) >= before > 0

    app = page.get_by_test_id("stApp")
    with page.expect_websocket():
        page.evaluate("socket.close()")
    expect(app).to_have_attribute("data-test-connection-state", "CONNECTED")
    expect(page.get_by_text(f"{solves_done(page)} of 3000 solves")).to_have_count(0)
    press(page, "Stop")
    expect(page.get_by_text("of 3000 solves. Stopped.")).to_be_visible()

    page.get_by_role("link", name="Your data").click()
    expect(page.get_by_text("my_sites.csv").first).to_be_visible()
    stranger = visit(page.url.removeprefix(f"{forgetful.url}/"), on=forgetful)
    expect(stranger.get_by_role("button", name="Try an example").first).to_be_visible()
    expect(stranger.get_by_text("my_sites.csv")).to_have_count(0)

"""Site lists on the Your data page."""

import json

from playwright.sync_api import expect

from tests.browser.test_your_data import choose, upload

SITES = [(f"S{n}", 47 + n // 3 / 300, 8 + n % 3 / 200) for n in range(9)]


def test_geojson_sites_take_users_whose_columns_must_be_named(visit):
    page = visit("your_data")
    points = ((name, {"type": "Point", "coordinates": [east, north]}) for name, north, east in SITES)
    features = [{"type": "Feature", "properties": {"name": name}, "geometry": at} for name, at in points]
    upload(page, "sites.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())
    expect(page.get_by_text("Took the 3 of 9 stations")).to_be_visible()

    page.get_by_role("spinbutton", name="Stations").fill("7")
    page.keyboard.press("Enter")
    restricted = page.get_by_text("18 of 42")
    expect(restricted).to_be_visible()
    choose(page, "Stations that may serve a user", "All")
    expect(restricted).to_have_count(0)

    users = {
        "name": "users.csv",
        "mimeType": "text/csv",
        "buffer": b"name,p,q\nA,47.001,8.002\nB,47.004,8.004\n",
    }
    page.get_by_role("tabpanel").locator("input[type=file]").nth(1).set_input_files(users)
    expect(page.get_by_text("Which of p, q are the positions?")).to_be_visible()
    for label, option in (("Positions are in", "degrees"), ("Longitude or x", "q"), ("Latitude or y", "p")):
        choose(page, label, option)
    expect(page.get_by_text("Took the 7 of 9 stations and 2 of 2 users")).to_be_visible()

def test_a_monitor_needs_no_account_and_may_use_any_host_name(db, client):
    response = client.get("/health/", headers={"Host": "container.test"})
    assert (response.status_code, response.content, response["Cache-Control"]) == (200, b"ok", "no-store")
    assert not response.cookies

def test_a_malformed_request_is_refused(user):
    for page, body, status in (
        ("nowhere", {"values": {}}, 404),
        ("ellipse", {"values": []}, 400),
        ("ellipse", [], 400),
        ("ellipse", {"values": {"si": "1" * 10**6}}, 413),
    ):
        assert user.http.post(f"/scene/{page}", json=body).status_code == status

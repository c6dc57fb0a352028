from xml.etree import ElementTree

from spacevec_app.kit.content import paper_figures


def test_each_card_has_a_picture_of_its_own(user):
    pictures = [user.http.get(f"/thumbnail/{name}.svg").text for name in paper_figures()]
    assert len(set(pictures)) == len(pictures) > 40
    assert all(ElementTree.fromstring(svg).findall(".//{*}path") and "nan" not in svg for svg in pictures)
    assert user.http.get("/thumbnail/2020-99.svg").status_code == 404
